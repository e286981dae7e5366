// The CPU's finish for SCC, by one thread. See path_search.h.
#include "host/path_search.h"

namespace {

int first_member(const u32* bits) {
  i64 w = 0;
  while (bits[w] == 0) ++w;
  return int(32 * w) + lowest_bit(bits[w]);
}

}  // namespace

// Samples the edges: how many more lead to higher ids than to lower ones, how many more lead to far
// ids than to near ones, and for each k how many join ids whose highest differing bit is bit k.
extern "C" __global__ void survey_edges(Csr graph, i64 samples, int near, i64* balances,
                                        i64* by_bit) {
  Tally upward(balances), far(balances + 1);
  for_each_index(samples, [&](i64 i) {
    const int v = scale_to(scramble(u32(i)), graph.n);
    if (graph.degree(v) == 0) return;
    const int to = graph.targets[graph.offsets[v] + scramble(v) % graph.degree(v)];
    upward.add(to > v ? 1 : -1);
    far.add(greatest(to - v, v - to) > near ? 1 : -1);
    fetch_add(by_bit + 31 - __builtin_clz((v ^ to) | 1), 1);
  });
}

// With `trims`, `joined` is a whole SCC. It is named at once, and so is a vertex that leads nowhere
// else.
extern "C" __global__ void pack_rows(Csr graph, Maybe<const u32> joined, bool trims, int* row_slots,
                                     int* state, Maybe<int> first_target) {
  Row* rows = reinterpret_cast<Row*>(row_slots);
  const i64 edge_count = graph.offsets[graph.n];
  const int joined_state = trims && joined != nullptr ? first_member(joined) : GIANT;
  for_each_index(graph.n, [&](i64 v) {
    const auto leave_out = [&](int name) {
      if (first_target != nullptr) first_target[v] = int(v);
      state[v] = name;
    };
    if (joined != nullptr && has_bit(joined, v)) return leave_out(joined_state);
    const i64 begin = graph.offsets[v], end = graph.offsets[v + 1];
    if (trims && joined != nullptr) {
      prefetch(graph.targets + graph.offsets[least(v + 2 * AHEAD, graph.n)]);
      i64 e = begin;
      while (e < end && has_bit(joined, graph.targets[e])) ++e;
      if (e == end) return leave_out(int(v));
    }
    state[v] = trims && begin == end ? int(v) : UNSEEN;
    const bool is_short = end - begin <= SLOTS && begin + SLOTS <= edge_count;
    const Row row =
        is_short ? short_row(graph.targets + begin, end - begin, int(v)) : Row::range(begin, end);
    rows[v] = row;
    if (first_target != nullptr) first_target[v] = row.is_short() ? row.slot[0] : int(v);
  });
}

// Serial. With a pivot, the vertices that it reaches are searched first, as if they were children
// of the joined set. A component is named by its smallest vertex or, if `numbered`, by the order of
// closing, which is reverse topological.
extern "C" __global__ void search_paths(Csr graph, Maybe<const u32> expanded,
                                        Maybe<const u32> found, bool numbered, bool descending,
                                        bool scattered, Maybe<const int> ahead, int* row_slots,
                                        int* state, int* stack, int* path, Maybe<i64> giant_size) {
  Row* rows = reinterpret_cast<Row*>(row_slots);
  PathSearch<> paths{{},    graph,    rows,       state,     stack,   path,
                     ahead, numbered, descending, scattered, expanded};
  if (expanded != nullptr) {
    if (!paths.search_from([&](i64 w) { return expanded[w] | found[w]; })) return;
    *giant_size = paths.close_giant();
  }
  paths.search_from([](i64) { return ~0u; });
}
