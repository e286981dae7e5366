// The CPU's finish for SCC: an iterative path-based depth-first search (Gabow, 2000).
//
// A deep search waits on one cache miss after another. So a vertex's state and its short row share
// 16 bytes, and a step costs one miss where CSR arrays would cost three.
#include "core/operators.cuh"

namespace {

constexpr u32 UNSEEN = 0;
constexpr u32 GIANT = 1;           // The place at the bottom of the stack, for the pivot's SCC.
constexpr u32 DONE = 0x80000000u;  // Above every place. The other bits name the component.
constexpr int INLINE_EDGES = 3;
constexpr int HUGE_ROW = 0x7fffffff;

// row[2] is a third target, or else ~degree. A longer row has its offset in row[0] and row[1].
struct Node {
  u32 state;
  int row[INLINE_EDGES];
};

struct Frame {
  const int* next;
  const int* end;
  u32 place;
};

struct PathSearch {
  Csr graph;
  Node* nodes;
  int* stack;   // Vertices not yet in a component, by place.
  u32* bounds;  // The places where the open components begin, but for the last one.
  Frame* frames;
  const u32* expanded;
  bool numbered;
  runtime::Worker& worker = runtime::this_worker();
  u32 height = GIANT;
  u32 bound = GIANT;
  u32 oldest = GIANT;  // No place below this is open.
  u32 components = 0;
  u32 entered = 0;

  Frame enter(int v) {
    Node& node = nodes[v];
    node.state = ++height;
    stack[height] = v;
    *bounds++ = bound;
    bound = height;
    i64 degree = node.row[2] < 0 ? ~node.row[2] : INLINE_EDGES;
    const int* row = node.row;
    if (degree > INLINE_EDGES) {
      row = graph.targets + make_pair(node.row[0], node.row[1]);
      if (degree == HUGE_ROW) degree = graph.degree(v);
      for (i64 e = 1; e < least<i64>(degree, 8); ++e) prefetch(nodes + row[e]);
    } else {
      prefetch(nodes + node.row[1]);
      prefetch(nodes + greatest(node.row[2], 0));
    }
    return {row, row + degree, height};
  }

  void close_component() {
    int name = int(components++);
    if (!numbered) {
      name = stack[bound];
      for (u32 place = bound + 1; place <= height; ++place) name = least(name, stack[place]);
    }
    for (; height >= bound; --height) nodes[stack[height]].state = DONE | u32(name);
    bound = *--bounds;
  }

  // An expanded vertex that is known to be in the giant needs no more of its edges: they all lead
  // to reached vertices, each of which is searched in its turn.
  bool can_leave(const Frame& frame) const {
    return bound == GIANT && has_bit(expanded, stack[frame.place]);
  }

  // Returns false if it was interrupted.
  bool search(int root) {
    Frame* depth = frames;
    Frame frame = enter(root);
    for (;;) {
      if (++entered % 4096 == 0 && worker.interrupted()) return false;
      while (frame.next != frame.end) {
        const int to = *frame.next++;
        const u32 state = nodes[to].state;
        if (state == UNSEEN) {
          *depth++ = frame;
          frame = enter(to);
          if (height % 4096 == 0 && worker.interrupted()) return false;
        } else if (state < bound && state >= oldest) {
          while (state < bound) bound = *--bounds;
          if (can_leave(frame)) break;
        }
      }
      if (bound == frame.place) close_component();
      if (depth == frames) return true;
      frame = *--depth;
      if (can_leave(frame)) frame.next = frame.end;
    }
  }

  template <class Wanted>
  bool search_all(Wanted wanted) {
    for (i64 v = 0; v < graph.n; ++v) {
      if (v + 8 < graph.n) prefetch(nodes + nodes[v + 8].row[0]);
      if (nodes[v].state == UNSEEN && wanted(v) && !search(int(v))) return false;
    }
    return true;
  }
};

}  // namespace

extern "C" __global__ void pack_nodes(Csr graph, Maybe<const u32> joined, u32* node_words) {
  Node* nodes = reinterpret_cast<Node*>(node_words);
  const i64 edge_count = graph.offsets[graph.n];
  for_each_index(graph.n, [&](i64 v) {
    const i64 begin = graph.offsets[v], degree = graph.degree(v);
    Node node{joined && has_bit(joined, v) ? GIANT : UNSEEN, {0, 0, 0}};
    if (degree > INLINE_EDGES) {
      node.row[0] = first_of(begin);
      node.row[1] = second_of(begin);
    } else if (begin + INLINE_EDGES <= edge_count) {
      std::memcpy(node.row, graph.targets + begin, sizeof node.row);
    } else {
      for (i64 e = 0; e < degree; ++e) node.row[e] = graph.targets[begin + e];
    }
    if (degree != INLINE_EDGES) node.row[2] = ~int(least<i64>(degree, HUGE_ROW));
    nodes[v] = node;
  });
}

// Serial. With a pivot, the vertices that it reaches are searched first, as if they were children
// of the joined set. A component is named by its smallest vertex or, if `numbered`, by the order of
// closing, which is reverse topological. `result` receives the count and the giant's name.
extern "C" __global__ void search_paths(Csr graph, Maybe<const u32> expanded,
                                        Maybe<const u32> found, bool numbered, u32* node_words,
                                        int* stack, u32* bounds, i64* frame_words, i64* result) {
  static_assert(sizeof(Node) == 4 * sizeof(u32) && sizeof(Frame) == 3 * sizeof(i64));
  Node* nodes = reinterpret_cast<Node*>(node_words);
  PathSearch paths{graph,    nodes,   stack, bounds, reinterpret_cast<Frame*>(frame_words),
                   expanded, numbered};
  if (expanded != nullptr) {
    if (!paths.search_all([&](i64 v) { return has_bit(expanded, v) || has_bit(found, v); })) return;
    for (; paths.height > GIANT; --paths.height) nodes[stack[paths.height]].state = GIANT;
    i64 smallest = 0;
    while (nodes[smallest].state != GIANT) ++smallest;
    result[1] = numbered ? paths.components : smallest;
    ++paths.components;
  }
  paths.oldest = GIANT + 1;
  if (paths.search_all([](i64) { return true; })) result[0] = paths.components;
}

extern "C" __global__ void unpack_nodes(const u32* node_words, i64 n, int giant, int* names,
                                        i64* giant_size) {
  const Node* nodes = reinterpret_cast<const Node*>(node_words);
  Tally members(giant_size);
  for_each_index(n, [&](i64 v) {
    const bool in_giant = nodes[v].state == GIANT;
    names[v] = in_giant ? giant : int(nodes[v].state & ~DONE);
    members.add(in_giant);
  });
}
