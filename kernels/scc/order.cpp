// The depths of a DAG's vertices on the CPU, by Kahn's algorithm.
#include <numeric>

#include "operators/operators.cuh"

// Kahn's algorithm. `waiting` starts as the in-degrees, and `depth` at 0. The queue is in order of
// depth, so the predecessor that releases a vertex is its deepest.
extern "C" __serial__ void kahn_depths(Csr dag, i64* waiting, int* queue, int* depth) {
  i64 queued = 0;
  const bool seeded = in_order(dag.n, [&](i64 v) {
    if (waiting[v] == 0) queue[queued++] = int(v);
  });
  if (!seeded) return;
  in_order(dag.n, [&](i64 i) {
    for (i64 e = dag.offsets[queue[i]]; e < dag.offsets[queue[i] + 1]; ++e) {
      const int to = dag.targets[e];
      if (--waiting[to] != 0) continue;
      depth[to] = depth[queue[i]] + 1;
      queue[queued++] = to;
    }
  });
}

// Each item's place in a stable sort by key. `counts` starts as zeros.
extern "C" __serial__ void place_by_key(const int* keys, i64 count, int* counts, i64 key_count,
                                        int* places) {
  if (!in_order(count, [=](i64 i) { ++counts[keys[i]]; })) return;
  std::exclusive_scan(counts, counts + key_count, counts, 0);
  in_order(count, [=](i64 i) { places[i] = counts[keys[i]]++; });
}
