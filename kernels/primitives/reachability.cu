// One vertex's SCC without a transpose: push forward along out-edges, then pull backward along
// the same edges. The state is a bit a vertex, which stays in cache.
#include "operators/operators.cuh"

// Expands what is `found` and not yet `expanded`. `next_found` need never be cleared, because what
// it holds from earlier levels is expanded already.
extern "C" __global__ void push_forward(Csr graph, const u32* found, u32* expanded, u32* next_found,
                                        i64* frontier_size) {
  SumReducer frontier(frontier_size);
  BitWriter writer(next_found, graph.n);
  const auto rows = flagged_rows(graph, [&](i64 w) {
    const u32 fresh = found[w] & ~expanded[w];
    if (fresh != 0) {
      expanded[w] |= fresh;
      frontier.add(count_bits(fresh));
    }
    return fresh;
  });
  writer.write([&](auto set) { for_each_edge(graph, rows, [&](int, u32 to) { set(to); }); });
}

// A reached vertex joins when a successor has. The sweep is relaxed: a join counts at once.
// While `few` have joined, nearly every row would be read to its end, so rows are ignored.
extern "C" __global__ void pull_backward(Csr graph, const u32* reached, u32* joined, bool few,
                                         i64* join_count) {
  SumReducer joins(join_count);
  const auto has_joined = [&](u32 v) { return load(joined + (v >> 5)) >> (v & 31) & 1; };
  if (few) {
    for_each_edge_into(graph, has_joined, [&](int from, int) {
      if (has_bit(reached, from)) joins.add(set_row_bit(joined, from));
      return true;
    });
  } else {
    find_edge(
        graph, flagged_rows(graph, [&](i64 w) { return reached[w] & ~load(joined + w); }),
        [&](int, int to) { return has_joined(to); },
        [&](int v) { joins.add(set_row_bit(joined, v)); });
  }
}

extern "C" __global__ void find_entering_edge(Csr graph, const u32* members, i64* found) {
  for_each_edge_into(
      graph, [&](int to) { return has_bit(members, to); },
      [&](int from, int) {
        if (!has_bit(members, from)) store(found, i64(1));
        return true;
      });
}
