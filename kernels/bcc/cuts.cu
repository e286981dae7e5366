// The pairs of links that are cuts, by cycle-space sampling (Pritchard and Thurimella).
//
// Each link outside a spanning forest carries a random flow round its cycle, in two words that each
// wrap round. What enters one side of a cut must leave it, so the two links of a cut carry the same
// flow, but for its sign. Sums take the place of the paper's XOR, since prefix sums are at hand.
#include "operators/operators.cuh"

// The mixing function of SplitMix64, which can be undone.
DEVICE i64 random_word(i64 link, i64 salt) {
  u64 x = u64(link) * 0x9e3779b97f4a7c15 + u64(salt);
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return i64(x ^ x >> 31);
}

DEVICE u64 link_with_word(i64 word, i64 salt) {
  u64 x = u64(word);
  x = (x ^ x >> 31 ^ x >> 62) * 0x319642b2d24d8ec3;
  x = (x ^ x >> 27 ^ x >> 54) * 0x96de1b173f119089;
  return ((x ^ x >> 30 ^ x >> 60) - u64(salt)) * 0xf1de83e19937733d;
}

DEVICE i64 difference(i64 a, i64 b) { return i64(u64(a) - u64(b)); }

// The end of a link that has the other as its parent, or NONE.
DEVICE int child_of(i64 link, const int* parent) {
  const int a = first_of(link), b = second_of(link);
  return parent[a] == b ? a : parent[b] == a ? b : NONE;
}

extern "C" __global__ void pair_ends(EdgeList edges, i64* links) {
  for_each_index(edges.m, [&](i64 e) {
    const int a = edges.sources[e], b = edges.targets[e];
    links[e] = make_pair(minimum(a, b), maximum(a, b));
  });
}

// Of parallel links, the first is the forest's. If the links are sorted, `bounds` receives where
// those of each smaller end begin and end.
extern "C" __global__ void find_tree_links(const i64* links, i64 count, const int* parent,
                                           int* tree_link, Maybe<int> bounds) {
  for_each_index(count, [&](i64 k) {
    const int child = child_of(links[k], parent), a = first_of(links[k]);
    if (child != NONE) atomic_min(tree_link + child, int(k));
    if (bounds == nullptr) return;
    if (k == 0 || first_of(links[k - 1]) != a) bounds[2 * i64(a)] = int(k);
    if (k + 1 == count || first_of(links[k + 1]) != a) bounds[2 * i64(a) + 1] = int(k + 1);
  });
}

// `low` and `high` have a word for each position, after one leading zero. Among sorted links, a
// repeat is the same link.
extern "C" __global__ void spread_flows(const i64* links, i64 count, bool are_sorted,
                                        const int* tree_link, const u32* first, i64 low_salt,
                                        i64 high_salt, i64* low, i64* high) {
  // A thread takes a run of links, and adds up the flows of each smaller end before it sends them.
  constexpr i64 RUN = PREDICTS_BRANCHES ? 64 : 1;
  for_each_index((count + RUN - 1) / RUN, [&](i64 run) {
    u64 x_sum = 0, y_sum = 0;
    const i64 end = minimum(count, (run + 1) * RUN);
    NO_UNROLL
    for (i64 k = run * RUN; k < end; ++k) {
      const int a = first_of(links[k]), b = second_of(links[k]);
      const bool is_repeat = are_sorted && k > 0 && links[k - 1] == links[k];
      if (!is_repeat && tree_link[a] != k && tree_link[b] != k) {
        const i64 x = random_word(k, low_salt), y = random_word(k, high_salt),
                  to = i64(first[b]) + 1;
        fetch_add(low + to, difference(0, x)), fetch_add(high + to, difference(0, y));
        x_sum += x, y_sum += y;
      }
      if ((x_sum | y_sum) == 0 || (k + 1 < end && first_of(links[k + 1]) == a)) continue;
      fetch_add(low + first[a] + 1, i64(x_sum)), fetch_add(high + first[a] + 1, i64(y_sum));
      x_sum = y_sum = 0;
    }
  });
}

// The flow above each vertex, now that `low` and `high` are running sums. It gets the sign that
// makes its low word positive.
extern "C" __global__ void measure_flows(i64 n, const u32* first, const u32* last, const i64* low,
                                         const i64* high, i64* low_flow, i64* high_flow) {
  for_each_index(n, [&](i64 v) {
    const i64 begin = first[v], end = i64(last[v]) + 1;
    const i64 x = difference(low[end], low[begin]), y = difference(high[end], high[begin]);
    low_flow[v] = x < 0 ? difference(0, x) : x;
    high_flow[v] = x < 0 ? difference(0, y) : y;
  });
}

// `flow` numbers the vertices' low words, and `firsts` gives each number its first vertex. Gives
// that vertex as the `group` of every link that shares its flow, unless the flow is 0, as a
// bridge's is. `clashes` counts the flows that agree only in their low words.
extern "C" __global__ void group_links(i64 n, const int* flow, const int* firsts,
                                       const i64* low_flow, const i64* high_flow,
                                       const int* tree_link, i64 count, i64 low_salt, i64 high_salt,
                                       int* group, i64* clashes) {
  SumReducer clashing(clashes);
  for_each_index(n, [&](i64 v) {
    const int first = firsts[flow[v]];
    const bool has_clashed = high_flow[first] != high_flow[v];
    clashing.add(has_clashed);
    if (has_clashed || (low_flow[v] | high_flow[v]) == 0) return;
    const auto join = [&](i64 link) {
      store(group + link, first), store(group + tree_link[first], first);
    };
    if (first != v) return join(tree_link[v]);
    const auto try_outside_link = [&](i64 x, i64 y) {
      const u64 link = link_with_word(x, low_salt);
      if (link < u64(count) && random_word(link, high_salt) == y) join(link);
    };
    try_outside_link(low_flow[v], high_flow[v]);
    try_outside_link(difference(0, low_flow[v]), difference(0, high_flow[v]));
  });
}

// Gives each edge the group of its link, or `none`. Without `bounds`, edge e is link e.
extern "C" __global__ void group_cut_edges(EdgeList edges, const i64* links,
                                           Maybe<const int> bounds, const int* link_group, int none,
                                           int* group) {
  for_each_index(edges.m, [&](i64 e) {
    i64 at = e;
    if (bounds != nullptr) {
      const int a = minimum(edges.sources[e], edges.targets[e]);
      const i64 link = make_pair(a, maximum(edges.sources[e], edges.targets[e]));
      at = bounds[2 * i64(a)];
      NO_UNROLL
      for (i64 left = bounds[2 * i64(a) + 1] - at; left > 1; left -= left / 2)
        at += (links[at + left / 2 - 1] < link) * (left / 2);
    }
    group[e] = link_group[at] == NONE ? none : link_group[at];
  });
}

extern "C" __global__ void mark_first_cut_edges(const int* group, i64 count, int none,
                                                const int* first_edge, RankedSet firsts) {
  mark_each(count, firsts,
            [&](i64 e) { return BOTH(group[e] != none, first_edge[group[e]] == e); });
}

extern "C" __global__ void number_classes(int* group, i64 count, int none, const int* first_edge,
                                          RankedSet firsts) {
  for_each_index(count, [&](i64 e) {
    group[e] = group[e] == none ? NONE : int(firsts.rank(first_edge[group[e]]));
  });
}
