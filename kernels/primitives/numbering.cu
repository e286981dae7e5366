// The numbering of numbering.cuh for 64-bit integers, and the steps that all kinds of id share.
#include "primitives/numbering.cuh"

// Position i of a batch is row i >> shift of the first or, if shift is 1 and i is odd, the second.
struct IntegerIds {
  const i64 *first, *second;
  int shift;
  const i64* known;

  DEVICE i64 in_batch(u32 i) const {
    const i64* const column = i & shift ? second : first;  // Inline, GCC 12's UBSan miscompiles it.
    return column[i >> shift];
  }
  DEVICE i64 stored(u32 number) const { return known[number]; }
  DEVICE void prefetch_place(u32 number) const { prefetch(known + number); }
  DEVICE void prefetch_id(u32) const {}
};

// Both results start at the least i64. The first receives ~min.
extern "C" __global__ void find_id_range(const i64* ids, i64 count, i64* range) {
  MaxReducer lowest(range), highest(range + 1);
  for_each_index(count, [&](i64 i) {
    lowest.offer(~ids[i]);
    highest.offer(ids[i]);
  });
}

extern "C" __global__ void hash_integers(const i64* first, const i64* second, int shift, i64 count,
                                         i64 salt, u32 mask, u32* hashes) {
  const IntegerIds ids{first, second, shift, nullptr};
  for_each_index(count, [&](i64 i) {
    u64 mixed = u64(ids.in_batch(u32(i)) ^ salt);
    mixed = (mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15ULL;
    mixed = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93ULL;
    hashes[i] = u32(mixed >> 32) & mask;
  });
}

extern "C" __global__ void probe_integers(const i64* first, const i64* second, int shift, i64 count,
                                          const i64* known, IdTable table, u32* slot_of,
                                          int* numbers, u32* overtaken) {
  probe_ids(table, IntegerIds{first, second, shift, known}, count, {slot_of, numbers, overtaken});
}

// The same for ids so close together that each has the slot id - lowest, with no hash, to itself.
extern "C" __global__ void probe_close_integers(const i64* first, const i64* second, int shift,
                                                i64 count, i64 lowest, u32* slots, u32* slot_of,
                                                int* numbers, u32* overtaken) {
  const IntegerIds ids{first, second, shift, nullptr};
  const Findings found{slot_of, numbers, overtaken};
  const auto slot = [&](i64 i) { return u32(ids.in_batch(u32(i)) - lowest); };
  for_each_index(
      count,
      [&](i64 i) {
        const u32 held = load(slots + slot(i));
        if (held < PENDING) return void(numbers[i] = int(held));
        slot_of[i] = slot(i);
        found.contest(slots + slot(i), held, PENDING | u32(i), i);
      },
      [&](i64 i) { prefetch(slots + slot(i)); });
}

extern "C" __global__ void mark_first_appearances(const int* numbers, const u32* overtaken,
                                                  i64 count, RankedSet firsts) {
  mark_each(count, firsts,
            [&](i64 i) { return (numbers[i] == FIRST_SO_FAR) & !has_bit(overtaken, i); });
}

// A slot's number is its first 32 bits, and slots are `stride` such words apart.
extern "C" __global__ void number_new_ids(u32* slots, i64 stride, const u32* slot_of,
                                          const int* positions, i64 count, int known,
                                          int* numbers) {
  const auto slot = [&](i64 k) { return slots + stride * slot_of[positions[k]]; };
  for_each_index(
      count, [&](i64 k) { *slot(k) = numbers[positions[k]] = known + int(k); },
      [&](i64 k) { prefetch_to_write(slot(k)); });
}

extern "C" __global__ void number_repeats(const u32* slots, i64 stride, const u32* slot_of,
                                          i64 count, int* numbers) {
  for_each_index(count, [&](i64 i) {
    if (numbers[i] < 0) numbers[i] = int(slots[stride * slot_of[i]]);
  });
}

extern "C" __global__ void store_integers(const i64* first, const i64* second, int shift,
                                          const int* positions, i64 count, i64* stored) {
  const IntegerIds ids{first, second, shift, nullptr};
  for_each_index(count, [&](i64 k) { stored[k] = ids.in_batch(positions[k]); });
}

// Slots are in the order of their hashes, so both tables are passed through in order.
extern "C" __global__ void rehash_ids(IdTable old, IdTable table) {
  for_each_index(old.size, [&](i64 i) {
    const u64 word = slots_of(old)[i];
    if (word == VACANT) return;
    u32 slot = home_of(table, u32(word >> 32));
    while (!claim(slots_of(table) + slot, VACANT, word)) slot = next_slot(table, slot);
  });
}

// `flip` is the top bit if the ids are unsigned, and otherwise 0.
extern "C" __global__ void find_least_integers(const i64* ids, i64 flip, const int* root, i64 n,
                                               int* least) {
  const auto is_less = [&](int a, int b) { return (ids[a] ^ flip) < (ids[b] ^ flip); };
  find_least_members(root, n, least, IntegerIds{nullptr, nullptr, 0, ids}, is_less);
}
