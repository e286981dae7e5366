// The CPU's finish for SCC, by one thread. See path_search.h.
#include "host/path_search.h"

namespace {

int first_member(const u32* bits) {
  i64 w = 0;
  while (bits[w] == 0) ++w;
  return int(32 * w) + lowest_bit(bits[w]);
}

DEVICE RowTable<false> as_rows(int* words, int* state) {
  return {reinterpret_cast<Row*>(words), state};
}
DEVICE PathTable as_paths(int* words) { return {reinterpret_cast<PathTable::Step*>(words)}; }

template <class Table, class Also>
DEVICE void pack(const Csr& graph, const u32* joined, bool trims, Table table, Also also) {
  using Packed = typename Table::RowType;
  const i64 last_start = graph.offsets[graph.n] - Row::SLOTS;
  const int joined_state = trims && joined != nullptr ? first_member(joined) : GIANT;
  for_each_index(graph.n, [&](i64 v) {
    int& state = table.state(u32(v));
    if (joined != nullptr && has_bit(joined, v)) return void(state = joined_state);
    const i64 begin = graph.offsets[v], end = graph.offsets[v + 1];
    if (trims && joined != nullptr) {
      prefetch(graph.targets + graph.offsets[least(v + 2 * AHEAD, graph.n)]);
      i64 e = begin;
      while (e < end && has_bit(joined, graph.targets[e])) ++e;
      if (e == end) return void(state = int(v));
    }
    state = UNSEEN ^ ((UNSEEN ^ int(v)) & -int(trims & (begin == end)));
    const bool is_short = end - begin <= Packed::SLOTS && begin <= last_start;
    table.row(u32(v)) = is_short ? Packed::padded(graph.targets + begin, end - begin, int(v))
                                 : Packed::range(begin, end);
    also(v);
  });
}

}  // namespace

// Where each vertex's first edge leads, and the bitmap of all those.
extern "C" __global__ void follow_first_edges(Csr graph, int* first_target, u32* followed) {
  BitWriter writer(followed, graph.n);
  const i64 last_edge = graph.offsets[graph.n] - 1;
  for_each_index(graph.n, [&](i64 v) {
    const int to = graph.targets[least(graph.offsets[v], last_edge)];
    first_target[v] = to ^ ((to ^ int(v)) & -int(graph.degree(v) == 0));
    writer.set(first_target[v]);
  });
}

// With `trims`, `joined` is a whole SCC. It is named at once, and so is a vertex that leads nowhere
// else. With `ahead` the table is a PathTable, and `state` is not used.
extern "C" __global__ void pack_rows(Csr graph, Maybe<const u32> joined, bool trims,
                                     Maybe<const int> ahead, int* table_words, int* state) {
  if (ahead == nullptr) return pack(graph, joined, trims, as_rows(table_words, state), NoHint{});
  const PathTable table = as_paths(table_words);
  pack(graph, joined, trims, table, [&](i64 v) { table.steps[v].ahead = ahead[v]; });
}

// Serial. With a pivot, the vertices that it reaches are searched first, as if they were children
// of the joined set. A component is named by its smallest vertex or, if `numbered`, by the order of
// closing, which is reverse topological.
//
// With `followed` the table is a PathTable. Each path is then searched from its start, because
// the first steps from a root are the ones that nothing has fetched.
extern "C" __global__ void search_paths(Csr graph, Maybe<const u32> expanded,
                                        Maybe<const u32> found, bool numbered, bool descending,
                                        bool scattered, Maybe<const u32> followed, int* table_words,
                                        int* state, int* stack, int* path, Maybe<i64> giant_size) {
  const auto search = [&](auto table) __attribute__((always_inline)) {
    PathSearch<decltype(table)> paths{{},       graph,      table,     stack,   path,
                                      numbered, descending, scattered, expanded};
    if (expanded != nullptr) {
      if (!paths.search_from([&](i64 w) { return expanded[w] | found[w]; })) return;
      *giant_size = paths.close_giant();
    }
    for (const u32* skipped = followed;; skipped = nullptr) {
      const auto roots = [&](i64 w) { return skipped != nullptr ? ~skipped[w] : ~0u; };
      if (!paths.search_from(roots) || skipped == nullptr) return;
    }
  };
  followed != nullptr ? search(as_paths(table_words)) : search(as_rows(table_words, state));
}

extern "C" __global__ void copy_path_states(int* table_words, i64 n, int* state) {
  for_each_index(n, [&](i64 v) { state[v] = as_paths(table_words).state(u32(v)); });
}
