// Blocks, bridges and articulation points from a rooted spanning forest, by the skeleton method
// of FAST-BCC. An edge may be stored in either direction, or
// both.
#include "bcc/forest.cuh"
#include "primitives/neighbours.cuh"
#include "primitives/union_find.cuh"

// The rule for an edge that may not be in the tree. It notes at both ends what they touch and, if
// there are groups, unites ends that are unrelated.
struct Tagger {
  TreeNode* nodes;
  const u32* last;
  u32* tree_edge_seen;  // In a multigraph, lets just one row to the parent pass as the tree edge.
  int* group;

  DEVICE void operator()(int from, int to) const {
    const u32 from_first = nodes[from].first, to_first = nodes[to].first;
    const int swap = (from ^ to) & -int(to_first < from_first);  // Too even a choice to branch on.
    const int early = from ^ swap, late = to ^ swap;
    if (nodes[late].parent == early) {
      if (tree_edge_seen == nullptr) return;
      if (!(fetch_or(tree_edge_seen + (late >> 5), bit_of(late)) & bit_of(late))) return;
    }
    const u32 late_first = maximum(from_first, to_first);
    atomic_min(&nodes[late].low, minimum(from_first, to_first));
    atomic_max(&nodes[early].high, late_first);
    if (group != nullptr && last[early] < late_first) unite(group, from, to);
  }

  DEVICE void fetch(i64 v) const {
    prefetch(nodes + v);
    if (group == nullptr) return;
    prefetch(last + v);
    prefetch(group + v);
  }
};

extern "C" __global__ void tag_edges(Csr graph, u32* node_words, const u32* last,
                                     Maybe<u32> tree_edge_seen, Maybe<int> group) {
  const Tagger tag{as_nodes(node_words), last, tree_edge_seen, group};
  const auto may_be_off_tree = [&](int from, int to) {
    const TreeNode* nodes = tag.nodes;
    return ((nodes[from].parent != to) & (nodes[to].parent != from)) | (tree_edge_seen != nullptr);
  };
  for_each_edge_where(
      graph, may_be_off_tree, [&](u32 to) { prefetch(tag.nodes + to); }, tag,
      [&](u32, u32 to) { tag.fetch(to); });
}

// Rows to a parent are left to tag_other_edges, which must be the first to count them.
extern "C" __global__ void tag_sampled_edges(Csr graph, u32* node_words, const u32* last,
                                             int* group) {
  const Tagger tag{as_nodes(node_words), last, nullptr, group};
  link_sample(graph, group, tag, [&](i64 to) { tag.fetch(to); });
}

// A group lies within a block of the edges touched so far, so one more edge within it changes no
// block's vertices, and no bridge.
extern "C" __global__ void tag_other_edges(Csr graph, Maybe<const u32> giant, Staged outside,
                                           u32* node_words, const u32* last,
                                           Maybe<u32> tree_edge_seen, int* group) {
  const Tagger tag{as_nodes(node_words), last, tree_edge_seen, group};
  link_rest(graph, giant, outside, group, tag, [&](i64 to) { tag.fetch(to); });
}

// The vertices whose edge to their parent is a bridge.
extern "C" __global__ void mark_bridges(i64 n, const u32* node_words, const u32* last,
                                        RankedSet below_bridge) {
  const TreeNode* nodes = as_nodes(node_words);
  mark_each(n, below_bridge, [&](i64 v) {
    return (nodes[v].parent != NONE) & stays_under(nodes[v], int(v), nodes, last);
  });
}

extern "C" __global__ void list_tree_edges(const int* children, i64 count, const u32* node_words,
                                           i64* edges) {
  for_each_index(count, [&](i64 i) {
    edges[i] = ordered_pair(children[i], as_nodes(node_words)[children[i]].parent);
  });
}

