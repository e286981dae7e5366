// The depths of a DAG's vertices on a GPU, by Kahn's algorithm (1962), a launch to each level.
#include "operators/operators.cuh"

extern "C" __global__ void queue_sources(const i64* waiting, i64 n, PairQueue sources) {
  Appender<i64> queued(sources);
  for_each_index(n, [&](i64 v) {
    if (waiting[v] == 0) queued.push(int(v));
  });
}

// One level of Kahn's algorithm. The edge that arrives last releases its target.
extern "C" __global__ void release_level(Csr dag, PairQueue frontier, PairQueue next, i64* waiting,
                                         int* depth) {
  advance(dag, frontier, next, false, [&](int from, int to) {
    atomic_max(depth + to, depth[from] + 1);
    return fetch_add(waiting + to, i64(-1)) == 1;
  });
}

// Numbers the vertices from the end of an order.
extern "C" __global__ void number_backwards(const int* order, i64 n, int* number) {
  for_each_index(n, [&](i64 i) { number[order[i]] = int(n - 1 - i); });
}
