// The GPU's connected components, by Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018): link a
// sample of the edges, and then only those that do not lie within the giant.
#include "primitives/union_find.cuh"

// `forest`, if given, receives at each hooked root the edge that hooked it: a spanning forest.
DEVICE void join(int* parent, i64* forest, int from, int to) {
  const int hooked = unite(parent, from, to);
  if (forest != nullptr && hooked != NONE) forest[hooked] = make_pair(from, to);
}

// Starts each vertex under its first neighbour, if that one precedes it: many unions, and no
// atomic.
extern "C" __global__ void seed_parents(Csr graph, int* parent, Maybe<i64> forest) {
  for_each_index(graph.n, [&](i64 v) {
    const int to = graph.degree(v) > 0 ? graph.targets[graph.offsets[v]] : int(v);
    parent[v] = precedes(to, int(v)) ? to : int(v);
    if (forest != nullptr) forest[v] = make_pair(int(v), to);
  });
}

extern "C" __global__ void link_sampled_edges(Csr graph, int* parent, Maybe<i64> forest) {
  link_sample(graph, parent, [&](int from, int to) { join(parent, forest, from, to); });
}

extern "C" __global__ void link_other_edges(Csr graph, Maybe<const u32> giant, Staged outside,
                                            int* parent, Maybe<i64> forest) {
  link_rest(graph, giant, outside, parent,
            [&](int from, int to) { join(parent, forest, from, to); });
}
