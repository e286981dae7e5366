// The CPU's search for a shortest path, with a plain queue, so depth costs nothing.
#include "operators/operators.cuh"

constexpr i64 AHEAD = 8;
constexpr i64 MIN_WIDE_SHARE = 256;  // A level with one vertex in so many is taken in id order.

// Leaves the path, from `target` back to `source`, in `queue`, and its length in `length`. Each
// vertex follows the smallest of those a level before it that lead to it. `seen` starts empty, and
// `before` as INT_MAX. The queue has room for one vertex more than there are.
extern "C" __serial__ void search_path_by_queue(Csr graph, int source, int target, u32* seen,
                                                u32* level, int* before, int* queue, i64* length) {
  i64 queued = 1;
  queue[0] = source, seen[source >> 5] |= bit_of(source);
  // In ascending order, the first to arrive at a vertex is the smallest.
  const auto take_wide = [&](i64 begin, i64 end) {
    for (i64 i = begin; i < end; ++i) level[queue[i] >> 5] |= bit_of(queue[i]);
    for (i64 w = 0; w < word_count(graph.n); ++w) {
      for (u32 rest = std::exchange(level[w], 0); rest != 0; rest &= rest - 1) {
        const int from = int(32 * w + lowest_bit(rest));
        for (i64 e = graph.offsets[from], stop = graph.offsets[from + 1]; e < stop; ++e) {
          const int to = graph.targets[e];
          if (has_bit(seen, to)) continue;
          seen[to >> 5] |= bit_of(to);
          before[queue[queued++] = to] = from;
        }
      }
    }
  };
  const auto take_thin = [&](i64 begin, i64 end) {
    for (i64 i = begin; i < end; ++i) {
      if (i + 2 * AHEAD < queued) {
        prefetch(graph.offsets + queue[i + 2 * AHEAD]);
        prefetch(graph.targets + graph.offsets[queue[i + AHEAD]]);
      }
      const int from = queue[i];
      for (i64 e = graph.offsets[from], stop = graph.offsets[from + 1]; e < stop; ++e) {
        const int to = queue[queued] = graph.targets[e];
        const int slot = has_bit(seen, to) ? source : to, known = before[slot];
        queued += known == INT_MAX;
        before[slot] = minimum(known, from);
      }
    }
    for (i64 i = end; i < queued; ++i) seen[queue[i] >> 5] |= bit_of(queue[i]);
  };
  before[source] = source;  // A seen target writes here, which spares a branch.
  for (i64 begin = 0, checked = 0; begin < queued && !has_bit(seen, target);) {
    const i64 end = queued;
    if (end >> 16 != std::exchange(checked, end >> 16) && runtime::this_worker().interrupted())
      return;
    (end - begin) * MIN_WIDE_SHARE > graph.n ? take_wide(begin, end) : take_thin(begin, end);
    begin = end;
  }
  if (!has_bit(seen, target)) return;
  for (int v = target; v != source; v = before[v]) queue[(*length)++] = v;
  queue[(*length)++] = source;
}
