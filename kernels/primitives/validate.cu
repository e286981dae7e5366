// Checks users' ids and offsets, and gives them the widths that the other kernels read.
#include "operators/operators.cuh"

// Makes ids 32 bits wide. One that does not fit becomes NONE, for find_bad_id to report.
extern "C" __global__ void narrow_ids(const i64* wide, i64 count, int* narrow) {
  for_each_index(count, [&](i64 i) { narrow[i] = u64(wide[i]) >> 31 ? NONE : int(wide[i]); });
}

extern "C" __global__ void widen_ids(const int* narrow, i64 count, i64* wide) {
  for_each_index(count, [&](i64 i) { wide[i] = narrow[i]; });
}

DEVICE void find_id_beyond(const int* ids, i64 count, u32 limit, i64* fault) {
  find_first(count, fault, [&](i64 i) { return u32(ids[i]) >= limit; });
}

extern "C" __global__ void find_bad_id(const int* ids, i64 count, u32 limit, i64* fault) {
  find_id_beyond(ids, count, limit, fault);
}

// Offsets must start at 0, never fall, and end at the edge count. The second fault is a target's.
extern "C" __global__ void find_csr_faults(Csr graph, i64 edge_count, i64* faults) {
  for_each_index(1, [&](i64) {
    if (graph.offsets[0] != 0) atomic_max(faults, graph.n + 1);
    if (graph.offsets[graph.n] != edge_count) atomic_max(faults, i64(1));
  });
  find_first(graph.n, faults, [&](i64 v) { return graph.offsets[v + 1] < graph.offsets[v]; });
  find_id_beyond(graph.targets, edge_count, u32(graph.n), faults + 1);
}
