// Trims of SCCs with one, two or three vertices (Ji, Liu and Huang, iSpan, SC 2018), on the labels
// of primitives/bfs.cu. A pass only writes verdicts, so no thread sees half of an SCC settled.
#include "operators/operators.cuh"

constexpr int MAX_TRIMMED_DEGREE = 32;  // A vertex with a longer row is left to the searches.

// Stamps the vertices that have an edge to another in their subgraph.
extern "C" __global__ void mark_nontrivial(Csr graph, const int* label, int* verdict, int expected,
                                           int stamp) {
  const auto rows =
      rows_where(graph, [&](int v) { return label[v] >= 0 && load(verdict + v) == expected; });
  find_edge(
      graph, rows, [&](int from, int to) { return to != from && label[to] == label[from]; },
      [&](int v) { store(verdict + v, stamp); });
}

// The vertices that one start can reach, while there are at most three.
struct SmallClosure {
  int start, second = NONE, third = NONE;
  u32 edges = 0;  // Bit 3 * i + j: member i has an edge to member j.

  DEVICE bool add_row(const Csr& graph, const int* label, int member, int v) {
    if (graph.degree(v) > MAX_TRIMMED_DEGREE) return false;
    for (i64 e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
      const int to = graph.targets[e];
      if (label[to] != label[start]) continue;
      if (to != start && second == NONE) second = to;
      if (to != start && to != second && third == NONE) third = to;
      if (to != start && to != second && to != third) return false;
      edges |= 1u << (3 * member + (to == start ? 0 : to == second ? 1 : 2));
    }
    return true;
  }
  DEVICE bool has(int from, int to) const { return edges >> (3 * from + to) & 1; }
  DEVICE bool returns(int from, int via) const {
    return has(from, 0) || (has(from, via) && has(via, 0));
  }
};

// A closure whose members all reach its start is an SCC. Each member finds the same one for itself.
extern "C" __global__ void find_small_sccs(Csr graph, const int* remaining, i64 count,
                                           const int* label, int* verdict) {
  for_each_index(count, [&](i64 i) {
    SmallClosure closure{remaining[i]};
    int smallest = closure.start;
    if (!closure.add_row(graph, label, 0, closure.start)) return;
    if (closure.second != NONE && !closure.add_row(graph, label, 1, closure.second)) return;
    if (closure.third != NONE && !closure.add_row(graph, label, 2, closure.third)) return;
    if (closure.second != NONE) {
      if (!closure.returns(1, 2)) return;
      smallest = minimum(smallest, closure.second);
    }
    if (closure.third != NONE) {
      if (!closure.returns(2, 1)) return;
      smallest = minimum(smallest, closure.third);
    }
    verdict[closure.start] = smallest;
  });
}

// A verdict is `survivor`, a pivot, or a lesser stamp for a vertex that is an SCC by itself.
extern "C" __global__ void settle_trimmed(const int* remaining, i64 count, int survivor,
                                          int* verdict, int* label) {
  for_each_index(count, [&](i64 i) {
    const int v = remaining[i];
    if (verdict[v] != survivor) label[v] = verdict[v] >= 0 ? ~verdict[v] : ~v;
    verdict[v] = NONE;
  });
}
