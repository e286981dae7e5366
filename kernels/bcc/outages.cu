// What each failure cuts off, as sums over the intervals of a rooted forest.
//
// `running` is the running sum of the weights by their vertices' positions, after one leading zero.
// `root` is the vertex whose piece stays, or NONE.
#include "bcc/forest.cuh"
#include "operators/operators.cuh"

struct WeighedForest {
  const TreeNode* nodes;
  const u32* last;
  const i64* running;
  int root;

  DEVICE i64 subtree(int v) const { return running[i64(last[v]) + 1] - running[nodes[v].first]; }
  DEVICE bool holds_root(int v) const {
    return root != NONE && nodes[root].first >= nodes[v].first && nodes[root].first <= last[v];
  }
};

constexpr i64 NO_PIECE = i64(u64(1) << 63);

extern "C" __global__ void place_weights(i64 n, const u32* node_words, Maybe<const i64> weights,
                                         i64* running) {
  const TreeNode* nodes = as_nodes(node_words);
  for_each_index(
      n, [&](i64 v) { running[i64(nodes[v].first) + 1] = weights == nullptr ? 1 : weights[v]; });
}

// When a block's head fails, the subtrees of its children in that block are one piece. The leader
// of the block's group keeps the piece's weight, which starts at 0, and its head, which starts as
// NONE. A head keeps the leader of the piece that has the root.
extern "C" __global__ void weigh_pieces(i64 n, const u32* node_words, const u32* last,
                                        const i64* running, int root, const int* group, i64* piece,
                                        int* head, int* piece_with_root) {
  const WeighedForest forest{as_nodes(node_words), last, running, root};
  for_each_index(
      n,
      [&](i64 v) {
        const int parent = forest.nodes[v].parent, own = group[v];
        if (parent == NONE || group[parent] == own) return;
        fetch_add(piece + own, forest.subtree(int(v)));
        store(head + own, parent);
        if (forest.holds_root(int(v))) piece_with_root[parent] = own;
      },
      [&](i64 v) { prefetch(group + forest.nodes[v].parent); });
}

// `hanging` starts at 0, and `heaviest` as NO_PIECE.
extern "C" __global__ void gather_pieces(i64 n, const i64* piece, const int* head, i64* hanging,
                                         i64* heaviest) {
  for_each_index(n, [&](i64 leader) {
    if (head[leader] == NONE) return;
    fetch_add(hanging + head[leader], piece[leader]);
    atomic_max(heaviest + head[leader], piece[leader]);
  });
}

// `tree` gives each vertex the root of its tree. `loss` starts as the weight of its hanging pieces,
// and `bridge_loss` as the heaviest of them; it receives the loss of a bridge above the vertex.
extern "C" __global__ void settle_losses(i64 n, const u32* node_words, const u32* last,
                                         const i64* running, int root, const int* tree,
                                         const i64* piece, const int* piece_with_root,
                                         Maybe<const i64> weights, i64* loss, i64* bridge_loss,
                                         int* above_bridge) {
  const WeighedForest forest{as_nodes(node_words), last, running, root};
  for_each_index(n, [&](i64 v) {
    const TreeNode node = forest.nodes[v];
    const i64 total = forest.subtree(tree[v]),
              others = total - (weights == nullptr ? 1 : weights[v]);
    const bool is_rooted = root != NONE && tree[root] == tree[v];
    const i64 above = node.parent == NONE ? NO_PIECE : others - loss[v];
    const i64 by_root = piece_with_root[v] == NONE ? above : piece[piece_with_root[v]];
    const i64 staying = v == root ? NO_PIECE : is_rooted ? by_root : maximum(above, bridge_loss[v]);
    loss[v] = staying == NO_PIECE ? others : others - staying;

    const bool is_bridge = node.parent != NONE && stays_under(node, int(v), forest.nodes, last);
    above_bridge[v] = is_bridge ? node.parent : NONE;
    if (!is_bridge) return;
    const i64 below = forest.subtree(int(v)), rest = total - below;
    bridge_loss[v] = !is_rooted ? minimum(below, rest) : forest.holds_root(int(v)) ? rest : below;
  });
}

extern "C" __global__ void settle_edges(EdgeList edges, const int* above_bridge,
                                        const i64* bridge_loss, bool* is_bridge, i64* loss) {
  for_each_index(
      edges.m,
      [&](i64 e) {
        const int a = edges.sources[e], b = edges.targets[e];
        const int below = above_bridge[a] == b ? a : above_bridge[b] == a ? b : NONE;
        is_bridge[e] = below != NONE;
        loss[e] = below == NONE ? 0 : bridge_loss[below];
      },
      [&](i64 e) { prefetch(above_bridge + edges.targets[e]); });
}
