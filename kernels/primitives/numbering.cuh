// Numbers ids in the order of their first appearance, a batch at a time, on all threads.
//
// A slot of the table is one word: 32 bits of hash, and the id's number or, for a new id, PENDING
// plus its first position in the batch. Either way the word leads to the id itself, which is what
// is compared. Numbers lie below positions, so keeping the least word leaves the right one
// whatever the race.
#pragma once
#include "operators/operators.cuh"

constexpr u32 PENDING = 1u << 31;
constexpr u64 VACANT = ~u64(0);
constexpr int FIRST_SO_FAR = -2;  // In the place of a number, as NONE is for any other new id.

// What a batch's probes find, by position.
struct Findings {
  u32* slot_of;    // Of a new id. For a hashed table, it comes with the hash.
  int* numbers;    // Of a known id.
  u32* overtaken;  // A bitmap of those that were first, until an earlier position came.

  // Offers position i to a slot that holds the same id, or to an empty one of a direct table.
  template <class Word>
  DEVICE void contest(Word* slot, Word held, Word own, i64 i) const {
    for (Word seen; own < held; held = seen) {
      if ((seen = compare_and_swap(slot, held, own)) != held) continue;
      if (held != Word(VACANT)) set_bit(overtaken, u32(held) - PENDING);
      return void(numbers[i] = FIRST_SO_FAR);
    }
    numbers[i] = NONE;
  }
};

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
template <class Ids>
DEVICE void probe_ids(const IdTable& table, const Ids& ids, i64 count, Findings found) {
  u32* const slot_of = found.slot_of;
  u64* const slots = slots_of(table);
  const auto likely_number = [&](i64 i) {
    const u32 slot = home_of(table, slot_of[i]);
    const u64 home = load(slots + slot), next = load(slots + next_slot(table, slot));
    const u32 value = u32(home ^ ((home ^ next) & -u64(home >> 32 != slot_of[i])));
    return value & ((value >> 31) - 1);  // Without a branch, which would be mispredicted.
  };
  for_each_index(
      count,
      [&](i64 i) {
        const u64 own = u64(slot_of[i]) << 32 | PENDING | u32(i);
        for (u32 slot = home_of(table, slot_of[i]);; slot = next_slot(table, slot)) {
          u64 held = load(slots + slot);
          if (held == VACANT) held = compare_and_swap(slots + slot, VACANT, own);
          if (held == VACANT) return slot_of[i] = slot, void(found.numbers[i] = FIRST_SO_FAR);
          if ((held ^ own) >> 32 != 0) continue;
          const u32 value = u32(held);
          const auto id = value < PENDING ? ids.stored(value) : ids.in_batch(value - PENDING);
          if (!(id == ids.in_batch(u32(i)))) continue;
          if (value < PENDING) return void(found.numbers[i] = int(value));
          slot_of[i] = slot;
          return found.contest(slots + slot, held, own, i);
        }
      },
      [&](i64 i) {  // These three positions are all still to come, in this thread's own chunk.
        prefetch(slots + home_of(table, slot_of[i]));
        ids.prefetch_place(likely_number(i - PREFETCH_ITEMS / 3));
        ids.prefetch_id(likely_number(i - 2 * PREFETCH_ITEMS / 3));
      });
}

// Leaves at each root the number of the least id in its set. `least` starts as the identity.
template <class Ids, class IsLess>
DEVICE void find_least_members(const int* root, i64 n, int* least, const Ids& ids, IsLess is_less) {
  for_each_index(
      n,
      [&](i64 v) {
        int* const best = least + root[v];
        for (int seen = load(best); seen != v && is_less(int(v), seen); seen = load(best)) {
          if (compare_and_swap(best, seen, int(v)) == seen) return;
        }
      },
      [&](i64 v) {
        prefetch(least + root[v]);
        ids.prefetch_place(load(least + root[v - PREFETCH_ITEMS / 3]));
        ids.prefetch_id(load(least + root[v - 2 * PREFETCH_ITEMS / 3]));
      });
}
