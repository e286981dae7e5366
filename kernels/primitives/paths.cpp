// The CPU's search for a shortest path, with a plain queue, so depth costs nothing.
#include "operators/operators.cuh"

constexpr i64 AHEAD = 8;
constexpr i64 MIN_WIDE_SHARE = 256;  // A level with one vertex in so many is taken in id order.

// Expands the level that lies in the queue from `begin` to `end`, and returns where the next ends.
// In ascending order, the first to arrive at a vertex is the smallest. `level` starts and ends
// empty.
DEVICE i64 take_wide_level(Csr graph, i64 begin, i64 end, u32* seen, u32* level, int* before,
                           int* queue) {
  i64 queued = end;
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
  return queued;
}

// The same in any order. It gathers the edges to new vertices with no branch, and then follows
// them.
DEVICE i64 take_thin_level(Csr graph, i64 begin, i64 end, u32* seen, int* before, int* queue) {
  i64 arrivals[BATCH_ITEMS], held = 0, queued = end;
  const auto follow = [&] {
    for (i64 k = 0; k < held; ++k) {
      if (k + 2 * AHEAD < held) prefetch(before + second_of(arrivals[k + 2 * AHEAD]));
      const int to = queue[queued] = second_of(arrivals[k]), known = before[to];
      prefetch(graph.offsets + to);
      queued += known == INT_MAX;
      before[to] = minimum(known, first_of(arrivals[k]));
    }
    held = 0;
  };
  for (i64 i = begin; i < end; ++i) {
    if (i + AHEAD < end) prefetch(graph.targets + graph.offsets[queue[i + AHEAD]]);
    const int from = queue[i];
    for (i64 e = graph.offsets[from], stop = graph.offsets[from + 1]; e < stop; ++e) {
      arrivals[held] = make_pair(from, graph.targets[e]);
      if ((held += !has_bit(seen, graph.targets[e])) == BATCH_ITEMS) follow();
    }
  }
  follow();
  for (i64 i = end; i < queued; ++i) seen[queue[i] >> 5] |= bit_of(queue[i]);
  return queued;
}

// Leaves the path, from `target` back to `source`, in `queue`, and its length in `length`. Each
// vertex follows the smallest of those a level before it that lead to it. `seen` starts empty, and
// `before` as INT_MAX. The queue has room for one vertex more than there are.
extern "C" __serial__ void search_path_by_queue(Csr graph, int source, int target, u32* seen,
                                                u32* level, int* before, int* queue, i64* length) {
  queue[0] = source, seen[source >> 5] |= bit_of(source);
  for (i64 begin = 0, end = 1, checked = 0; begin < end && !has_bit(seen, target);) {
    if (end >> 16 != std::exchange(checked, end >> 16) && runtime::this_worker().interrupted())
      return;
    const i64 next_end = (end - begin) * MIN_WIDE_SHARE > graph.n
                             ? take_wide_level(graph, begin, end, seen, level, before, queue)
                             : take_thin_level(graph, begin, end, seen, before, queue);
    begin = std::exchange(end, next_end);
  }
  if (!has_bit(seen, target)) return;
  for (int v = target; v != source; v = before[v]) queue[(*length)++] = v;
  queue[(*length)++] = source;
}
