// Stable orders, from sorts of words that hold a key and a position.
#include "operators/operators.cuh"

extern "C" __global__ void pack_low_halves(const i64* keys, i64 count, i64* words) {
  for_each_index(count,
                 [=](i64 i) { words[i] = make_pair(int(u32(keys[i]) ^ 0x80000000u), int(i)); });
}

// `by_low` is the sorted result of the kernel above.
extern "C" __global__ void pack_high_halves(const i64* keys, const i64* by_low, i64 count,
                                            i64* words) {
  for_each_index(
      count, [=](i64 i) { words[i] = make_pair(first_of(keys[second_of(by_low[i])]), int(i)); });
}

extern "C" __global__ void unpack_order(const i64* by_low, const i64* by_high, i64 count,
                                        int* order) {
  for_each_index(count, [=](i64 i) { order[i] = second_of(by_low[second_of(by_high[i])]); });
}

extern "C" __global__ void pack_with_positions(const int* keys, i64 count, int position_bits,
                                               i64* words) {
  for_each_index(count, [=](i64 i) { words[i] = i64(keys[i]) << position_bits | i; });
}

extern "C" __global__ void keep_positions(i64* words, i64 count, int position_bits) {
  for_each_index(count, [=](i64 i) { words[i] &= (i64(1) << position_bits) - 1; });
}
