// Roots a forest in parallel by an Euler tour, and takes minima and maxima over its subtrees.
//
// Vertex v owns the arcs 2v and 2v + 1, the two directions of the forest edge stored at v. A root
// owns an edge from a virtual vertex n instead, which makes one tour of the whole forest.
#include "bcc/forest.cuh"
#include "operators/operators.cuh"

constexpr u32 END = 0xffffffffu;

DEVICE i64 edge_at(i64 v, i64 n, const int* leader, const i64* forest) {
  return leader[v] == v ? make_pair(int(n), int(v)) : forest[v];
}

// Threads each arc on a list of its tail's arcs. `head` starts at END.
extern "C" __global__ void list_arcs(i64 n, const int* leader, const i64* forest, u32* head,
                                     u32* link) {
  for_each_index(n, [&](i64 v) {
    const i64 edge = edge_at(v, n, leader, forest);
    link[2 * v] = push_front(head, first_of(edge), u32(2 * v));
    link[2 * v + 1] = push_front(head, second_of(edge), u32(2 * v + 1));
  });
}

// The tour follows an arc by the one after its twin, round the list; but it ends at vertex n.
extern "C" __global__ void link_tour(i64 n, const int* leader, const i64* forest, const u32* head,
                                     u32* link) {
  for_each_index(n, [&](i64 v) {
    const i64 edge = edge_at(v, n, leader, forest);
    const u32 after_out = link[2 * v], after_back = link[2 * v + 1];
    link[2 * v] = after_back != END ? after_back : head[second_of(edge)];
    link[2 * v + 1] = after_out != END || first_of(edge) == n ? after_out : head[first_of(edge)];
  });
}

// One arc in each `span` starts a sublist. The hash keeps the sublists short on any numbering.
DEVICE u32 splitter_of(u32 sublist, u32 span) { return sublist * span + hash32(sublist) % span; }

// Walks each sublist, and replaces each arc's link by its step within the sublist. The last sublist
// is the one that opens the tour. `jump` receives the pair (next sublist, length).
extern "C" __global__ void rank_sublists(i64 n, i64 count, u32 span, const u32* head, u32* link,
                                         int* sublist_of, i64* jump) {
  for_each_index(count, [&](i64 sublist) {
    const auto ends_walk = [&](u32 arc) {
      return arc >= 2 * n || arc == splitter_of(arc / span, span);
    };
    const bool opens = sublist == count - 1;
    u32 arc = opens ? head[n] : splitter_of(u32(sublist), span), steps = 0;
    for (bool goes = opens ? !ends_walk(arc) : arc < 2 * n; goes; goes = !ends_walk(arc)) {
      const u32 next = link[arc];
      link[arc] = steps++;
      sublist_of[arc] = int(sublist);
      arc = next;
    }
    jump[sublist] = make_pair(arc < 2 * n ? int(arc / span) : NONE, int(steps));
  });
}

// One round of pointer jumping. In the end each length reaches to the end of the tour.
extern "C" __global__ void jump_pointers(const i64* jump, i64 count, i64* doubled) {
  for_each_index(count, [&](i64 i) {
    const i64 beyond = first_of(jump[i]) == NONE ? make_pair(NONE, 0) : jump[first_of(jump[i])];
    doubled[i] = make_pair(first_of(beyond), int(u32(jump[i]) + u32(beyond)));
  });
}

// Of an edge's two arcs, the earlier leads down to the child.
extern "C" __global__ void orient_edges(i64 n, const int* leader, const i64* forest,
                                        const u32* step, const int* sublist_of, const i64* jump,
                                        u32* node_words, u32* last) {
  const auto position = [&](i64 arc) {
    return u32(2 * n) - u32(jump[sublist_of[arc]]) + step[arc];
  };
  for_each_index(n, [&](i64 v) {
    const i64 edge = edge_at(v, n, leader, forest);
    const u32 out = position(2 * v), back = position(2 * v + 1), first = minimum(out, back);
    const int parent = out < back ? first_of(edge) : second_of(edge);
    const int child = out < back ? second_of(edge) : first_of(edge);
    as_nodes(node_words)[child] = {first, parent == n ? NONE : parent, first, first};
    last[child] = maximum(out, back);
  });
}

// A rmq of (low, high) over the tour's positions: each level sums up `fanout` of the one below.
struct LowHigh {
  u32 low = END, high = 0;

  DEVICE void add(i64 pair) {
    low = minimum(low, u32(first_of(pair)));
    high = maximum(high, u32(second_of(pair)));
  }
  DEVICE i64 pair() const { return make_pair(int(low), int(high)); }
};

extern "C" __global__ void fill_rmq_leaves(i64 n, const u32* node_words, const u32* last,
                                           i64* rmq) {
  for_each_index(n, [&](i64 v) {
    const TreeNode node = as_nodes(node_words)[v];
    rmq[node.first] = LowHigh{node.low, node.high}.pair();
    rmq[last[v]] = LowHigh{}.pair();
  });
}

extern "C" __global__ void build_rmq_level(const i64* below, i64 count, int fanout, i64* above) {
  for_each_index((count + fanout - 1) / fanout, [&](i64 i) {
    LowHigh range;
    for (i64 k = i * fanout; k < minimum(count, (i + 1) * fanout); ++k) range.add(below[k]);
    above[i] = range.pair();
  });
}

extern "C" __global__ void query_low_high(i64 n, const i64* rmq, u32 fanout, const u32* last,
                                          u32* node_words) {
  for_each_index(n, [&](i64 v) {
    TreeNode& node = as_nodes(node_words)[v];
    const i64* level = rmq;
    LowHigh range;
    for (u32 begin = node.first, end = last[v], size = u32(2 * n); begin < end;) {
      while (begin < end && begin % fanout != 0) range.add(level[begin++]);
      while (begin < end && end % fanout != 0) range.add(level[--end]);
      level += size;
      begin /= fanout, end /= fanout, size = (size - 1) / fanout + 1;
    }
    node.low = range.low;
    node.high = range.high;
  });
}
