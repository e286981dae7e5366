// Sets of indices as bitmaps, with the counts that give each member its rank.
#include "operators/operators.cuh"

// For a search from one vertex. `reached` starts empty, and so does `also`, if it is given.
extern "C" __global__ void start_closure(int source, Frontiers frontiers, u32* reached,
                                         Maybe<u32> also) {
  for_each_index(1, [&](i64) {
    reached[source >> 5] = bit_of(source);
    if (also != nullptr) also[source >> 5] = bit_of(source);
    frontiers.start_from(source);
  });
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

extern "C" __global__ void summarise_complement(const u32* set, i64 count, Summary outside) {
  for_each_index(word_count(count), [&](i64 w) {
    const u32 missing = ~set[w] & bits_below(count, w);
    u32 bits = 0;  // Those of one word of the set lie in one word of the summary.
    for (u32 rest = missing; rest != 0; rest &= rest - 1) {
      bits |= bit_of((32 * w + lowest_bit(rest)) >> outside.shift);
    }
    u32* word = outside.bits + (w >> outside.shift);
    if (bits & ~load(word)) fetch_or(word, bits);
  });
}
