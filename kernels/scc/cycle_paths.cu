// Lists the cycles that a search has found. See scc/cycles.cuh.
#include "operators/operators.cuh"
#include "scc/cycles.cuh"

extern "C" __global__ void mark_cycle_starts(const int* leader, const i64* arrival, i64 n,
                                             RankedSet starts) {
  mark_each(n, starts, [&](i64 v) { return BOTH(leader[v] == v, arrival[v] != UNREACHED); });
}

extern "C" __global__ void measure_cycles(const int* starts, i64 count, const i64* arrival,
                                          i64* lengths) {
  for_each_index(count, [&](i64 k) { lengths[k] = length_of(arrival[starts[k]]); });
}

extern "C" __global__ void size_knots(const int* vertices, const i64* offsets, i64 count,
                                      const i64* sizes_by_leader, i64* sizes) {
  for_each_index(count, [&](i64 k) { sizes[k] = sizes_by_leader[vertices[offsets[k]]]; });
}

// Backwards from the edge that closes each cycle.
extern "C" __global__ void trace_cycles(const int* starts, i64 count, const i64* arrival,
                                        const i64* offsets, int* vertices) {
  for_each_index(count, [&](i64 k) {
    int v = starts[k];
    for (i64 at = offsets[k + 1]; at > offsets[k];) vertices[--at] = v = predecessor_of(arrival[v]);
  });
}
