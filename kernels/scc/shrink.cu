// Shrinks what the giant leaves to a short list of edges, without changing which of them lie on
// cycles: by 2-cycles, by trimming, and by the T1 and T2 reductions of Hecht and Ullman (1972).
//
// Every cycle through a vertex with one predecessor passes through that predecessor. So such
// vertices form trees, each of which can stand as its root. A vertex lies in the root's SCC if one
// of its descendants has an edge into that SCC, and is otherwise an SCC by itself.
#include "primitives/neighbours.cuh"
#include "primitives/union_find.cuh"

// Looking for the way back is quadratic in the degrees, and missing a 2-cycle costs only sweeps.
constexpr int MAX_FORWARD_EDGES = 6;
constexpr int MAX_BACKWARD_EDGES = 48;
constexpr int MAX_CLIMBED_VERTICES = 32;  // By one thread, before pointer jumping takes over.

// Two vertices with an edge each way share an SCC.
extern "C" __global__ void unite_mutual_pairs(Csr graph, const u32* joined, int* group) {
  for_each_index(graph.n, [&](i64 v) {
    if (has_bit(joined, v)) return;
    const i64 end = minimum(graph.offsets[v + 1], graph.offsets[v] + MAX_FORWARD_EDGES);
    NO_UNROLL
    for (i64 e = graph.offsets[v]; e < end; ++e) {
      const int other = graph.targets[e];
      if (has_bit(joined, other)) continue;
      i64 back = graph.offsets[other];
      const i64 stop = minimum(graph.offsets[other + 1], back + MAX_BACKWARD_EDGES);
      NO_UNROLL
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
  const auto is_open = [&](int v) { return settled == nullptr || !has_bit(settled, v); };
  for_each_edge(graph, rows_where(graph, is_open), [&](int from, int to) {
    if (!is_open(to) || group[from] == group[to]) return;
    if (reached != nullptr && has_bit(reached, from) != has_bit(reached, to)) return;
    collected.add(group[from], group[to]);
  });
}

// Both arrays start as NONE. `parent` receives a vertex's sole predecessor, or MANY.
extern "C" __global__ void record_predecessors(const i64* edges, i64 count, int* parent,
                                               int* has_successor) {
  for_each_index(count, [&](i64 i) {
    store(has_successor + first_of(edges[i]), 1);
    record_sole_neighbour(parent + second_of(edges[i]), first_of(edges[i]));
  });
}

// Leaves `parent` as NONE at a vertex that is trimmed, and MANY at a root. The union that finds its
// ends together already has closed a ring of parents, and so its vertex becomes the root.
extern "C" __global__ void unite_trees(i64 n, const int* has_successor, int* parent, int* tree) {
  for_each_index(n, [&](i64 v) {
    if (has_successor[v] == NONE) parent[v] = NONE;
    if (parent[v] >= 0 && unite(tree, int(v), parent[v]) == NONE) parent[v] = MANY;
  });
}

// `root_of` is indexed by the trees' own leaders. A tree whose root is trimmed goes with it.
extern "C" __global__ void mark_tree_roots(i64 n, const int* parent, int* tree, int* root_of,
                                           RankedSet roots) {
  mark_each(n, roots, [&](i64 v) {
    if (parent[v] < 0) root_of[find_root(tree, int(v))] = parent[v] == MANY ? int(v) : NONE;
    return parent[v] == MANY;
  });
}

// A vertex's place in the next graph: its root's rank; or, below the root, the mirror of that in
// NONE.
DEVICE int mirror(int place) { return 2 * NONE - place; }

extern "C" __global__ void place_trees(i64 n, int* tree, const int* root_of, RankedSet roots,
                                       const int* names, int* place, int* next_names) {
  for_each_index(n, [&](i64 v) {
    const int root = root_of[find_root(tree, int(v))];
    const int rank = root == NONE ? NONE : int(roots.rank(root));
    place[v] = root == v ? rank : mirror(rank);
    if (root == v) next_names[rank] = names[v];
  });
}

// The next graph is reversed, which changes no SCC, so that sole successors have their turn.
extern "C" __global__ void contract_trees(const i64* edges, i64 count, const int* place,
                                          PairQueue next, i64* exit_count) {
  Appender<i64> kept(next);
  SumReducer exits(exit_count);
  for_each_index(count, [&](i64 i) {
    const int from = place[first_of(edges[i])], to = place[second_of(edges[i])];
    if (from == NONE || to < 0) return;
    exits.add(from < 0);
    const int source = from < 0 ? mirror(from) : from;
    if (source != to) kept.push(make_pair(to, source));
  });
}

// An exit is an edge from below a root to a root, as the pair (vertex, next vertex).
extern "C" __global__ void collect_exits(const i64* edges, i64 count, const int* place,
                                         PairQueue exits) {
  Appender<i64> noted(exits);
  for_each_index(count, [&](i64 i) {
    if (place[first_of(edges[i])] >= NONE) return;
    const int to = place[second_of(edges[i])];
    if (to >= 0) noted.push(make_pair(first_of(edges[i]), to));
  });
}

// `leader` starts as each vertex's own name, and `next_leader` names the SCCs of the next graph.
extern "C" __global__ void expand_roots(i64 n, const int* place, const int* next_leader,
                                        int* leader) {
  for_each_index(n, [&](i64 v) {
    if (place[v] >= 0) leader[v] = next_leader[place[v]];
  });
}

// A climb stops where another has passed, since that one goes on to the root or says
// `is_cut_short`.
extern "C" __global__ void climb_from_exits(const i64* exits, i64 count, const int* place,
                                            const int* parent, const int* next_leader, int* leader,
                                            i64* is_cut_short) {
  for_each_index(count, [&](i64 i) {
    int v = first_of(exits[i]);
    const int name = next_leader[second_of(exits[i])];
    if (next_leader[mirror(place[v])] != name) return;
    NO_UNROLL
    for (int step = 0; load(leader + v) != name; v = parent[v], ++step) {
      if (step == MAX_CLIMBED_VERTICES) return store(is_cut_short, i64(1));
      store(leader + v, name);
    }
  });
}

// One round of pointer jumping, which doubles how far every climb has come.
extern "C" __global__ void climb_by_jumping(i64 n, const int* place, const int* next_leader,
                                            const int* jump, int* doubled, int* leader,
                                            i64* changed) {
  for_each_index(n, [&](i64 v) {
    const int above = jump[v];
    doubled[v] = above < 0 ? NONE : jump[above];
    if (above < 0 || place[v] == NONE) return;
    const int name = next_leader[mirror(place[v])];
    if (load(leader + v) != name || load(leader + above) == name) return;
    store(leader + above, name);
    store(changed, i64(1));
  });
}
