// Numbers 64-bit names that lie close together from 0 in ascending order, by rank in a bitmap.
#include "operators/operators.cuh"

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

extern "C" __global__ void invert_permutation(const int* order, i64 count, int* rank) {
  for_each_index(count, [&](i64 i) { rank[order[i]] = int(i); });
}
