// Checks a graph's arrays, and builds CSR from edges by a counting sort.
#include "core/operators.cuh"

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
    if (graph.offsets[0] != 0) lift(faults, graph.n + 1);
    if (graph.offsets[graph.n] != edge_count) lift(faults, i64(1));
  });
  find_first(graph.n, faults, [&](i64 v) { return graph.offsets[v + 1] < graph.offsets[v]; });
  find_id_beyond(graph.targets, edge_count, u32(graph.n), faults + 1);
}

// The number of vertices that the ids imply.
extern "C" __global__ void count_vertices(const int* ids, i64 count, i64* vertex_count) {
  Peak peak(vertex_count);
  for_each_index(count, [&](i64 i) { peak.offer(i64(ids[i]) + 1); });
}

extern "C" __global__ void count_keys(const int* keys, i64 count, i64* counts) {
  deal(keys, count, counts, [](i64, i64) {});
}

// Each cursor starts where its key's row begins, and so stops where the row ends.
extern "C" __global__ void place_values(const int* keys, const int* values, i64 count, i64* cursors,
                                        int* placed) {
  deal(keys, count, cursors, [&](i64 i, i64 slot) { placed[slot] = values[i]; });
}

extern "C" __global__ void list_sources(Csr graph, int* sources) {
  for_each_entry(graph, AllRows{}, [&](int from, i64 edge) { sources[edge] = from; });
}

// The vertex of highest degree, as the pair (degree, ~vertex), which makes the lowest id win a tie.
extern "C" __global__ void find_hub(Csr graph, i64* best) {
  Peak peak(best);
  for_each_index(graph.n, [&](i64 v) {
    peak.offer(make_pair(int(least<i64>(graph.degree(v), 0x7fffffff)), ~int(v)));
  });
}
