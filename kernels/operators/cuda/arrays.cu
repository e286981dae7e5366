// What the CPU leaves to NumPy. CuPy's own kernels for these take long to compile.
#include "operators/operators.cuh"

extern "C" __global__ void fill_32_bits(int* values, i64 count, int value) {
  for_each_index(count, [&](i64 i) { values[i] = value; });
}

extern "C" __global__ void fill_64_bits(i64* values, i64 count, i64 value) {
  for_each_index(count, [&](i64 i) { values[i] = value; });
}

DEVICE i64 sum_by_warp(const i64* values, i64 begin, i64 end) {
  i64 sum = 0;
#pragma unroll 1
  for (i64 i = begin + lane(); i < end; i += WARP) sum += values[i];
  return reduce_warp(sum, [](i64 a, i64 b) { return a + b; });
}

// The first half of a prefix sum: a warp adds up each segment.
extern "C" __global__ void sum_segments(const i64* values, i64 count, i64 length, i64* sums) {
  for (i64 k = warp_index(); k * length < count; k += warp_count()) {
    const i64 sum = sum_by_warp(values, k * length, minimum(count, (k + 1) * length));
    if (lane() == 0) sums[k] = sum;
  }
}

extern "C" __global__ void scan_segments(i64* values, i64 count, i64 length, const i64* sums) {
  for (i64 k = warp_index(); k * length < count; k += warp_count()) {
    const i64 end = minimum(count, (k + 1) * length);
    i64 before = sum_by_warp(sums, 0, k);
#pragma unroll 1
    for (i64 i = k * length + lane(); i - lane() < end; i += WARP) {
      const i64 through = before + scan_warp(i < end ? values[i] : 0);
      if (i < end) values[i] = through;
      before = __shfl_sync(ALL_LANES, through, WARP - 1);
    }
  }
}
