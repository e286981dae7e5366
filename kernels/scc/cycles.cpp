// The CPU's search for cycles. A thread takes an SCC whole, with a plain queue, so depth costs
// nothing. See scc/cycles.cuh.
#include "scc/cycles.cuh"

#include "operators/operators.cuh"

// Threads write `arrival` only within their own SCCs.
extern "C" __global__ void search_cycles_by_queue(Csr graph, const int* leader, i64* arrival) {
  constexpr size_t AHEAD = 8, STEPS_BETWEEN_CHECKS = 1 << 16;
  std::vector<int> queue;
  const auto expand = [&](int start, int from, int length) {
    const i64 offered = make_pair(length, from);
    for (i64 e = graph.offsets[from]; e < graph.offsets[from + 1]; ++e) {
      const int to = graph.targets[e];
      if (leader[to] != start || arrival[to] <= offered) continue;
      if (arrival[to] == UNREACHED && to != start) queue.push_back(to);
      arrival[to] = offered;
    }
  };
  for_each_index(graph.n, [&](i64 start) {
    if (leader[start] != start) return;
    queue.clear();
    expand(int(start), int(start), 1);
    for (size_t i = 0; i < queue.size(); ++i) {
      const int length = length_of(arrival[queue[i]]) + 1;
      if (length > length_of(arrival[start])) return;
      if (i % STEPS_BETWEEN_CHECKS == AHEAD && runtime::this_worker().interrupted()) return;
      if (i + 2 * AHEAD < queue.size()) {
        prefetch(graph.offsets + queue[i + 2 * AHEAD]);
        prefetch(graph.targets + graph.offsets[queue[i + AHEAD]]);
      }
      expand(int(start), queue[i], length);
    }
  });
}
