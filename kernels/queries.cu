// Cheap ways to answer a question without a whole decomposition (Ji and Huang, Aquila, HPDC 2020,
// section 3), and the kernels behind subgraphs and topological orders.
#include "core/neighbours.cuh"
#include "core/operators.cuh"

// The vertex of lowest degree, as the pair (cap - degree, vertex).
extern "C" __global__ void find_least_degree(Csr graph, int cap, i64* best) {
  Peak peak(best);
  for_each_index(graph.n, [&](i64 v) {
    peak.offer(make_pair(cap - int(least<i64>(graph.degree(v), cap)), int(v)));
  });
}

// Notes the neighbours, by edges of either direction, of the vertices from `start` on.
extern "C" __global__ void note_window(Csr graph, int start, u32 width, int* sole) {
  const auto note = [&](int v, int other) {
    if (v != other) note_neighbour(sole + (v - start), other);
  };
  for_each_edge(graph, listed_rows(width, [&](i64 i) { return start + int(i); }), note);
  for_each_edge_into(
      graph, [&](int to) { return u32(to - start) < width; },
      [&](int from, int to) {
        note(to, from);
        return false;
      });
}

extern "C" __global__ void count_lonely(const int* sole, i64 count, bool with_leaves, i64* lonely) {
  Tally found(lonely);
  for_each_index(count, [&](i64 i) { found.add(with_leaves ? sole[i] != MANY : sole[i] == NONE); });
}

extern "C" __global__ void find_way_in(Csr graph, const u32* members, i64* found) {
  for_each_edge_into(
      graph, [&](int to) { return has_bit(members, to); },
      [&](int from, int) {
        if (!has_bit(members, from)) store(found, i64(1));
        return true;
      });
}

// The pair (size, ~index), so that the lowest index wins a tie.
extern "C" __global__ void find_largest(const i64* sizes, i64 count, i64* best) {
  Peak peak(best);
  for_each_index(count, [&](i64 i) { peak.offer(make_pair(int(sizes[i]), ~int(i))); });
}

extern "C" __global__ void set_bits(const int* ids, i64 count, u32* bits) {
  for_each_index(count, [&](i64 i) { set_bit(bits, ids[i]); });
}

// The edges within a set, by their ends' ranks in it.
extern "C" __global__ void collect_induced(Csr graph, RankedSet kept, bool counting,
                                           PairQueue edges) {
  EdgeCollector collected(edges, counting);
  const auto rows = flagged_rows(graph, [&](i64 w) { return kept.bits[w]; });
  for_each_edge(graph, rows, [&](int from, int to) {
    if (kept.has(to)) collected.add(int(kept.rank(from)), int(kept.rank(to)));
  });
}

extern "C" __global__ void queue_sources(const i64* waiting, i64 n, Queue sources) {
  Appender<int> queued(sources);
  for_each_index(n, [&](i64 v) {
    if (waiting[v] == 0) queued.push(int(v));
  });
}

// One level of Kahn's algorithm. The edge that arrives last releases its target.
extern "C" __global__ void release_level(Csr dag, Queue frontier, Queue next, i64* waiting,
                                         int* depth) {
  spread(dag, frontier, next, false, [&](int from, int to) {
    if (fetch_add(waiting + to, i64(-1)) != 1) return false;
    depth[to] = depth[from] + 1;
    return true;
  });
}

// Numbers the vertices from the end of an order.
extern "C" __global__ void number_backwards(const int* order, i64 n, int* number) {
  for_each_index(n, [&](i64 i) { number[order[i]] = int(n - 1 - i); });
}
