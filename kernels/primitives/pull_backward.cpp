// The sweep of pull_backward.cu while few have joined, and nearly every row would be read to its
// end. A CPU reads one flat list of targets twice as fast as it reads rows.
#include "operators/operators.cuh"

extern "C" __global__ void pull_backward_flat(Csr graph, const u32* reached, u32* joined,
                                              i64* join_count) {
  SumReducer joins(join_count);
  for_each_edge_into(
      graph, [&](u32 to) { return load(joined + (to >> 5)) >> (to & 31) & 1; },
      [&](int from, int) {
        if (has_bit(reached, from)) joins.add(set_row_bit(joined, from));
        return true;
      });
}
