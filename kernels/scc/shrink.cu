// Shrinks what the giant leaves to a list of edges between groups of vertices, without changing
// which of them lie on cycles.
#include "primitives/union_find.cuh"

// Looking for the way back is quadratic in the degrees, and missing a 2-cycle costs only time.
constexpr int MAX_FORWARD_EDGES = 6;
constexpr int MAX_BACKWARD_EDGES = 48;

// Two vertices with an edge each way share an SCC. `open_edges` receives how many edges leave the
// vertices that have not joined the giant.
extern "C" __global__ void unite_mutual_pairs(Csr graph, const u32* joined, int* group,
                                              i64* open_edges) {
  SumReducer open(open_edges);
  for_each_index(graph.n, [&](i64 v) {
    if (has_bit(joined, v)) return;
    const i64 begin = graph.offsets[v], degree = graph.offsets[v + 1] - begin;
    const int* const row = graph.targets + begin;
    open.add(degree);
    NO_UNROLL
    for (int k = 0; k < minimum<i64>(degree, MAX_FORWARD_EDGES); ++k) {
      const int other = row[k];
      if (has_bit(joined, other)) continue;
      const i64 back_begin = graph.offsets[other];
      const int length =
          int(minimum<i64>(graph.offsets[other + 1] - back_begin, MAX_BACKWARD_EDGES));
      if (other > v && length <= MAX_FORWARD_EDGES) continue;  // That vertex finds the pair.
      const int* const back = graph.targets + back_begin;
      int at = 0;
      NO_UNROLL
      while (at < length && back[at] != v) ++at;
      if (at < length) unite(group, int(v), other);
    }
  });
}

// The edges between groups that may lie on a cycle. None does that enters a whole `reached` set,
// or touches a whole SCC.
extern "C" __global__ void collect_edges(Csr graph, Maybe<const u32> reached,
                                         Maybe<const u32> settled, const int* group,
                                         PairQueue edges) {
  const auto is_open = [&](int v) { return settled == nullptr || !has_bit(settled, v); };
  filter_edges(graph, rows_where(graph, is_open), edges, [&](int from, int to) -> i64 {
    if (!is_open(to) || group[from] == group[to]) return NONE;
    if (reached != nullptr && has_bit(reached, from) != has_bit(reached, to)) return NONE;
    return make_pair(group[from], group[to]);
  });
}

extern "C" __global__ void mark_ends(const i64* edges, i64 count, u32* ends) {
  for_each_index(count, [&](i64 i) {
    set_bit(ends, first_of(edges[i]));
    set_bit(ends, second_of(edges[i]));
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
