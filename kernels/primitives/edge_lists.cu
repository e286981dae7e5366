// Parts of a list of edges, in the list's order.
#include "operators/operators.cuh"

extern "C" __global__ void mark_induced_edges(EdgeList edges, const u32* kept, RankedSet induced) {
  mark_each(edges.m, induced, [&](i64 i) {
    return BOTH(has_bit(kept, edges.sources[i]), has_bit(kept, edges.targets[i]));
  });
}

// `numbers` has in each vertex's row the numbers of the edges that leave it.
extern "C" __global__ void set_induced_edges(Csr numbers, EdgeList edges, const u32* kept,
                                             u32* induced) {
  const auto rows = flagged_rows(numbers, [&](i64 w) { return kept[w]; });
  for_each_edge(numbers, rows, [&](int, int i) {
    if (has_bit(kept, edges.targets[i])) set_bit(induced, i);
  });
}

extern "C" __global__ void copy_induced_edges(EdgeList edges, RankedSet kept, RankedSet induced,
                                              int* sources, int* targets) {
  for_each_member(induced, edges.m, [&](i64 rank, i64 i) {
    sources[rank] = int(kept.rank(edges.sources[i]));
    targets[rank] = int(kept.rank(edges.targets[i]));
  });
}
