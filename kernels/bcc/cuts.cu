// The pairs of links that are cuts, by cycle-space sampling (Pritchard and Thurimella).
//
// Each link outside a spanning forest carries a random flow round its cycle, in two words that each
// wrap round. What enters one side of a cut must leave it, so the two links of a cut carry the same
// flow, but for its sign. Sums take the place of the paper's XOR, since prefix sums are at hand.
//
// A link is named by the number of one of its edges.
#include "bcc/forest.cuh"
#include "operators/operators.cuh"

// The mixing function of SplitMix64, which can be undone.
DEVICE u64 random_word(i64 link, i64 salt) {
  u64 x = u64(link) * 0x9e3779b97f4a7c15 + u64(salt);
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

DEVICE u64 link_with_word(u64 word, i64 salt) {
  u64 x = word;
  x = (x ^ x >> 31 ^ x >> 62) * 0x319642b2d24d8ec3;
  x = (x ^ x >> 27 ^ x >> 54) * 0x96de1b173f119089;
  return ((x ^ x >> 30 ^ x >> 60) - u64(salt)) * 0xf1de83e19937733d;
}

struct Flow {
  u64 low;
  u64 high;

  DEVICE Flow operator-() const { return {0 - low, 0 - high}; }
  DEVICE Flow operator+(Flow other) const { return {low + other.low, high + other.high}; }
  DEVICE bool operator==(Flow other) const { return (low == other.low) & (high == other.high); }
  DEVICE bool is_zero() const { return (low | high) == 0; }
};

// The low words of all positions, and then the high words, each after one leading zero. The low
// words add up to zero, so one running sum serves both halves.
struct FlowSums {
  i64* words;
  i64 half;

  DEVICE void add(u32 position, Flow flow) const {
    fetch_add(words + position + 1, i64(flow.low));
    fetch_add(words + half + position + 1, i64(flow.high));
  }
  DEVICE Flow before(i64 position) const {
    return {u64(words[position]), u64(words[half + position])};
  }
};

// Only three links of a vertex can be in a cut: that to its parent, and those to its tags. For if
// one link alone crosses the edge above a subtree, its outer end is a tag of its inner end. So only
// these need their repeats told apart, and each has a seat for the edge that names it. Repeats of
// any other link pass as parallel links, which changes no cut.
enum Seat { TO_PARENT, TO_LOW, TO_HIGH, SEATS };

DEVICE i64 seat_of(int vertex, Seat seat) { return SEATS * i64(vertex) + seat; }

// The seat of the link between two vertices, or NONE.
DEVICE i64 find_seat(int a, int b, const TreeNode* nodes, bool multigraph) {
  const TreeNode at_a = nodes[a], at_b = nodes[b];
  if (at_a.parent == b) return seat_of(a, TO_PARENT);
  if (at_b.parent == a) return seat_of(b, TO_PARENT);
  if (multigraph || a == b) return NONE;
  if (at_a.low == at_b.first) return seat_of(a, TO_LOW);
  if (at_b.low == at_a.first) return seat_of(b, TO_LOW);
  if (at_a.high == at_b.first) return seat_of(a, TO_HIGH);
  if (at_b.high == at_a.first) return seat_of(b, TO_HIGH);
  return NONE;
}

// Gives each edge its `link`. `seats` start as NONE, and `sum_words` as zeros. Any edge of a link
// may win its seat, since the classes do not depend on the links' names.
extern "C" __global__ void spread_flows(EdgeList edges, const u32* node_words, bool multigraph,
                                        i64 low_salt, i64 high_salt, int* seats, i64* sum_words,
                                        i64 half, int* link) {
  const TreeNode* nodes = as_nodes(node_words);
  const FlowSums sums{sum_words, half};
  // Edges often come source by source, so a thread adds up a source's flows before it sends them.
  u32 source_position = 0;
  Flow unsent{};
  const auto send = [&] {
    if (!unsent.is_zero()) sums.add(source_position, unsent);
    unsent = {};
  };
  for_each_index(
      edges.m,
      [&](i64 e) {
        const int a = edges.sources[e], b = edges.targets[e];
        link[e] = int(e);
        if (const i64 seat = find_seat(a, b, nodes, multigraph); seat != NONE) {
          const int earlier = compare_and_swap(seats + seat, NONE, int(e));
          const bool is_repeat = earlier != NONE && !multigraph;
          if (is_repeat) link[e] = earlier;
          if (is_repeat || (earlier == NONE && seat % SEATS == TO_PARENT)) return;
        }
        const Flow flow{random_word(e, low_salt), random_word(e, high_salt)};
        sums.add(nodes[b].first, -flow);
        if (nodes[a].first != source_position) send();
        source_position = nodes[a].first;
        unsent = unsent + flow;
      },
      [&](i64 e) { prefetch(nodes + edges.sources[e]), prefetch(nodes + edges.targets[e]); });
  send();
}

// The flow above each vertex, now that the sums are running ones. It gets the sign that makes its
// low word positive.
extern "C" __global__ void measure_flows(i64 n, const u32* node_words, const u32* last,
                                         i64* sum_words, i64 half, i64* flow_words) {
  const FlowSums sums{sum_words, half};
  Flow* flows = reinterpret_cast<Flow*>(flow_words);
  for_each_index(n, [&](i64 v) {
    const Flow flow = sums.before(i64(last[v]) + 1) + -sums.before(as_nodes(node_words)[v].first);
    flows[v] = i64(flow.low) < 0 ? -flow : flow;
  });
}

// Gives all links with one flow the same vertex as their `group`, unless the flow is 0, as a
// bridge's is. That vertex is the first to enter the flow in `table`, which has 2n slots of NONE.
extern "C" __global__ void group_links(i64 n, const i64* flow_words, const int* seats, i64 count,
                                       i64 low_salt, i64 high_salt, int* table, int* group) {
  const Flow* flows = reinterpret_cast<const Flow*>(flow_words);
  const auto home = [&](i64 v) { return i64(u64(u32(flows[v].high)) * u64(2 * n) >> 32); };
  const auto enter = [&](int v) {
    for (i64 slot = home(v);; slot = slot + 1 < 2 * n ? slot + 1 : 0) {
      int holder = load(table + slot);
      if (holder == NONE) holder = compare_and_swap(table + slot, NONE, v);
      if (holder == NONE) return v;
      if (flows[holder] == flows[v]) return holder;
    }
  };
  for_each_index(
      n,
      [&](i64 v) {
        if (flows[v].is_zero()) return;
        const int first = enter(int(v));
        const auto join = [&](i64 link) {
          store(group + link, first), store(group + seats[seat_of(first, TO_PARENT)], first);
        };
        const auto try_outside_link = [&](Flow flow) {
          const u64 link = link_with_word(flow.low, low_salt);
          if (link < u64(count) && random_word(link, high_salt) == flow.high) join(link);
        };
        if (first != v) return join(seats[seat_of(int(v), TO_PARENT)]);
        try_outside_link(flows[v]);
        try_outside_link(-flows[v]);
      },
      [&](i64 v) { prefetch_to_write(table + home(v)); });
}

// Replaces each edge's link by its group. `first_edge` starts above every edge.
extern "C" __global__ void group_cut_edges(int* link, i64 count, const int* link_group,
                                           int* first_edge) {
  for_each_index(count, [&](i64 e) {
    const int group = link[e] = link_group[link[e]];
    if (group != NONE) atomic_min(first_edge + group, int(e));
  });
}

extern "C" __global__ void mark_first_cut_edges(const int* group, i64 count, const int* first_edge,
                                                RankedSet firsts) {
  mark_each(count, firsts, [&](i64 e) { return group[e] != NONE && first_edge[group[e]] == e; });
}

extern "C" __global__ void number_classes(int* group, i64 count, const int* first_edge,
                                          RankedSet firsts) {
  for_each_index(count, [&](i64 e) {
    if (group[e] != NONE) group[e] = int(firsts.rank(first_edge[group[e]]));
  });
}
