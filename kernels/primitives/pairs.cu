// Lists of pairs of ids, each packed in one word.
#include "operators/operators.cuh"

extern "C" __global__ void make_pairs(const int* firsts, const int* seconds, i64 count,
                                      i64* pairs) {
  for_each_index(count, [&](i64 i) { pairs[i] = make_pair(firsts[i], seconds[i]); });
}

extern "C" __global__ void split_pairs(const i64* pairs, i64 count, int* firsts, int* seconds) {
  for_each_index(count, [&](i64 i) {
    firsts[i] = first_of(pairs[i]);
    seconds[i] = second_of(pairs[i]);
  });
}

// Writes a matrix of two columns.
extern "C" __global__ void unpack_to_rows(const i64* pairs, i64 count, int* rows) {
  for_each_index(count, [&](i64 i) {
    rows[2 * i] = first_of(pairs[i]);
    rows[2 * i + 1] = second_of(pairs[i]);
  });
}

extern "C" __global__ void mark_distinct(const i64* sorted, i64 count, RankedSet distinct) {
  mark_each(count, distinct, [&](i64 i) { return i == 0 || sorted[i] != sorted[i - 1]; });
}

extern "C" __global__ void keep_marked(const i64* pairs, i64 count, RankedSet marked, i64* kept) {
  for_each_member(marked, count, [&](i64 rank, i64 i) { kept[rank] = pairs[i]; });
}
