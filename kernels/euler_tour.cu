// Roots a forest on the GPU by an Euler tour, and takes minima and maxima over its subtrees.
//
// Vertex v owns the arcs 2v and 2v + 1, the two directions of the forest edge stored at v. A root
// owns an edge from a virtual vertex n instead, which makes one tour of the whole forest.
#include "core/operators.cuh"
#include "core/tree.cuh"

constexpr u32 END = 0xffffffffu;

DEVICE i64 edge_at(i64 v, i64 n, const int* leader, const i64* forest) {
  return leader[v] == v ? make_pair(int(n), int(v)) : forest[v];
}

// Threads each arc on a list of its tail's arcs. `head` starts at END.
extern "C" __global__ void list_arcs(i64 n, const int* leader, const i64* forest, u32* head,
                                     u32* link) {
  for_each_index(n, [&](i64 v) {
    const i64 edge = edge_at(v, n, leader, forest);
    link[2 * v] = exchange(head + first_of(edge), u32(2 * v));
    link[2 * v + 1] = exchange(head + second_of(edge), u32(2 * v + 1));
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

// One arc in each `span` starts a stretch. The hash keeps the stretches short on any numbering.
DEVICE u32 stretch_start(u32 stretch, u32 span) {
  return stretch * span + scramble(stretch) % span;
}

// Walks each stretch, and replaces each arc's link by its step within the stretch. The last stretch
// is the one that opens the tour. `jump` receives the pair (next stretch, length).
extern "C" __global__ void walk_stretches(i64 n, i64 count, u32 span, const u32* head, u32* link,
                                          int* stretch_of, i64* jump) {
  for_each_index(count, [&](i64 stretch) {
    const auto ends_walk = [&](u32 arc) {
      return arc >= 2 * n || arc == stretch_start(arc / span, span);
    };
    const bool opens = stretch == count - 1;
    u32 arc = opens ? head[n] : stretch_start(u32(stretch), span), steps = 0;
    for (bool goes = opens ? !ends_walk(arc) : arc < 2 * n; goes; goes = !ends_walk(arc)) {
      const u32 next = link[arc];
      link[arc] = steps++;
      stretch_of[arc] = int(stretch);
      arc = next;
    }
    jump[stretch] = make_pair(arc < 2 * n ? int(arc / span) : NONE, int(steps));
  });
}

// One round of pointer jumping. In the end each length reaches to the end of the tour.
extern "C" __global__ void double_jumps(const i64* jump, i64 count, i64* doubled) {
  for_each_index(count, [&](i64 i) {
    const i64 beyond = first_of(jump[i]) == NONE ? make_pair(NONE, 0) : jump[first_of(jump[i])];
    doubled[i] = make_pair(first_of(beyond), int(u32(jump[i]) + u32(beyond)));
  });
}

// Of an edge's two arcs, the earlier leads down to the child.
extern "C" __global__ void orient_edges(i64 n, const int* leader, const i64* forest,
                                        const u32* step, const int* stretch_of, const i64* jump,
                                        u32* node_words, u32* last) {
  const auto position = [&](i64 arc) {
    return u32(2 * n) - u32(jump[stretch_of[arc]]) + step[arc];
  };
  for_each_index(n, [&](i64 v) {
    const i64 edge = edge_at(v, n, leader, forest);
    const u32 out = position(2 * v), back = position(2 * v + 1), first = least(out, back);
    const int parent = out < back ? first_of(edge) : second_of(edge);
    const int child = out < back ? second_of(edge) : first_of(edge);
    as_nodes(node_words)[child] = {first, parent == n ? NONE : parent, first, first};
    last[child] = greatest(out, back);
  });
}

// A pyramid of (low, high) over the tour's positions: each level sums up `fanout` of the one below.
struct Extent {
  u32 low = END, high = 0;

  DEVICE void add(i64 pair) {
    low = least(low, u32(first_of(pair)));
    high = greatest(high, u32(second_of(pair)));
  }
  DEVICE i64 pair() const { return make_pair(int(low), int(high)); }
};

extern "C" __global__ void lay_extents(i64 n, const u32* node_words, const u32* last,
                                       i64* pyramid) {
  for_each_index(n, [&](i64 v) {
    const TreeNode node = as_nodes(node_words)[v];
    pyramid[node.first] = Extent{node.low, node.high}.pair();
    pyramid[last[v]] = Extent{}.pair();
  });
}

extern "C" __global__ void raise_extents(const i64* below, i64 count, int fanout, i64* above) {
  for_each_index((count + fanout - 1) / fanout, [&](i64 i) {
    Extent extent;
    for (i64 k = i * fanout; k < least(count, (i + 1) * fanout); ++k) extent.add(below[k]);
    above[i] = extent.pair();
  });
}

extern "C" __global__ void query_extents(i64 n, const i64* pyramid, u32 fanout, const u32* last,
                                         u32* node_words) {
  for_each_index(n, [&](i64 v) {
    TreeNode& node = as_nodes(node_words)[v];
    const i64* level = pyramid;
    Extent extent;
    for (u32 begin = node.first, end = last[v], size = u32(2 * n); begin < end;) {
      while (begin < end && begin % fanout != 0) extent.add(level[begin++]);
      while (begin < end && end % fanout != 0) extent.add(level[--end]);
      level += size;
      begin /= fanout, end /= fanout, size = (size - 1) / fanout + 1;
    }
    node.low = extent.low;
    node.high = extent.high;
  });
}
