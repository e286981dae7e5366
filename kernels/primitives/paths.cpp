// The CPU's search for a shortest path, with a plain queue, so depth costs nothing.
#include "operators/operators.cuh"

constexpr i64 AHEAD = 8;
constexpr i64 MIN_WIDE_SHARE = 256;  // A level with one vertex in so many is taken in id order.

// Sorts the vertices of a level through a bitmap, which starts and ends empty.
DEVICE void sort_level(int* level, i64 count, i64 n, u32* bitmap) {
  for (i64 i = 0; i < count; ++i) bitmap[level[i] >> 5] |= bit_of(level[i]);
  for (i64 w = 0; w < word_count(n); ++w) {
    for (u32 rest = std::exchange(bitmap[w], 0); rest != 0; rest &= rest - 1) {
      *level++ = int(32 * w + lowest_bit(rest));
    }
  }
}

// Expands the level that lies in the queue from `begin` to `end`, and returns where the next ends.
// It gathers the edges to new vertices with no branch, and then follows them. In a sorted level the
// first to arrive at a vertex is the smallest, so later edges to it need not be gathered.
DEVICE i64 take_level(Csr graph, i64 begin, i64 end, bool is_sorted, u32* seen, int* before,
                      int* queue) {
  i64 arrivals[BATCH_ITEMS], held = 0, queued = end, marked = end;
  const auto mark_seen = [&] {
    for (; marked < queued; ++marked) seen[queue[marked] >> 5] |= bit_of(queue[marked]);
  };
  const auto follow = [&] {
    for (i64 k = 0; k < held; ++k) {
      if (k + 2 * AHEAD < held) prefetch(before + second_of(arrivals[k + 2 * AHEAD]));
      const int to = queue[queued] = second_of(arrivals[k]), known = before[to];
      prefetch(graph.offsets + to);
      queued += known == INT_MAX;
      before[to] = minimum(known, first_of(arrivals[k]));
    }
    held = 0;
    if (is_sorted) mark_seen();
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
  mark_seen();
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
    const bool is_wide = (end - begin) * MIN_WIDE_SHARE > graph.n;
    if (is_wide) sort_level(queue + begin, end - begin, graph.n, level);
    const i64 next_end = take_level(graph, begin, end, is_wide, seen, before, queue);
    begin = std::exchange(end, next_end);
  }
  if (!has_bit(seen, target)) return;
  for (int v = target; v != source; v = before[v]) queue[(*length)++] = v;
  queue[(*length)++] = source;
}
