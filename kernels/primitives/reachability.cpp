// The CPU's own parts of a forward search.
#include "operators/operators.cuh"

// Takes the search back from bitmaps to a queue, once its levels are thin again.
extern "C" __global__ void queue_unexpanded(const u32* found, const u32* expanded, i64 n,
                                            Frontiers frontiers) {
  Appender<PairQueue> queued(frontiers.next());
  for_each_index(word_count(n), [&](i64 w) {
    for (u32 rest = found[w] & ~expanded[w]; rest != 0; rest &= rest - 1) {
      queued.push(32 * w + lowest_bit(rest));
    }
  });
}

// Adds to `reached` all that it leads to, with no levels, for a deep graph. The queue has room for
// one vertex more than there are.
extern "C" __serial__ void reach_by_queue(Csr graph, u32* reached, int* queue) {
  constexpr i64 AHEAD = 8;
  i64 queued = 0;
  for (i64 w = 0; w < word_count(graph.n); ++w) {
    for (u32 rest = reached[w]; rest != 0; rest &= rest - 1)
      queue[queued++] = int(32 * w + lowest_bit(rest));
  }
  for (i64 i = 0; i < queued; ++i) {
    if (i % (1 << 16) == 0 && runtime::this_worker().interrupted()) return;
    if (i + 2 * AHEAD < queued) {
      prefetch(graph.offsets + queue[i + 2 * AHEAD]);
      prefetch(graph.targets + graph.offsets[queue[i + AHEAD]]);
    }
    for (i64 e = graph.offsets[queue[i]], end = graph.offsets[queue[i] + 1]; e < end; ++e) {
      const int to = queue[queued] = graph.targets[e];
      queued += !has_bit(reached, to);
      reached[to >> 5] |= bit_of(to);
    }
  }
}
