// The depths of a DAG's vertices in parallel, by Kahn's algorithm, a step to each level.
#include "operators/loop.cuh"

struct Release {
  i64 is_complete;
  i64 steps;
};

// `waiting` starts as the in-degrees, and `depth` at 0. The edge that arrives last releases its
// target.
extern "C" __global__ void release_levels(Loop loop, Csr dag, Frontiers frontiers, i64 max_levels,
                                          i64* waiting, int* depth) {
  Release& release = loop.state<Release>();
  const auto plan = [&]() -> i64 {
    if (release.steps++ == 0) return dag.n;
    const i64 work = frontiers.turn();
    release.is_complete = work == 0;
    return frontiers.levels() > max_levels ? 0 : work;
  };
  repeat(loop, plan, [&] {
    if (release.steps == 1) {
      return filter(dag.n, frontiers.next(), [&](i64 v) { return waiting[v] == 0 ? v : NONE; });
    }
    advance(dag, frontiers, false, [&](int from, int to) {
      atomic_max(depth + to, depth[from] + 1);
      return fetch_add(waiting + to, i64(-1)) == 1;
    });
  });
}
