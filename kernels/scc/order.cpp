// The depths of a DAG's vertices on the CPU, by Kahn's algorithm.
#include <numeric>

#include "operators/operators.cuh"

// Kahn's algorithm. `waiting` starts as the in-degrees, and `depth` at 0. The queue is in order of
// depth, so the predecessor that releases a vertex is its deepest. What a cycle leads to is never
// released. The queue has room for one vertex more than there are.
extern "C" __serial__ void kahn_depths(Csr graph, i64* waiting, int* queue, int* depth) {
  i64 queued = 0;
  const bool seeded = in_order(graph.n, [&](i64 v) {
    queue[queued] = int(v);
    queued += waiting[v] == 0;
  });
  if (!seeded) return;
  in_order(graph.n, [&](i64 i) {
    if (i >= queued) return;
    const int below = depth[queue[i]] + 1;
    for (i64 e = graph.offsets[queue[i]], end = graph.offsets[queue[i] + 1]; e < end; ++e) {
      const int to = queue[queued] = graph.targets[e];
      depth[to] = below;
      queued += --waiting[to] == 0;
    }
  });
}

// A stable sort by key, which gives the items in order, or else each one's place in it. `counts`
// starts as zeros.
extern "C" __serial__ void place_by_key(const int* keys, i64 count, int* counts, i64 key_count,
                                        bool gives_order, int* result) {
  if (!in_order(count, [=](i64 i) { ++counts[keys[i]]; })) return;
  std::exclusive_scan(counts, counts + key_count, counts, 0);
  if (gives_order) return void(in_order(count, [=](i64 i) { result[counts[keys[i]]++] = int(i); }));
  in_order(count, [=](i64 i) { result[i] = counts[keys[i]]++; });
}
