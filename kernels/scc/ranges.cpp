// Searches of ranges of ids, each without the edges that leave it, and the samples by which the CPU
// chooses its plan. See gpuconn/_algorithms/scc/ranges.py.
#include "scc/mutual.cuh"
#include "scc/tarjan.h"

namespace {

// Arrays with a place for each vertex of a range, and one more.
struct Workspace {
  int *state, *stack, *queue;
  Frame* path;

  DEVICE Workspace(int* ints, i64* frames, i64 room, i64 start)
      : state(ints + start),
        stack(state + room),
        queue(stack + room),
        path(reinterpret_cast<Frame*>(frames) + start) {}
};

// Leaves in `state` the smallest vertex of each SCC, as the range numbers them.
void search_range(RangeRows rows, bool leans_upward, i64 min_core, Workspace space) {
  const i64 n = rows.count;
  std::fill_n(space.state, n, UNSEEN);
  space.state[n] = int(n);  // The outside counts as closed.
  Progress progress{};
  progress.unseen = n;
  progress.min_core = maximum(min_core, n / 64);
  Search<RangeRows, false> search{rows,       n,           false,   space.state, space.stack,
                                  space.path, space.queue, nullptr, nullptr,     progress};
  search.close_from(leans_upward ? n - 1 : 0, leans_upward ? -1 : 1, n);
}

}  // namespace

extern "C" __serial__ void find_vertices_at(Csr graph, const i64* items, i64 count, i64* vertices) {
  const i64* const offsets = graph.offsets;
  for (i64 k = 0; k < count; ++k) {
    const auto is_before = [&](const i64& offset) { return &offset - offsets + offset < items[k]; };
    vertices[k] = std::partition_point(offsets, offsets + graph.n, is_before) - offsets;
  }
}

// Range k runs from bounds[k] to bounds[k + 1]. The workspace has `room` for them all.
extern "C" __global__ void search_ranges(Csr graph, const i64* bounds, i64 count, bool leans_upward,
                                         i64 min_core, int* ints, i64* frames, i64 room,
                                         int* group) {
  for_each_chunk(count, 1, [&](i64 k, i64) {
    const RangeRows rows(graph, bounds[k], bounds[k + 1]);
    const Workspace space(ints, frames, room, bounds[k] + k);
    search_range(rows, leans_upward, min_core, space);
    for (u32 v = 0; v < rows.count; ++v) group[rows.first + v] = int(rows.first + space.state[v]);
  });
}

// Searches each window in turn. Gives its processor time, and the edges that lie within its SCCs.
extern "C" __serial__ void probe_ranges(Csr graph, const i64* begins, const i64* ends, i64 count,
                                        bool leans_upward, i64 min_core, int* ints, i64* frames,
                                        i64 room, i64* nanoseconds, i64* inner_edges) {
  const Workspace space(ints, frames, room, 0);
  for (i64 k = 0; k < count; ++k) {
    const RangeRows rows(graph, begins[k], ends[k]);
    const i64 began = runtime::processor_time();
    search_range(rows, leans_upward, min_core, space);
    nanoseconds[k] = runtime::processor_time() - began;
    i64 inner = 0;
    for (u32 v = 0; v < rows.count; ++v) {
      for (Row row = rows[v]; row.next < row.end; ++row.next)
        inner += space.state[rows.vertex(*row.next)] == space.state[v];
    }
    inner_edges[k] = inner;
  }
}

// How many of these edges scc/shrink.cu would probably keep, after this much of the giant.
extern "C" __serial__ void count_kept_edges(Csr graph, const i64* sources, const i64* targets,
                                            i64 count, Maybe<const u32> reached,
                                            Maybe<const u32> joined, bool is_whole, i64* kept) {
  for (i64 i = 0; i < count; ++i) {
    const int from = int(sources[i]), to = int(targets[i]);
    const int in_giant = joined == nullptr ? 0 : has_bit(joined, from) + has_bit(joined, to);
    if (in_giant == 2 || (in_giant == 1 && is_whole)) continue;
    if (reached != nullptr && has_bit(reached, from) != has_bit(reached, to)) continue;
    *kept += from != to && !leads_back(graph, to, from);
  }
}
