// FastSV (Zhang, Azad and Hu): connected components by hooking and shortcutting.
//
// `lowest[v]` is the least grandparent among v's neighbours. Grandparents only fall, so it is never
// reset. An edge serves both of its ends, and so no symmetric copy is needed.
#include "operators/operators.cuh"

// `done` flags whole components that are already known.
DEVICE auto open_rows(const Csr& graph, const u32* done) {
  return rows_where(graph, [=](int v) { return done == nullptr || !has_bit(done, v); });
}

extern "C" __global__ void fastsv_gather(Csr graph, Maybe<const u32> done, const int* grandparent,
                                         int* lowest) {
  for_each_edge(graph, open_rows(graph, done), [&](int from, int to) {
    atomic_min(lowest + from, grandparent[to]);
    atomic_min(lowest + to, grandparent[from]);
  });
}

// The sparse step: only a grandparent that changed can lower anything.
extern "C" __global__ void fastsv_gather_changed(Csr graph, Maybe<const u32> done,
                                                 const u32* changed, const int* grandparent,
                                                 int* lowest) {
  for_each_edge(graph, open_rows(graph, done), [&](int from, int to) {
    if (has_bit(changed, to)) atomic_min(lowest + from, grandparent[to]);
    if (has_bit(changed, from)) atomic_min(lowest + to, grandparent[from]);
  });
}

// Stochastic hooking of v's parent, then aggressive hooking and shortcutting of v itself.
extern "C" __global__ void fastsv_hook(i64 n, const int* parent, const int* grandparent,
                                       const int* lowest, int* next_parent) {
  for_each_index(n, [&](i64 v) {
    atomic_min(next_parent + parent[v], lowest[v]);
    atomic_min(next_parent + v, minimum(lowest[v], grandparent[v]));
  });
}

extern "C" __global__ void fastsv_advance(i64 n, const int* next_parent, int* parent,
                                          int* grandparent, RankedSet changed) {
  mark_each(n, changed, [&](i64 v) {
    const int before = grandparent[v];
    parent[v] = next_parent[v];
    grandparent[v] = next_parent[next_parent[v]];
    return grandparent[v] != before;
  });
}
