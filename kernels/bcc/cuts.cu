// The pairs of links that are cuts, by cycle-space sampling (Pritchard and Thurimella).
//
// Each link outside a spanning forest carries a random flow round its cycle, in two words that each
// wrap round. What enters one side of a cut must leave it, so the two links of a cut carry the same
// flow, but for its sign. Sums take the place of the paper's XOR, since prefix sums are at hand.
#include "operators/operators.cuh"

DEVICE i64 random_word(i64 link, i64 salt) {
  u64 x = u64(link) * 0x9e3779b97f4a7c15 + u64(salt);
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return i64(x ^ x >> 31);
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

// Of parallel links, the first is the forest's.
extern "C" __global__ void find_tree_links(const i64* links, i64 count, const int* parent,
                                           int* tree_link) {
  for_each_index(count, [&](i64 k) {
    const int child = child_of(links[k], parent);
    if (child != NONE) atomic_min(tree_link + child, int(k));
  });
}

// `low` and `high` have a word for each position, after one leading zero.
extern "C" __global__ void spread_flows(const i64* links, i64 count, const int* tree_link,
                                        const u32* first, i64 low_salt, i64 high_salt, i64* low,
                                        i64* high) {
  for_each_index(
      count,
      [&](i64 k) {
        const int a = first_of(links[k]), b = second_of(links[k]);
        if (tree_link[a] == k || tree_link[b] == k) return;
        const i64 x = random_word(k, low_salt), y = random_word(k, high_salt);
        const i64 from = i64(first[a]) + 1, to = i64(first[b]) + 1;
        fetch_add(low + from, x), fetch_add(low + to, difference(0, x));
        fetch_add(high + from, y), fetch_add(high + to, difference(0, y));
      },
      [&](i64 k) {
        const u32 to = first[second_of(links[k])];
        prefetch_to_write(low + to + 1), prefetch_to_write(high + to + 1);
      });
}

// Now `low` and `high` are running sums. Each flow gets the sign that makes its low word positive.
extern "C" __global__ void measure_flows(const i64* links, i64 count, const int* tree_link,
                                         const u32* first, const u32* last, i64 low_salt,
                                         i64 high_salt, const i64* low, const i64* high,
                                         i64* low_flow, i64* high_flow) {
  for_each_index(count, [&](i64 k) {
    const int a = first_of(links[k]), b = second_of(links[k]);
    const int child = tree_link[a] == k ? a : tree_link[b] == k ? b : NONE;
    i64 x = random_word(k, low_salt), y = random_word(k, high_salt);
    if (child != NONE) {
      const i64 begin = first[child], end = i64(last[child]) + 1;
      x = difference(low[end], low[begin]), y = difference(high[end], high[begin]);
    }
    low_flow[k] = x < 0 ? difference(0, x) : x;
    high_flow[k] = x < 0 ? difference(0, y) : y;
  });
}

// `flow` numbers the links' low words, and `firsts` gives each number its first link. Marks the
// numbers that a second link has too, but for the flow of bridges, which is 0. `clashes` counts the
// links that agree with their first only in the low word.
extern "C" __global__ void mark_shared_flows(const int* flow, i64 count, const int* firsts,
                                             const i64* low_flow, const i64* high_flow, u32* shared,
                                             i64* clashes) {
  SumReducer clashing(clashes);
  for_each_index(count, [&](i64 k) {
    const int first = firsts[flow[k]];
    if (first == k) return;
    clashing.add(high_flow[first] != high_flow[k]);
    if ((low_flow[k] | high_flow[k]) != 0) set_bit(shared, flow[k]);
  });
}

// `link` gives each edge its link, unless they are the same.
extern "C" __global__ void number_classes(i64 count, Maybe<const int> link, const int* flow,
                                          RankedSet shared, int* classes) {
  for_each_index(count, [&](i64 e) {
    const int own = flow[link == nullptr ? e : link[e]];
    classes[e] = has_bit(shared.bits, own) ? int(shared.rank(own)) : NONE;
  });
}
