// One search from all the leaders at once, which stays inside each SCC. See scc/cycles.cuh.
#include "operators/loop.cuh"
// After the loop's header, which must come first.
#include "scc/cycles.cuh"

struct CycleSearch {
  i64 is_complete;
  i64 steps, found;
};

// Offers a path to a vertex. A stale length is too long, and so only queues it once more.
DEVICE bool is_shorter_by(i64* arrival, int length, int from) {
  const bool is_shorter = length < length_of(load(arrival));
  return atomic_min(arrival, make_pair(length, from)) && is_shorter;
}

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
      return is_shorter_by(arrival + to, length, from) && to != start &&
             atomic_max(queued_in + to, int(search.steps));
    });
  });
}

// The same search from one vertex, which does not go past the length of the path to `target`.
// It gives up if, after `min_levels`, a level has brought fewer than `min_rate` vertices on
// average.
extern "C" __global__ void search_path(Loop loop, Csr graph, Frontiers frontiers, i64 min_levels,
                                       i64 min_rate, int source, int target, i64* arrival,
                                       int* queued_in) {
  CycleSearch& search = loop.state<CycleSearch>();
  const auto plan = [&]() -> i64 {
    if (search.steps++ == 0) arrival[source] = make_pair(0, source), frontiers.start_from(source);
    search.found += frontiers.next_vertices();
    const i64 work = frontiers.turn();
    search.is_complete = work == 0;
    return search.steps > min_levels && search.found < search.steps * min_rate ? 0 : work;
  };
  repeat(loop, plan, [&] {
    advance(graph, frontiers, false, [&](int from, int to) {
      const int length = length_of(load(arrival + from)) + 1;
      return length <= length_of(load(arrival + target)) &&
             is_shorter_by(arrival + to, length, from) &&
             atomic_max(queued_in + to, int(search.steps));
    });
  });
}
