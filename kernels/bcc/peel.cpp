// Roots a spanning forest on the CPU, and gathers low and high over its subtrees, by peeling its
// leaves one by one. A GPU, or a CPU with many threads, ranks an Euler tour instead.
#include "bcc/forest.cuh"
#include "operators/operators.cuh"

namespace {

constexpr int WAITING_LEAVES = 16;  // Leaves kept waiting, so that their cache misses overlap.
constexpr int VERTICES_PER_SCAN =
    128;  // Vertices searched for leaves at once, to spare mispredicted exits.

}  // namespace

// By all threads, which share the page faults of the new array.
extern "C" __global__ void clear_nodes(i64 n, u32* node_words) {
  for_each_index(n, [&](i64 v) { as_nodes(node_words)[v] = {}; });
}

// Until the forest is rooted, `parent` is the XOR of a vertex's neighbours that are left, `low` how
// many those are, and `high` the size of what has been peeled onto it. A root counts one neighbour
// more, NONE, which never goes. `order` receives the vertices, children first.
extern "C" __serial__ void peel_forest(i64 n, const int* leader, const i64* forest, u32* node_words,
                                       int* order) {
  TreeNode* nodes = as_nodes(node_words);
  const auto add_neighbour = [&](int v, int other) {
    nodes[v].parent ^= other;
    ++nodes[v].low;
  };
  const bool counted = in_order(n, [&](i64 v) {
    if (v + WAITING_LEAVES < n && leader[v + WAITING_LEAVES] != v + WAITING_LEAVES) {
      prefetch(nodes + first_of(forest[v + WAITING_LEAVES]));
      prefetch(nodes + second_of(forest[v + WAITING_LEAVES]));
    }
    if (leader[v] == v) return add_neighbour(int(v), NONE);
    add_neighbour(first_of(forest[v]), second_of(forest[v]));
    add_neighbour(second_of(forest[v]), first_of(forest[v]));
  });
  if (!counted) return;

  // Leaves are taken in the order of their ids, which keeps a graph with local ids in cache.
  i64 scanned = 0, queued = 0;
  in_order(n, [&](i64 done) {
    while (queued - done < WAITING_LEAVES && scanned < n) {
      for (const i64 end = minimum(n, scanned + VERTICES_PER_SCAN); scanned < end; ++scanned) {
        order[queued] = int(scanned);
        queued += nodes[scanned].low == 1;
      }
    }
    prefetch(nodes + nodes[order[minimum(done + WAITING_LEAVES / 2, queued - 1)]].parent);
    TreeNode& leaf = nodes[order[done]];
    if (leaf.parent == NONE) return;
    TreeNode& parent = nodes[leaf.parent];
    leaf.first = parent.high + 1;  // For now, counted from the parent's.
    parent.high += leaf.high + 1;
    parent.parent ^= order[done];
    order[queued] = leaf.parent;
    queued += (--parent.low == 1) & (leaf.parent < scanned);
  });
}

extern "C" __serial__ void number_preorder(i64 n, const int* order, u32* node_words, u32* last) {
  TreeNode* nodes = as_nodes(node_words);
  u32 numbered = 0;
  in_order(n, [&](i64 k) {
    const i64 i = n - 1 - k;
    if (i >= 2 * WAITING_LEAVES) {
      prefetch(nodes + order[i - 2 * WAITING_LEAVES]);
      prefetch(last + order[i - 2 * WAITING_LEAVES]);
      prefetch(nodes + nodes[order[i - WAITING_LEAVES]].parent);
    }
    TreeNode& node = nodes[order[i]];
    node.first += node.parent == NONE ? numbered : nodes[node.parent].first;
    if (node.parent == NONE) numbered += node.high + 1;
    last[order[i]] = node.first + node.high;
    node.low = node.high = node.first;
  });
}

extern "C" __serial__ void propagate_low_high(i64 n, const int* order, u32* node_words) {
  TreeNode* nodes = as_nodes(node_words);
  in_order(n, [&](i64 i) {
    if (i + 2 * WAITING_LEAVES < n) {
      prefetch(nodes + order[i + 2 * WAITING_LEAVES]);
      prefetch(nodes + nodes[order[i + WAITING_LEAVES]].parent);
    }
    const TreeNode& node = nodes[order[i]];
    if (node.parent == NONE) return;
    nodes[node.parent].low = minimum(nodes[node.parent].low, node.low);
    nodes[node.parent].high = maximum(nodes[node.parent].high, node.high);
  });
}
