// Sets of indices as bitmaps, with the counts that give each member its rank.
#include "operators/operators.cuh"

extern "C" __global__ void set_one_bit(u32* bits, int index) {
  for_each_index(1, [&](i64) { bits[index >> 5] |= bit_of(index); });
}

extern "C" __global__ void set_bits(const int* ids, i64 count, u32* bits) {
  for_each_index(count, [&](i64 i) { set_bit(bits, ids[i]); });
}

extern "C" __global__ void mark_equal(const int* values, i64 count, int wanted, RankedSet equal) {
  mark_each(count, equal, [&](i64 i) { return values[i] == wanted; });
}

// Makes a RankedSet of a bitmap that was written bit by bit.
extern "C" __global__ void count_words(RankedSet set, i64 count) {
  for_each_index(word_count(count), [&](i64 w) { set.totals[w] = count_bits(set.bits[w]); });
}

extern "C" __global__ void list_members(RankedSet set, i64 count, int* members) {
  for_each_member(set, count, [&](i64 rank, i64 member) { members[rank] = int(member); });
}
