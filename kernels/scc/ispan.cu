// What iSpan (Ji, Liu and Huang, SC 2018) adds to the trims and searches: the choice of the first
// pivot, and the split into weak pieces. primitives/bfs.cu describes the labels.
#include "primitives/union_find.cuh"

// The vertex with the largest product of degrees, as the pair (product, vertex).
extern "C" __global__ void find_max_degree_product(Csr graph, Csr reverse, const int* remaining,
                                                   i64 count, i64* best) {
  MaxReducer peak(best);
  for_each_index(count, [&](i64 i) {
    const int v = remaining[i];
    const i64 product =
        minimum<i64>(graph.degree(v), 46340) * minimum<i64>(reverse.degree(v), 46340);
    peak.offer(make_pair(int(product), v));  // 46340 squared still fits an int.
  });
}

extern "C" __global__ void unite_within_subgraphs(Csr graph, const int* label, int* parent) {
  for_each_edge(graph, rows_where(graph, [&](int v) { return label[v] >= 0; }),
                [&](int from, int to) {
                  if (label[from] == label[to]) unite(parent, from, to);
                });
}

extern "C" __global__ void label_pieces(const int* remaining, i64 count, int* parent, int* label) {
  for_each_index(count, [&](i64 i) { label[remaining[i]] = find_root(parent, remaining[i]); });
}
