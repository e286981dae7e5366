// One search from all the leaders at once, which stays inside each SCC. See scc/cycles.cuh.
#include "operators/loop.cuh"
// After the loop's header, which must come first.
#include "scc/cycles.cuh"

struct CycleSearch {
  i64 is_complete;
  i64 steps;
};

// A long row may take two steps, so a vertex may be reached again by a shorter path. It is then
// queued again, but only once for each step, which `queued_in` records.
extern "C" __global__ void search_cycles(Loop loop, Csr graph, Frontiers frontiers, i64 max_levels,
                                         const int* leader, i64* arrival, int* queued_in) {
  CycleSearch& search = loop.state<CycleSearch>();
  const auto plan = [&]() -> i64 {
    if (search.steps++ == 0) return graph.n;
    const i64 work = frontiers.turn();
    search.is_complete = work == 0;
    return frontiers.levels() > max_levels ? 0 : work;
  };
  repeat(loop, plan, [&] {
    if (search.steps == 1) {
      return filter(graph.n, frontiers.next(), [&](i64 v) { return leader[v] == v ? v : NONE; });
    }
    advance(graph, frontiers, false, [&](int from, int to) {
      const int start = leader[from];
      if (leader[to] != start) return false;
      const int length = from == start ? 1 : length_of(load(arrival + from)) + 1;
      if (length > length_of(load(arrival + start))) return false;  // Its cycle is shorter.
      // A stale length is too long, and so only queues the vertex once more than it needs.
      const bool is_shorter = length < length_of(load(arrival + to));
      return atomic_min(arrival + to, make_pair(length, from)) && is_shorter && to != start &&
             atomic_max(queued_in + to, int(search.steps));
    });
  });
}
