// The vertices of least and greatest degree, and those with too few neighbours, which Aquila (Ji
// and Huang, HPDC 2020, section 4) trims.
#include "operators/operators.cuh"
#include "primitives/neighbours.cuh"

// The vertex of lowest degree, as the pair (cap - degree, vertex).
extern "C" __global__ void find_min_degree(Csr graph, int cap, i64* best) {
  MaxReducer peak(best);
  for_each_index(graph.n, [&](i64 v) {
    peak.offer(make_pair(cap - int(minimum<i64>(graph.degree(v), cap)), int(v)));
  });
}

// Notes the neighbours, by edges of either direction, of the vertices from `start` on.
extern "C" __global__ void record_window_neighbours(Csr graph, int start, u32 width, int* sole) {
  const auto note = [&](int v, int other) {
    if (v != other) record_sole_neighbour(sole + (v - start), other);
  };
  for_each_edge(graph, rows_where(graph, [&](int v) { return u32(v - start) < width; }), note);
  for_each_edge_into(
      graph, [&](int to) { return u32(to - start) < width; },
      [&](int from, int to) {
        note(to, from);
        return false;
      });
}

extern "C" __global__ void count_isolated(const int* sole, i64 count, bool with_leaves,
                                          i64* lonely) {
  SumReducer found(lonely);
  for_each_index(count, [&](i64 i) { found.add(with_leaves ? sole[i] != MANY : sole[i] == NONE); });
}

// The vertex of highest degree, as the pair (degree, ~vertex), which makes the lowest id win a tie.
extern "C" __global__ void find_max_degree(Csr graph, i64* best) {
  MaxReducer peak(best);
  for_each_index(graph.n, [&](i64 v) {
    peak.offer(make_pair(int(minimum<i64>(graph.degree(v), 0x7fffffff)), ~int(v)));
  });
}

extern "C" __global__ void list_degrees(Csr graph, int cap, int* degrees) {
  for_each_index(graph.n, [&](i64 v) { degrees[v] = int(minimum<i64>(graph.degree(v), cap)); });
}
