// Canonical labels: components numbered from 0 in the order of their smallest vertices.
#include "operators/operators.cuh"

extern "C" __global__ void fill_range(int* values, i64 count, int first) {
  for_each_index(count, [&](i64 i) { values[i] = first + int(i); });
}

// `smallest` starts above every id.
extern "C" __global__ void find_smallest(const int* group, i64 n, int* smallest) {
  for_each_index(
      n,
      [&](i64 v) {
        if (is_first_with(group[v])) atomic_min(smallest + group[v], int(v));
      },
      [&](i64 v) { prefetch(smallest + group[v]); });
}

// Replaces each key by its entry in the table.
extern "C" __global__ void gather(const int* keys, i64 count, const int* table, int* values) {
  for_each_index(
      count, [&](i64 i) { values[i] = table[keys[i]]; }, [&](i64 i) { prefetch(table + keys[i]); });
}

extern "C" __global__ void gather_wide(const int* keys, i64 count, const i64* table, i64* values) {
  for_each_index(
      count, [&](i64 i) { values[i] = table[keys[i]]; }, [&](i64 i) { prefetch(table + keys[i]); });
}

extern "C" __global__ void mark_leaders(const int* leader, i64 n, RankedSet leaders) {
  mark_each(n, leaders, [&](i64 v) { return leader[v] == int(v); });
}

extern "C" __global__ void replace_by_rank(int* values, i64 count, RankedSet set) {
  for_each_index(count, [&](i64 i) { values[i] = int(set.rank(values[i])); });
}

// Turns a bitmap of one component into a star of parents, among vertices that are their own.
extern "C" __global__ void make_star(const u32* members, int centre, i64 n, int* parent) {
  for_each_index(n, [&](i64 v) { parent[v] = has_bit(members, v) ? centre : int(v); });
}

// The pair (size, ~index), so that the lowest index wins a tie.
extern "C" __global__ void find_largest(const i64* sizes, i64 count, i64* best) {
  MaxReducer peak(best);
  for_each_index(count, [&](i64 i) { peak.offer(make_pair(int(sizes[i]), ~int(i))); });
}
