// The serial search of a whole graph. See scc/tarjan.h.
#include "scc/tarjan.h"

// Unless the search `is_ordered`, a vertex without edges is closed at once.
extern "C" __global__ void start_tarjan(Csr graph, bool is_ordered, int* state, i64* unseen) {
  SumReducer open(unseen);
  for_each_index(graph.n, [&](i64 v) {
    const bool is_open = is_ordered | (graph.offsets[v + 1] > graph.offsets[v]);
    state[v] = is_open ? UNSEEN : int(v);
    open.add(is_open);
  });
}

extern "C" __global__ void pack_rows(Csr graph, i64* slots) {
  const PackedRows rows{graph, reinterpret_cast<PackedRows::Slots*>(slots)};
  for_each_index(graph.n, [&](i64 v) { rows.pack(int(v)); });
}

// Closes the SCCs that the roots first + step * i reach. Each is named by its smallest vertex or,
// if `topological`, by the order of closing, which is reverse topological. If there are `names` and
// `highs`, `state` receives heights.
extern "C" __serial__ void tarjan(Csr graph, bool topological, int first, int step, i64 root_count,
                                  Maybe<i64> slots, int* state, int* stack, i64* frames, int* queue,
                                  Maybe<int> names, Maybe<int> highs, i64* progress_words) {
  Progress& progress = *reinterpret_cast<Progress*>(progress_words);
  Frame* const path = reinterpret_cast<Frame*>(frames);
  const auto search = [&](auto rows, auto heights) __attribute__((always_inline)) {
    Search<decltype(rows), heights> search{rows, graph.n, topological, state, stack,
                                           path, queue,   names,       highs, progress};
    return search.close_from(first, step, root_count);
  };
  const auto search_rows = [&](auto rows) __attribute__((always_inline)) {
    return names == nullptr ? search(rows, std::false_type{}) : search(rows, std::true_type{});
  };
  progress = slots == nullptr
                 ? search_rows(CsrRows{graph})
                 : search_rows(PackedRows{graph, reinterpret_cast<PackedRows::Slots*>(slots)});
}

// Makes a core of what a forward-backward search has `joined`, and queues the rest that it reached.
extern "C" __global__ void import_core(const u32* joined, const u32* reached, i64 n, int* state,
                                       i64* unseen, RankedSet queued) {
  SumReducer left(unseen);
  mark_each(n, queued, [&](i64 v) {
    const int after = maximum(state[v], UNSEEN + has_bit(reached, v) + has_bit(joined, v));
    state[v] = after;
    left.add(after == UNSEEN);
    return after == QUEUED;
  });
}
