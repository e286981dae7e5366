// Builds CSR from edges by a counting sort.
#include "operators/operators.cuh"

// The number of vertices that the ids imply.
extern "C" __global__ void count_vertices(const int* ids, i64 count, i64* vertex_count) {
  MaxReducer peak(vertex_count);
  for_each_index(count, [&](i64 i) { peak.offer(i64(ids[i]) + 1); });
}

extern "C" __global__ void count_keys(const int* keys, i64 count, i64* counts) {
  counting_scatter(keys, count, counts, [](i64, i64) {});
}

// Each cursor starts where its key's row begins, and so stops where the row ends.
extern "C" __global__ void place_values(const int* keys, const int* values, i64 count, i64* cursors,
                                        int* placed) {
  counting_scatter(keys, count, cursors, [&](i64 i, i64 slot) { placed[slot] = values[i]; });
}

extern "C" __global__ void list_sources(Csr graph, int* sources) {
  for_each_entry(graph, AllRows{}, [&](int from, i64 edge) { sources[edge] = from; });
}

// The entries whose ends are both kept.
extern "C" __global__ void mark_induced_entries(Csr graph, RankedSet kept, u32* entries) {
  const auto rows = flagged_rows(graph, [&](i64 w) { return kept.bits[w]; });
  RunWriter marks(entries);
  for_each_entry(graph, rows,
                 [&](int, i64 entry) { marks.set_if(kept.has(graph.targets[entry]), entry); });
}

extern "C" __global__ void copy_induced_entries(Csr graph, RankedSet kept, RankedSet entries,
                                                i64 kept_count, i64* offsets, int* targets) {
  const i64 m = graph.offsets[graph.n];
  for_each_member(kept, graph.n,
                  [&](i64 rank, i64 v) { offsets[rank] = entries.rank(graph.offsets[v]); });
  for_each_index(1, [&](i64) { offsets[kept_count] = entries.rank(m); });
  for_each_member(entries, m, [&](i64 rank, i64 entry) {
    targets[rank] = int(kept.rank(graph.targets[entry]));
  });
}
