// What NumPy would do on one thread.
#include <numeric>

#include "operators/operators.cuh"

extern "C" __global__ void copy_bytes(const u8* source, i64 count, u8* target) {
  for_each_chunk(count, MAX_CHUNK_ITEMS, [&](i64 begin, i64 end) {
    std::memcpy(target + begin, source + begin, end - begin);
  });
}

extern "C" __global__ void fill_ints(int* values, i64 count, int value) {
  for_each_index(count, [=](i64 i) { values[i] = value; });
}

extern "C" __global__ void fill_longs(i64* values, i64 count, i64 value) {
  for_each_index(count, [=](i64 i) { values[i] = value; });
}

// The running sum, in two passes. `sums` has a word for each segment of this length.
extern "C" __global__ void accumulate_segments(i64* values, i64 count, i64 length, i64* sums) {
  const bool is_summed = finish_each_chunk(count, length, [=](i64 begin, i64 end) {
    sums[begin / length] = std::accumulate(values + begin, values + end, u64(0));
  });
  if (!is_summed) return;
  for_each_chunk(count, length, [=](i64 begin, i64 end) {
    u64 sum = std::accumulate(sums, sums + begin / length, u64(0));  // It may wrap round.
    for (i64 i = begin; i < end; ++i) values[i] = sum += values[i];
  });
}
