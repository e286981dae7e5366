// Takes the CPU's search back from bitmaps to a queue, once its levels are thin again.
#include "operators/operators.cuh"

extern "C" __global__ void queue_unexpanded(const u32* found, const u32* expanded, i64 n,
                                            Frontiers frontiers) {
  Appender<PairQueue> queued(frontiers.next());
  for_each_index(word_count(n), [&](i64 w) {
    for (u32 rest = found[w] & ~expanded[w]; rest != 0; rest &= rest - 1) {
      queued.push(32 * w + lowest_bit(rest));
    }
  });
}
