// Serial passes that peel a forest or a DAG from its leaves, which is how a CPU does it fastest.
#include "core/operators.cuh"
#include "core/tree.cuh"

namespace {

constexpr int QUEUED = 16;    // Leaves kept waiting, so that their cache misses overlap.
constexpr int SCANNED = 128;  // Vertices searched for leaves at once, to spare mispredicted exits.

// Calls body(i) for each i below count, in order, unless the launch is interrupted.
template <class Body>
bool in_order(i64 count, Body body) {
  for_each_index(count, body);
  return !runtime::this_worker().interrupted();
}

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
    if (v + QUEUED < n && leader[v + QUEUED] != v + QUEUED) {
      prefetch(nodes + first_of(forest[v + QUEUED]));
      prefetch(nodes + second_of(forest[v + QUEUED]));
    }
    if (leader[v] == v) return add_neighbour(int(v), NONE);
    add_neighbour(first_of(forest[v]), second_of(forest[v]));
    add_neighbour(second_of(forest[v]), first_of(forest[v]));
  });
  if (!counted) return;

  // Leaves are taken in the order of their ids, which keeps a graph with local ids in cache.
  i64 scanned = 0, queued = 0;
  in_order(n, [&](i64 done) {
    while (queued - done < QUEUED && scanned < n) {
      for (const i64 end = least(n, scanned + SCANNED); scanned < end; ++scanned) {
        order[queued] = int(scanned);
        queued += nodes[scanned].low == 1;
      }
    }
    prefetch(nodes + nodes[order[least(done + QUEUED / 2, queued - 1)]].parent);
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

extern "C" __serial__ void number_forest(i64 n, const int* order, u32* node_words, u32* last) {
  TreeNode* nodes = as_nodes(node_words);
  u32 numbered = 0;
  in_order(n, [&](i64 k) {
    const i64 i = n - 1 - k;
    if (i >= 2 * QUEUED) {
      prefetch(nodes + order[i - 2 * QUEUED]);
      prefetch(last + order[i - 2 * QUEUED]);
      prefetch(nodes + nodes[order[i - QUEUED]].parent);
    }
    TreeNode& node = nodes[order[i]];
    node.first += node.parent == NONE ? numbered : nodes[node.parent].first;
    if (node.parent == NONE) numbered += node.high + 1;
    last[order[i]] = node.first + node.high;
    node.low = node.high = node.first;
  });
}

extern "C" __serial__ void gather_extents(i64 n, const int* order, u32* node_words) {
  TreeNode* nodes = as_nodes(node_words);
  in_order(n, [&](i64 i) {
    if (i + 2 * QUEUED < n) {
      prefetch(nodes + order[i + 2 * QUEUED]);
      prefetch(nodes + nodes[order[i + QUEUED]].parent);
    }
    const TreeNode& node = nodes[order[i]];
    if (node.parent == NONE) return;
    nodes[node.parent].low = least(nodes[node.parent].low, node.low);
    nodes[node.parent].high = greatest(nodes[node.parent].high, node.high);
  });
}

// Kahn's algorithm. `waiting` starts as the in-degrees, and `depth` at 0. The queue is in order of
// depth, so the predecessor that releases a vertex is its deepest.
extern "C" __serial__ void peel_dag(Csr dag, i64* waiting, int* queue, int* depth) {
  i64 queued = 0;
  const bool seeded = in_order(dag.n, [&](i64 v) {
    if (waiting[v] == 0) queue[queued++] = int(v);
  });
  if (!seeded) return;
  in_order(dag.n, [&](i64 i) {
    for (i64 e = dag.offsets[queue[i]]; e < dag.offsets[queue[i] + 1]; ++e) {
      const int to = dag.targets[e];
      if (--waiting[to] != 0) continue;
      depth[to] = depth[queue[i]] + 1;
      queue[queued++] = to;
    }
  });
}