// Unites along the tree edges that are no fences or, without `cut_fences`, no bridges.
extern "C" __global__ void unite_tree_edges(i64 n, const u32* node_words, const u32* last,
                                            bool cut_fences, int* group) {
  ParentHint hint{group};
  const TreeNode* nodes = as_nodes(node_words);
  for_each_index(
      n,
      [&](i64 v) {
        const int parent = nodes[v].parent;
        if (parent == NONE || stays_under(nodes[v], cut_fences ? parent : int(v), nodes, last))
          return;
        unite(group, int(v), parent);
      },
      [&](i64 v) {
        hint(maximum(nodes[v].parent, 0));
        if (!cut_fences) return;
        prefetch(nodes + nodes[v].parent);
        prefetch(last + nodes[v].parent);
      });
}

// A root is alone in its group. Every other group, with its head, is a block.
extern "C" __global__ void count_blocks(i64 n, const u32* node_words, const int* group,
                                        i64* count) {
  SumReducer blocks(count);
  for_each_index(
      n, [&](i64 v) { blocks.add((group[v] == v) & (as_nodes(node_words)[v].parent != NONE)); });
}

// Leaves MANY at the articulation points: every head, but for a root that heads one block only.
extern "C" __global__ void mark_heads(i64 n, const u32* node_words, const int* group, int* heads) {
  const TreeNode* nodes = as_nodes(node_words);
  for_each_index(
      n,
      [&](i64 v) {
        const int head = nodes[v].parent;
        if (head == NONE || group[head] == group[v]) return;
        if (nodes[head].parent == NONE) {
          record_sole_neighbour(heads + head, group[v]);
        } else {
          store(heads + head, MANY);
        }
      },
      [&](i64 v) {
        prefetch(group + nodes[v].parent);
        prefetch(nodes + nodes[v].parent);
      });
}

extern "C" __global__ void collect_simple_edges(Csr graph, PairQueue edges) {
  filter_edges(graph, AllRows{}, edges,
               [](int from, int to) { return from != to ? ordered_pair(from, to) : NONE; });
}

// An edge is in the block of its end that the tour reaches later.
DEVICE int group_of_edge(i64 edge, const TreeNode* nodes, const int* group) {
  const int a = first_of(edge), b = second_of(edge);
  return group[nodes[a].first > nodes[b].first ? a : b];
}

extern "C" __global__ void group_edges(const i64* edges, i64 count, const u32* node_words,
                                       const int* group, int* edge_group, i64* first_edge) {
  for_each_index(
      count,
      [&](i64 i) {
        edge_group[i] = group_of_edge(edges[i], as_nodes(node_words), group);
        atomic_min(first_edge + edge_group[i], i);
      },
      [&](i64 i) {
        prefetch(as_nodes(node_words) + second_of(edges[i]));
        prefetch(group + second_of(edges[i]));
      });
}

extern "C" __global__ void mark_first_edges(const int* edge_group, i64 count, const i64* first_edge,
                                            RankedSet firsts) {
  mark_each(count, firsts, [&](i64 i) { return first_edge[edge_group[i]] == i; });
}

extern "C" __global__ void number_blocks(int* edge_group, i64 count, const i64* first_edge,
                                         RankedSet firsts) {
  for_each_index(count,
                 [&](i64 i) { edge_group[i] = int(firsts.rank(first_edge[edge_group[i]])); });
}

// The smallest edge of all the blocks whose groups have this size.
extern "C" __global__ void find_first_edge(Csr graph, const u32* node_words, const int* group,
                                           const i64* sizes, i64 size, i64* smallest) {
  for_each_edge(graph, AllRows{}, [&](int from, int to) {
    const i64 edge = ordered_pair(from, to);
    if (from == to || edge >= load(smallest)) return;
    if (sizes[group_of_edge(edge, as_nodes(node_words), group)] == size) atomic_min(smallest, edge);
  });
}

// The parent of a group's member is another member, or the head.
extern "C" __global__ void mark_block(i64 n, i64 edge, const u32* node_words, const int* group,
                                      u32* members) {
  const int wanted = group_of_edge(edge, as_nodes(node_words), group);
  for_each_index(n, [&](i64 v) {
    if (group[v] != wanted) return;
    set_bit(members, v);
    set_bit(members, as_nodes(node_words)[v].parent);
  });
}
