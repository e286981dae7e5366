// Forward and backward closures, with a bit for each vertex. Both give up on a deep graph, and what
// they have found by then is still true.
#include "operators/loop.cuh"

// gpuconn/_primitives/closure.py reads the first three fields.
struct Closure {
  i64 found;
  i64 is_complete;
  i64 is_dying;
  i64 sweeps, swept_rows, joins, last_joins;
};

// Level by level, from a frontier whose vertices are `reached` already. It gives up after
// `max_levels`, or once it has found more than `max_vertices`, or after `min_levels` if those have
// brought fewer than `min_rate` vertices each. An edge to `pivot` sets its source in `joined`.
extern "C" __global__ void reach_by_levels(Loop loop, Csr graph, Frontiers frontiers,
                                           i64 max_levels, i64 max_vertices, i64 min_levels,
                                           i64 min_rate, u32* reached, int pivot,
                                           Maybe<u32> joined) {
  Closure& closure = loop.state<Closure>();
  const auto plan = [&]() -> i64 {
    const i64 levels = frontiers.levels(), found = closure.found + frontiers.next_vertices();
    const i64 work = frontiers.turn();
    closure.found = found;
    if (work == 0) closure.is_complete = true;
    const bool is_slow = levels >= min_levels && found < levels * min_rate;
    return is_slow || levels >= max_levels || found > max_vertices ? 0 : work;
  };
  repeat(loop, plan, [&] {
    advance(graph, frontiers, false, [&](int from, int to) {
      if (to == pivot) set_bit(joined, from);
      return set_bit(reached, to);
    });
  });
}

constexpr int MAX_FLAT_SHARE = 32;  // A sweep is flat while under one row in so many leads back.
constexpr int MIN_SWEEPS = 6;  // Before they count as dying. A shallow closure is complete by then.

// Backwards along out-edges: a reached vertex joins when a successor has. A sweep is relaxed, in
// iSpan's sense: a join counts at once. A stale probe only puts a join off until the next sweep,
// and a sweep without joins has nothing stale.
extern "C" __global__ void pull_backward(Loop loop, Csr graph, const u32* reached,
                                         i64 reached_count, i64 max_sweeps, i64 max_full_sweeps,
                                         i64 max_tail_share, u32* joined) {
  Closure& closure = loop.state<Closure>();
  const auto plan = [&]() -> i64 {
    const i64 joins = closure.joins, last = closure.last_joins;
    closure.is_complete = closure.sweeps > 0 && joins == 0;
    closure.found += joins;
    closure.last_joins = joins, closure.joins = 0;
    const bool is_slow = last < 4 * joins && joins < 4 * last;  // Neither spreading nor dying out.
    if (closure.is_complete || closure.sweeps++ == max_sweeps) return 0;
    closure.is_dying = max_tail_share > 0 && closure.sweeps > MIN_SWEEPS && is_slow &&
                       joins <= last && joins * max_tail_share < closure.found;
    if (closure.is_dying) return 0;
    if (is_slow && closure.swept_rows >= max_full_sweeps * reached_count) return 0;
    closure.swept_rows += reached_count - closure.found;
    return pass_work(graph);
  };
  repeat(loop, plan, [&] {
    SumReducer joins(&closure.joins);
    // While few have joined, nearly every row is read to its end. A CPU reads one flat list of
    // targets twice as fast as it reads rows.
    if (PREDICTS_BRANCHES && 2 * reached_count > graph.n &&
        closure.found * (graph.offsets[graph.n] / graph.n + 2) < graph.n / MAX_FLAT_SHARE) {
      return for_each_edge_into(
          graph, [&](u32 to) { return probe_bit(joined, to); },
          [&](int from, int) {
            if (has_bit(reached, from)) joins.add(set_row_bit(joined, from));
            return true;
          });
    }
    find_edge(
        graph, flagged_rows(graph, [&](i64 w) { return reached[w] & ~load_cached(joined + w); }),
        [&](int, u32 to) { return probe_bit(joined, to); },
        [&](int v) { joins.add(set_row_bit(joined, v)); });
  });
}
