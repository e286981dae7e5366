// Canonical labels: components numbered from 0 in the order of their smallest vertices.
#include "core/operators.cuh"

extern "C" __global__ void fill_identity(int* values, i64 count) {
  for_each_index(count, [&](i64 i) { values[i] = int(i); });
}

// `smallest` starts above every id.
extern "C" __global__ void find_smallest(const int* group, i64 n, int* smallest) {
  for_each_index(n, [&](i64 v) { lower(smallest + group[v], int(v)); });
}

// Replaces each key by its entry in the table.
extern "C" __global__ void look_up(const int* keys, i64 count, const int* table, int* values) {
  for_each_index(
      count, [&](i64 i) { values[i] = table[keys[i]]; }, [&](i64 i) { prefetch(table + keys[i]); });
}

extern "C" __global__ void mark_leaders(const int* leader, i64 n, RankedSet leaders) {
  mark_each(n, leaders, [&](i64 v) { return leader[v] == int(v); });
}

extern "C" __global__ void replace_by_rank(int* values, i64 count, RankedSet set) {
  for_each_index(count, [&](i64 i) { values[i] = int(set.rank(values[i])); });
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

// Turns a bitmap of one component into a star of parents, among vertices that are their own.
extern "C" __global__ void make_star(const u32* members, int centre, i64 n, int* parent) {
  for_each_index(n, [&](i64 v) { parent[v] = has_bit(members, v) ? centre : int(v); });
}
