// One sweep of a backward closure along out-edges: a reached vertex joins when a successor has.
// The sweep is relaxed, in iSpan's sense: a join counts at once.
#include "operators/operators.cuh"

extern "C" __global__ void pull_backward(Csr graph, const u32* reached, u32* joined,
                                         i64* join_count) {
  SumReducer joins(join_count);
  find_edge(
      graph, flagged_rows(graph, [&](i64 w) { return reached[w] & ~load(joined + w); }),
      [&](int, u32 to) { return load(joined + (to >> 5)) >> (to & 31) & 1; },
      [&](int v) { joins.add(set_row_bit(joined, v)); });
}
