// Replays a forest's edges in their order, to tell which clusters each one joins.
#include "primitives/union_find.cuh"

// Edge i makes cluster n + i, as in a linkage matrix. `joined` and `sizes` receive the clusters at
// its two ends. `settled` receives the size that its cluster has once every edge of the same weight
// has been taken; `is_last` marks the last of each weight.
extern "C" __serial__ void replay_merges(EdgeList edges, i64 n, const bool* is_last, i64* joined,
                                         i64* sizes, int* settled) {
  std::vector<int> parent(n), size(n, 1);
  std::vector<u32> cluster(n);
  for (i64 v = 0; v < n; ++v) parent[v] = cluster[v] = int(v);
  i64 first_of_weight = 0;
  ParentHint hint{parent.data()};
  const auto merge = [&](i64 i) {
    int a = find_root(parent.data(), edges.sources[i]);
    int b = find_root(parent.data(), edges.targets[i]);
    joined[2 * i] = cluster[a], joined[2 * i + 1] = cluster[b];
    sizes[2 * i] = size[a], sizes[2 * i + 1] = size[b];
    if (size[a] < size[b]) std::swap(a, b);
    parent[b] = a;
    size[a] += size[b];
    cluster[a] = u32(n + i);
    for (; is_last[i] && first_of_weight <= i; ++first_of_weight) {
      settled[first_of_weight] = size[find_root(parent.data(), edges.sources[first_of_weight])];
    }
  };
  for (i64 i = 0; i < edges.m; ++i) {
    if (i % MAX_CHUNK_ITEMS == 0 && runtime::this_worker().interrupted()) return;
    const i64 later = minimum(i + PREFETCH_ITEMS, edges.m - 1);
    hint(edges.sources[later]);
    hint(edges.targets[later]);
    merge(i);
  }
}
