// The search for the giant SCC: forward-backward (Fleischer, Hendrickson and Pinar, 2000)
// from one pivot, with a bit for each vertex. A frontier costs only its own edges.
#include "operators/operators.cuh"

// A vertex at the end of a sampled edge has many edges in, and the one of those with most edges out
// is likely to lie in the giant. `best` receives the pair (degree, vertex).
extern "C" __global__ void sample_pivot(Csr graph, int samples, i64 stride, i64* best) {
  MaxReducer peak(best);
  for_each_index(samples, [&](i64 i) {
    const int v = graph.targets[sampled_index(i, stride)];
    peak.offer(make_pair(int(minimum<i64>(graph.degree(v), 0x7fffffff)), v));
  });
}

// The edges that the backward closure may still follow, for a transpose of them alone.
extern "C" __global__ void collect_unjoined_edges(Csr graph, const u32* reached, const u32* joined,
                                                  i64* cursors, Maybe<int> sources) {
  const auto rows = flagged_rows(graph, [&](i64 w) { return reached[w] & ~joined[w]; });
  for_each_edge(graph, rows, [&](int from, int to) {
    const i64 slot = fetch_add(cursors + to, i64(1));
    if (sources != nullptr) sources[slot] = from;
  });
}

extern "C" __global__ void queue_joined(Csr reverse, const u32* joined, Frontiers frontiers) {
  filter(reverse.n, frontiers.next(),
         [&](i64 v) { return has_bit(joined, v) && reverse.degree(int(v)) > 0 ? v : NONE; });
}
