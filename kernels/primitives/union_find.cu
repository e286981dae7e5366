// Unions over a list of edges, and what reads the sets afterwards.
#include "primitives/union_find.cuh"

extern "C" __global__ void unite_edges(const int* sources, const int* targets, i64 count,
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
extern "C" __global__ void compress(int* parent, i64 n) {
  for_each_index(n, [=](i64 v) {
    int root = load_cached(parent + load_cached(parent + v));
    for (int up = load_cached(parent + root); up != root; up = load_cached(parent + root))
      root = up;
    store(parent + v, root);
  });
}

// The commonest root at the ends of some edges, one in each `stride`, as the pair (votes, root).
extern "C" __global__ void sample_frequent_root(Csr graph, const int* parent, int voters,
                                                i64 stride, i64* winner) {
  const auto vote = [&](i64 i) { return parent[sampled_target(graph, i, stride)]; };
  for_each_index(voters, [&](i64 i) {
    const int root = vote(i);
    int votes = 0;
    NO_UNROLL
    for (int other = 0; other < voters; ++other) votes += vote(other) == root;
    atomic_max(winner, make_pair(votes, root));
  });
}
