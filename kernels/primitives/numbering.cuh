// Numbers ids in the order of their first appearance, a batch at a time, on all threads.
//
// A slot of the table is one word: 32 bits of hash, and the id's number or, for a new id, PENDING
// plus its first position in the batch. Either way the word leads to the id itself, which is what
// is compared. Numbers lie below positions, so an atomic minimum keeps the right one whatever the
// race.
#pragma once
#include "operators/operators.cuh"

constexpr u32 PENDING = 1u << 31;
constexpr u64 VACANT = ~u64(0);

DEVICE u64* slots_of(const IdTable& table) { return reinterpret_cast<u64*>(table.slots); }
DEVICE u32 home_of(const IdTable& table, u32 hash) {
  return u32(u64(hash) * u64(table.size) >> 32);
}
DEVICE u32 next_slot(const IdTable& table, u32 slot) {
  return slot + 1 == table.size ? 0 : slot + 1;
}

// `Ids` gives, for a position in the batch or the number of a stored id:
//   in_batch(i), stored(number)    values that compare as the ids do
//   prefetch_place(number), prefetch_id(number)
// `slot_of` comes with each position's hash. A known id gets its number in `numbers`, and a new one
// gets NONE there and its slot in `slot_of`.
template <class Ids>
DEVICE void probe_ids(const IdTable& table, const Ids& ids, i64 count, u32* slot_of, int* numbers) {
  u64* const slots = slots_of(table);
  const auto likely_number = [&](i64 i) {
    u32 slot = home_of(table, slot_of[i]);
    if (load(slots + slot) >> 32 != slot_of[i]) slot = next_slot(table, slot);
    const u32 value = u32(load(slots + slot));
    return value < PENDING ? value : 0;
  };
  for_each_index(
      count,
      [&](i64 i) {
        const u64 own = u64(slot_of[i]) << 32 | PENDING | u32(i);
        for (u32 slot = home_of(table, slot_of[i]);; slot = next_slot(table, slot)) {
          u64 held = load(slots + slot);
          if (held == VACANT) held = compare_and_swap(slots + slot, VACANT, own);
          if (held != VACANT) {
            if ((held ^ own) >> 32 != 0) continue;
            const u32 value = u32(held);
            const auto id = value < PENDING ? ids.stored(value) : ids.in_batch(value - PENDING);
            if (!(id == ids.in_batch(u32(i)))) continue;
            if (value < PENDING) return void(numbers[i] = int(value));
            atomic_min(slots + slot, own);
          }
          slot_of[i] = slot;
          return void(numbers[i] = NONE);
        }
      },
      [&](i64 i) {  // These three positions are all still to come, in this thread's own chunk.
        prefetch(slots + home_of(table, slot_of[i]));
        ids.prefetch_place(likely_number(i - PREFETCH_ITEMS / 3));
        ids.prefetch_id(likely_number(i - 2 * PREFETCH_ITEMS / 3));
      });
}

// Leaves at each root the number of the least id in its set. `least` starts as the identity.
template <class IsLess>
DEVICE void find_least_members(const int* root, i64 n, int* least, IsLess is_less) {
  for_each_index(
      n,
      [&](i64 v) {
        int* const best = least + root[v];
        for (int seen = load(best); seen != v && is_less(int(v), seen); seen = load(best)) {
          if (compare_and_swap(best, seen, int(v)) == seen) return;
        }
      },
      [&](i64 v) { prefetch(least + root[v]); });
}
