// Connected components by sampled union-find.
#include "core/union_find.cuh"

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

extern "C" __global__ void join_sample(Csr graph, int* parent, Maybe<i64> forest) {
  link_sample(graph, parent, [&](int from, int to) { join(parent, forest, from, to); });
}

extern "C" __global__ void join_rest(Csr graph, Maybe<const u32> giant, int* parent,
                                     Maybe<i64> forest) {
  link_rest(graph, giant, parent, [&](int from, int to) { join(parent, forest, from, to); });
}

extern "C" __global__ void join_edges(const int* sources, const int* targets, i64 count,
                                      int* parent) {
  ParentHint hint{parent};
  for_each_index(
      count, [&](i64 i) { unite(parent, sources[i], targets[i]); },
      [&](i64 i) {
        hint(sources[i]);
        hint(targets[i]);
      });
}

// Points every vertex at its root. It halves no paths: that could undo another thread's result.
extern "C" __global__ void flatten(int* parent, i64 n) {
  for_each_index(n, [=](i64 v) {
    int root = load(parent + load(parent + v));
    for (int up = load(parent + root); up != root; up = load(parent + root)) root = up;
    store(parent + v, root);
  });
}

// The commonest root at the ends of some edges, one in each `stride`, as the pair (votes, root).
extern "C" __global__ void vote_for_giant(Csr graph, const int* parent, int voters, i64 stride,
                                          i64* winner) {
  const auto vote = [&](i64 i) {
    return parent[graph.targets[i * stride +
                                scale_to(scramble(u32(i)), least<i64>(stride, 1 << 30))]];
  };
  for_each_index(voters, [&](i64 i) {
    const int root = vote(i);
    int votes = 0;
    for (int other = 0; other < voters; ++other) votes += vote(other) == root;
    lift(winner, make_pair(votes, root));
  });
}
