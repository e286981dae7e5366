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

// The edges within a set, by their ends' ranks in it.
extern "C" __global__ void collect_induced(Csr graph, RankedSet kept, PairQueue edges) {
  const auto rows = flagged_rows(graph, [&](i64 w) { return kept.bits[w]; });
  filter_edges(graph, rows, edges, [&](int from, int to) {
    return kept.has(to) ? make_pair(int(kept.rank(from)), int(kept.rank(to))) : NONE;
  });
}
