// Shrinks what is left after the giant to a short list of edges between groups of vertices.
#include "primitives/neighbours.cuh"
#include "primitives/union_find.cuh"

// Looking for the way back is quadratic in the degrees, and missing a pair costs only sweeps.
constexpr int MAX_FORWARD_EDGES = 6;
constexpr int MAX_BACKWARD_EDGES = 48;

// Two vertices with an edge each way share an SCC.
extern "C" __global__ void unite_mutual_pairs(Csr graph, const u32* joined, int* group) {
  for_each_index(graph.n, [&](i64 v) {
    if (has_bit(joined, v)) return;
    const i64 end = minimum(graph.offsets[v + 1], graph.offsets[v] + MAX_FORWARD_EDGES);
    for (i64 e = graph.offsets[v]; e < end; ++e) {
      const int other = graph.targets[e];
      const i64 stop = minimum(graph.offsets[other + 1], graph.offsets[other] + MAX_BACKWARD_EDGES);
      i64 back = graph.offsets[other];
      while (back < stop && graph.targets[back] != v) ++back;
      if (back < stop) unite(group, int(v), other);
    }
  });
}

// The edges between groups that may lie on a cycle. None does that enters a whole `reached` set,
// or touches a whole SCC.
extern "C" __global__ void collect_edges(Csr graph, Maybe<const u32> reached,
                                         Maybe<const u32> settled, const int* group, bool counting,
                                         PairQueue edges) {
  EdgeCollector collected(edges, counting);
  const auto is_open = [&](i64 v) { return settled == nullptr || !has_bit(settled, v); };
  const auto rows = listed_rows(graph.n, [&](i64 v) { return is_open(v) ? int(v) : NONE; });
  for_each_edge(graph, rows, [&](int from, int to) {
    if (!is_open(to) || group[from] == group[to]) return;
    if (reached != nullptr && has_bit(reached, from) != has_bit(reached, to)) return;
    collected.add(group[from], group[to]);
  });
}

extern "C" __global__ void record_sole_neighbours(const i64* edges, i64 count, int* before,
                                                  int* after) {
  for_each_index(count, [&](i64 i) {
    record_sole_neighbour(after + first_of(edges[i]), second_of(edges[i]));
    record_sole_neighbour(before + second_of(edges[i]), first_of(edges[i]));
  });
}

// A chain is a run of vertices with one neighbour before and one after. Its vertices are all on a
// cycle, or none is. The link that finds its ends already united has closed a ring.
extern "C" __global__ void unite_chains(i64 n, const int* before, const int* after, int* chain,
                                        int* component) {
  const auto is_link = [&](i64 v) { return before[v] >= 0 && after[v] >= 0; };
  for_each_index(n, [&](i64 v) {
    if (is_link(v) && is_link(after[v]) && unite(chain, int(v), after[v]) == NONE) {
      component[v] = int(v);
    }
  });
}

// Drops the edges of vertices with no way in or no way out, and makes each chain one vertex.
extern "C" __global__ void trim_edges(const i64* edges, i64 count, const int* before,
                                      const int* after, Maybe<const int> chain, int* component,
                                      PairQueue next) {
  Appender<i64> kept(next);
  for_each_index(count, [&](i64 i) {
    const int from = first_of(edges[i]), to = second_of(edges[i]);
    if (before[from] == NONE || after[to] == NONE) return;
    if (chain == nullptr) {
      kept.push(edges[i]);
    } else if (chain[from] != chain[to]) {
      kept.push(make_pair(chain[from], chain[to]));
    } else if (load(component + from) == from) {
      store(component + chain[from], chain[from]);
    }
  });
}

// Notes the last phase that each vertex on the list lived to see.
extern "C" __global__ void record_phase(const i64* edges, i64 count, u8 phase, u8* phases) {
  for_each_index(count, [&](i64 i) {
    store(phases + first_of(edges[i]), phase);
    store(phases + second_of(edges[i]), phase);
  });
}

// Undoes the shrinking. A chain on no cycle falls back into its groups, each an SCC.
extern "C" __global__ void expand_groups(i64 n, const int* chain, const int* component,
                                         const u8* phases, int* group, i64* by_phase) {
  SumReducer swept(by_phase), handed_over(by_phase + 1);
  for_each_index(n, [&](i64 v) {
    const int link = chain[group[v]];
    if (component[link] != NONE) group[v] = component[link];
    swept.add(phases[link] == 1);
    handed_over.add(phases[link] == 2);
  });
}
