// Weighs each link of a clustering by how many records its loss would split off.
#include "bcc/forest.cuh"
#include "operators/operators.cuh"

// `ends` has each row's two records side by side. A row that fails becomes a self-loop, which no
// bridge is.
extern "C" __global__ void list_links(const int* ends, i64 rows, Maybe<const u8> passes,
                                      int* sources, int* targets) {
  for_each_index(rows, [&](i64 i) {
    sources[i] = ends[2 * i];
    targets[i] = ends[2 * i + (passes == nullptr || passes[i])];
  });
}

// For each vertex below a bridge, its parent and the size of the bridge's smaller side. For any
// other, NONE and 0. A subtree's interval has `positions` places for each of its vertices.
extern "C" __global__ void weigh_bridges(i64 n, const u32* node_words, const u32* last,
                                         int positions, const int* root, const i64* sizes,
                                         i64* bridges) {
  const TreeNode* nodes = as_nodes(node_words);
  for_each_index(n, [&](i64 v) {
    const TreeNode node = nodes[v];
    const int below = int((last[v] - node.first + 1) / positions);
    bridges[v] = node.parent != NONE && stays_under(node, int(v), nodes, last)
                     ? make_pair(node.parent, minimum(below, int(sizes[root[v]]) - below))
                     : make_pair(NONE, 0);
  });
}

extern "C" __global__ void weigh_links(const int* sources, const int* targets, i64 count,
                                       const i64* bridges, i64* splits_off, bool* is_bridge) {
  for_each_index(
      count,
      [&](i64 i) {
        const i64 one = bridges[sources[i]], other = bridges[targets[i]];
        const int weight = (first_of(one) == targets[i]) * second_of(one) +
                           (first_of(other) == sources[i]) * second_of(other);
        splits_off[i] = weight;
        is_bridge[i] = weight > 0;
      },
      [&](i64 i) { prefetch(bridges + sources[i]), prefetch(bridges + targets[i]); });
}
