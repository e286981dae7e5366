// Numbers 64-bit names from 0 in ascending order: by rank in a bitmap where they lie close
// together, and otherwise through a hash table.
#include "operators/operators.cuh"

constexpr i64 VACANT = -0x7fffffffffffffffLL - 1;

// Both results start at the least i64. The first receives ~min.
extern "C" __global__ void find_name_range(const i64* names, i64 count, i64* range) {
  MaxReducer lowest(range), highest(range + 1);
  for_each_index(count, [&](i64 i) {
    lowest.offer(~names[i]);
    highest.offer(names[i]);
  });
}

extern "C" __global__ void mark_names(const i64* names, i64 count, i64 lowest, u32* bits) {
  for_each_index(count, [&](i64 i) { set_bit(bits, names[i] - lowest); });
}

extern "C" __global__ void rank_names(const i64* names, i64 count, i64 lowest, RankedSet present,
                                      int* ids) {
  for_each_index(count, [&](i64 i) { ids[i] = int(present.rank(names[i] - lowest)); });
}

extern "C" __global__ void list_names(RankedSet present, i64 span, i64 lowest, i64* names) {
  for_each_member(present, span, [&](i64 rank, i64 member) { names[rank] = lowest + member; });
}

DEVICE int home_slot(i64 name, i64 salt, int slots) {
  u64 mixed = (u64(name) ^ u64(salt)) * 0x9e3779b97f4a7c15ULL;
  mixed = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93ULL;
  return scale_to(u32(mixed >> 32), slots);
}

// The name's slot, which it takes if it has none; or NONE after too many probes. The name that
// equals VACANT has the extra slot at the end.
DEVICE int find_slot(i64* table, int slots, i64 salt, int max_probes, i64 name) {
  if (name == VACANT) return slots;
  int slot = home_slot(name, salt, slots);
  for (int probe = 0; probe < max_probes; ++probe) {
    i64 held = load(table + slot);
    if (held == VACANT) held = compare_and_swap(table + slot, VACANT, name);
    if (held == VACANT || held == name) return slot;
    slot = slot + 1 == slots ? 0 : slot + 1;
  }
  return NONE;
}

extern "C" __global__ void hash_names(const i64* names, i64 count, i64* table, int slots, i64 salt,
                                      int max_probes, int* slot_of, i64* is_full) {
  for_each_index(
      count,
      [&](i64 i) {
        if (load(is_full)) return;
        slot_of[i] = find_slot(table, slots, salt, max_probes, names[i]);
        if (slot_of[i] == NONE) store(is_full, i64(1));
      },
      [&](i64 i) { prefetch(table + home_slot(names[i], salt, slots)); });
}

extern "C" __global__ void collect_names(const i64* table, int slots, bool has_vacant,
                                         PairQueue names) {
  Appender<i64> kept(names);
  for_each_index(slots + i64(has_vacant), [&](i64 slot) {
    if (slot == slots || table[slot] != VACANT) kept.push(slot == slots ? VACANT : table[slot]);
  });
}

extern "C" __global__ void number_slots(const i64* sorted, i64 count, i64* table, int slots,
                                        i64 salt, int* number) {
  for_each_index(
      count, [&](i64 i) { number[find_slot(table, slots, salt, slots, sorted[i])] = int(i); },
      [&](i64 i) {
        prefetch(table + home_slot(sorted[i], salt, slots));
        prefetch(number + home_slot(sorted[i], salt, slots));
      });
}
