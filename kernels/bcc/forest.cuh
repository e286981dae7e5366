// A vertex's place in a rooted spanning forest, for the skeleton method of FAST-BCC.
#pragma once
#include "operators/types.cuh"

// The subtree of v is the vertices whose `first` lies in [first, last[v]]. What a pass over the
// edges needs of a vertex is kept in 16 bytes, so that an edge costs one cache miss.
struct alignas(16) TreeNode {
  u32 first;
  int parent;  // NONE for a root.
  u32 low;     // The least `first` that the vertex, and later its subtree, touches.
  u32 high;    // The greatest.
};

DEVICE TreeNode* as_nodes(u32* words) { return reinterpret_cast<TreeNode*>(words); }
DEVICE const TreeNode* as_nodes(const u32* words) {
  return reinterpret_cast<const TreeNode*>(words);
}

// Whether nothing in the subtree of `node` touches a vertex outside the subtree of `top`.
DEVICE bool stays_under(const TreeNode& node, int top, const TreeNode* nodes, const u32* last) {
  return (node.low >= nodes[top].first) & (node.high <= last[top]);
}
