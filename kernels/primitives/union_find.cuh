// Lock-free union-find, and the two passes of Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018).
//
// A root is hooked only under a vertex that precedes it, so no cycle can form. Any other store to
// parent[v] writes one of v's ancestors, so whichever of two racing stores lands is right. A stale
// parent is an ancestor too, and a failed compare-and-swap goes on from the value that it returned.
#pragma once
#include "operators/operators.cuh"

constexpr int SAMPLED_EDGES = 2;  // For each vertex: enough for a giant to show, if there is one.

DEVICE bool precedes(int a, int b) { return HOOK_BY_HASH ? hash32(a) < hash32(b) : a < b; }

// Halves the path as it goes.
DEVICE int find_root(int* parent, int v) {
  for (;;) {
    const int up = load_cached(parent + v);
    const int above = load_cached(parent + up);
    if (up == above) return up;
    store(parent + v, above);
    v = above;
  }
}

// Unites the sets of two vertices that were roots when last seen, and leaves in `root` an ancestor
// of both. Returns the root that was hooked, or NONE if the two were together already.
DEVICE int unite_roots(int* parent, int& root, int other) {
  while (root != other) {
    const int hooked = precedes(root, other) ? other : root;
    root ^= other ^ hooked;
    // Many threads may want to hook one root. Most find out without an atomic that they are late.
    const bool tries = is_first_with(hooked);
    int found = load(parent + hooked);
    if (tries && found == hooked) {
      found = compare_and_swap(parent + hooked, hooked, root);
      if (found == hooked) return hooked;
    }
    root = find_root(parent, root);
    other = find_root(parent, found);
  }
  return NONE;
}

DEVICE int unite(int* parent, int a, int b) {
  a = find_root(parent, a);
  return unite_roots(parent, a, find_root(parent, b));
}

// A hint that fetches a vertex's parent and, some calls later when that has come, its grandparent.
struct ParentHint {
  static constexpr u32 DELAY_CALLS = 8;
  const int* parent;
  int recent[DELAY_CALLS] = {};
  u32 calls = 0;

  DEVICE void operator()(i64 v) {
    int& earlier = recent[calls++ % DELAY_CALLS];
    prefetch(parent + load(parent + earlier));
    prefetch(parent + v);
    earlier = int(v);
  }
};

// link(from, to) for the first edges of each vertex.
template <class Link, class Hint = NoHint>
DEVICE void link_sample(const Csr& graph, int* parent, Link link, Hint also = {}) {
  ParentHint hint{parent};
  const auto for_each_sampled = [&](i64 v, auto visit) {
    const i64 end = minimum(graph.offsets[v + 1], graph.offsets[v] + SAMPLED_EDGES);
    NO_UNROLL
    for (i64 e = graph.offsets[v]; e < end; ++e) visit(graph.targets[e]);
  };
  for_each_index(
      graph.n, [&](i64 v) { for_each_sampled(v, [&](int to) { link(int(v), to); }); },
      [&](i64 v) {
        prefetch(graph.targets + graph.offsets[minimum(v + 16, graph.n)]);
        for_each_sampled(v, [&](int to) {
          hint(to);
          also(to);
        });
      });
}

// link(from, to) for each edge that may still join two sets. An edge into the giant may be stored
// only in the giant's rows, so those are read too; but a bitmap answers for most of them.
template <class Link, class Hint = NoHint>
DEVICE void link_rest(const Csr& graph, const u32* giant, Staged outside, int* parent, Link link,
                      Hint also = {}) {
  const auto up = [=](u32 v) { return load_cached(parent + v); };
  const auto fetch_parent = [=](u32 v) { prefetch(parent + v); };
  // The unions of this pass leave many parents in a set unequal, but few ancestors three steps up.
  // Testing those saves no reads, only the mispredicted branches of a union with nothing to do.
  const auto link_apart = [&](int from, int to) {
    if (!PREDICTS_BRANCHES || up(up(up(from))) != up(up(up(to)))) link(from, to);
  };
  if (giant != nullptr) {
    for_each_edge_outside(graph, giant, outside, link_apart, [&](u32 to) {
      fetch_parent(to);
      also(to);
    });
  } else {
    for_each_edge_where(
        graph, [=](int from, int to) { return up(from) != up(to); }, fetch_parent, link_apart,
        [&](u32 from, u32 to) {
          const int a = up(from), b = up(to);
          fetch_parent(minimum(a, b));
          prefetch_to_write(parent + maximum(a, b));
          also(to);
        },
        [=](u32 from, u32 to) {
          fetch_parent(up(up(from)));
          fetch_parent(up(up(to)));
        });
  }
}
