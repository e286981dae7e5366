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

// One edge in each `stride`.
extern "C" __global__ void unite_sampled_edges(EdgeList edges, i64 stride, int* parent) {
  ParentHint hint{parent};
  for_each_index(
      edges.m / stride,
      [&](i64 i) {
        const i64 edge = sampled_index(i, stride);
        unite(parent, edges.sources[edge], edges.targets[edge]);
      },
      [&](i64 i) {
        const i64 edge = sampled_index(i, stride);
        hint(edges.sources[edge]);
        hint(edges.targets[edge]);
      });
}

// The edges that do not lie within `giant`, which is part of one set.
extern "C" __global__ void unite_edges_outside(EdgeList edges, const u32* giant, int* parent) {
  for_each_index_where(
      edges.m,
      [&](i64 i) {
        return !BOTH(has_bit(giant, edges.sources[i]), has_bit(giant, edges.targets[i]));
      },
      [&](i64 i) { unite(parent, edges.sources[i], edges.targets[i]); },
      [&](i64 i) {
        prefetch(parent + edges.sources[i]);
        prefetch(parent + edges.targets[i]);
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
extern "C" __global__ void sample_frequent_root(const int* ends, const int* parent, int voters,
                                                i64 stride, i64* winner) {
  const auto vote = [&](i64 i) { return parent[ends[sampled_index(i, stride)]]; };
  for_each_index(voters, [&](i64 i) {
    const int root = vote(i);
    int votes = 0;
    NO_UNROLL
    for (int other = 0; other < voters; ++other) votes += vote(other) == root;
    atomic_max(winner, make_pair(votes, root));
  });
}
