// Clusters of records, by union-find over a batch of pairs or of keys.
#include "primitives/union_find.cuh"

// `ends` has each row's two ids side by side.
extern "C" __global__ void unite_pairs(const int* ends, i64 rows, Maybe<const u8> passes,
                                       int* parent) {
  ParentHint hint{parent};
  const auto joins = [&](i64 i) { return passes == nullptr || passes[i]; };
  for_each_index(
      rows,
      [&](i64 i) {
        if (joins(i)) unite(parent, ends[2 * i], ends[2 * i + 1]);
      },
      [&](i64 i) { hint(ends[2 * i] * joins(i)), hint(ends[2 * i + 1] * joins(i)); });
}

// A key's first record holds it, and each later one is united with that. `holder` starts as NONE.
extern "C" __global__ void unite_by_keys(const int* keys, const int* records, i64 count,
                                         int* holder, int* parent) {
  for_each_index(
      count,
      [&](i64 i) {
        int first = load(holder + keys[i]);
        if (first == NONE) first = compare_and_swap(holder + keys[i], NONE, records[i]);
        if (first != NONE) unite(parent, first, records[i]);
      },
      [&](i64 i) {
        prefetch(holder + keys[i]);
        prefetch(parent + maximum(0, load(holder + keys[i - PREFETCH_ITEMS / 2])));
      });
}
