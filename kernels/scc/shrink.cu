// Shrinks what the giant leaves to a list of edges between groups of vertices, without changing
// which of them lie on cycles.
#include "primitives/union_find.cuh"
#include "scc/mutual.cuh"

// A CPU's thread that keeps finding none tries only one vertex in so many, until it finds some
// again.
constexpr int MAX_VAIN_TRIES = 1024;
constexpr int SAMPLED_VERTICES = 16;

// Two vertices with an edge each way share an SCC. `open_edges` receives how many edges leave the
// vertices that have not joined the giant. Prefetching pays only if ids are scattered.
extern "C" __global__ void unite_mutual_pairs(Csr graph, bool is_scattered, const u32* joined,
                                              int* group, i64* open_edges) {
  SumReducer open(open_edges);
  int patience = MAX_VAIN_TRIES;
  const auto is_tried = [&](i64 v) { return patience > 0 || v % SAMPLED_VERTICES == 0; };
  const auto for_each_other = [=](i64 v, auto visit) {
    const int* const row = graph.targets + graph.offsets[v];
    const int length = int(minimum<i64>(graph.degree(int(v)), MAX_FORWARD_EDGES));
    NO_UNROLL
    for (int k = 0; k < length; ++k) {
      if (!has_bit(joined, row[k])) visit(row[k]);
    }
  };
  const auto unite_if_mutual = [&](int v, int other) {
    if (PREDICTS_BRANCHES && load(group + v) == load(group + other)) return;
    if (other > v && graph.degree(other) <= MAX_FORWARD_EDGES) return;  // That vertex finds it.
    const bool is_mutual = leads_back(graph, other, v);
    if (PREDICTS_BRANCHES)
      patience = is_mutual ? minimum(patience + SAMPLED_VERTICES, MAX_VAIN_TRIES)
                           : maximum(patience - 1, 0);
    if (is_mutual) unite(group, v, other);
  };
  for_each_index(
      graph.n,
      [&](i64 v) {
        if (has_bit(joined, v)) return;
        open.add(graph.degree(int(v)));
        if (is_tried(v)) for_each_other(v, [&](int other) { unite_if_mutual(int(v), other); });
      },
      [&](i64 v) {
        const i64 nearer = v - PREFETCH_ITEMS / 2;
        if (patience == 0 || !is_scattered) return;
        if (!has_bit(joined, v))
          for_each_other(v, [&](int to) { prefetch(graph.offsets + to), prefetch(group + to); });
        if (!has_bit(joined, nearer))
          for_each_other(nearer, [&](int to) {
            prefetch(graph.targets + graph.offsets[to]), prefetch(group + load(group + to));
          });
      });
}

// The edges between groups that may lie on a cycle. None does that enters a whole `reached` set,
// or touches a whole SCC.
extern "C" __global__ void collect_edges(Csr graph, Maybe<const u32> reached,
                                         Maybe<const u32> settled, const int* group,
                                         PairQueue edges) {
  const auto open_word = [=](i64 w) {
    return (settled == nullptr ? ~0u : ~settled[w]) & bits_below(graph.n, w);
  };
  RepeatFilter is_new;
  filter_edges(
      graph, flagged_rows(graph, open_word), edges,
      [=, &is_new](int from, int to) -> i64 {
        if (settled != nullptr && has_bit(settled, to)) return NONE;
        if (group[from] == group[to]) return NONE;
        if (reached != nullptr && has_bit(reached, from) != has_bit(reached, to)) return NONE;
        return is_new(make_pair(group[from], group[to]));
      },
      [=](u32 to) { prefetch(group + to); });
}

extern "C" __global__ void mark_ends(const i64* edges, i64 count, u32* ends) {
  for_each_item(edges, count, [&](i64 edge) {
    set_bit(ends, first_of(edge));
    set_bit(ends, second_of(edge));
  });
}

extern "C" __global__ void rank_ends(i64* edges, i64 count, RankedSet ends) {
  for_each_index(count, [&](i64 i) {
    edges[i] = make_pair(int(ends.rank(first_of(edges[i]))), int(ends.rank(second_of(edges[i]))));
  });
}

// `pivot` gives one member of each SCC that has been found among the vertices with these `names`.
extern "C" __global__ void adopt_pivots(const int* names, i64 count, const int* pivot, int* group) {
  for_each_index(count, [&](i64 v) {
    if (pivot[v] != v) group[names[v]] = names[pivot[v]];
  });
}
