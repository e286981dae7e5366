// The CPU's connected components: one pass of lock-free union-find over the rows.
//
// Sampling would pass over few edges more cheaply than the test of a cached grandparent does.
#include "primitives/union_find.cuh"

// Starts each vertex in the tree of its first neighbour, if that one has a lower id: many unions,
// and no atomic. Within a chunk the neighbour has had its turn, so the trees come out flat.
extern "C" __global__ void seed_flat_trees(Csr graph, int* parent, Maybe<i64> forest) {
  const i64 last_edge = graph.offsets[graph.n] - 1;
  for_each_chunk(graph.n, maximum(ROWS_PER_CHUNK, balanced_chunk(graph.n)),
                 [=](i64 begin, i64 end) {
                   for (i64 v = begin; v < end; ++v) {
                     const i64 e = graph.offsets[v];
                     const u32 first = last_edge < 0 ? 0 : graph.targets[minimum(e, last_edge)];
                     const int to = int(minimum(u32(v), first | -u32(e == graph.offsets[v + 1])));
                     parent[v] = to;
                     parent[v] = parent[to >= begin ? to : v];
                     if (forest != nullptr) forest[v] = make_pair(int(v), to);
                   }
                 });
}

// Consecutive rows of one tree are read as one run of edges, since the end of each row would cost a
// mispredicted branch. `forest`, if given, receives at each hooked root the edge that hooked it.
extern "C" __global__ void link_rows(Csr graph, int* parent, Maybe<i64> forest) {
  const i64* const offsets = graph.offsets;
  const int* const targets = graph.targets;
  const auto grandparent = [=](u32 v) { return load(parent + u32(load(parent + v))); };
  for_each_edge_range(graph, [=](i64 v, i64 e, i64 stop) {
    const i64 last_start = offsets[graph.n] - PREFETCH_ITEMS;
    while (e < stop) {
      // Another thread may hook this root, but it stays an ancestor, which is all that tests need.
      i64 from = v;
      int root = find_root(parent, int(v++));
      while (offsets[v] < stop && ((grandparent(u32(v)) == root) | (offsets[v + 1] == offsets[v])))
        ++v;
      const i64 end = minimum(stop, offsets[v]);
      const int* const ahead = targets + (end <= last_start ? PREFETCH_ITEMS : 0);
      for (; e < end; ++e) {
        prefetch(parent + u32(ahead[e]));
        if (__builtin_expect(grandparent(targets[e]) == root, true)) continue;
        const int hooked = unite_roots(parent, root, find_root(parent, targets[e]));
        if (forest == nullptr || hooked == NONE) continue;
        while (offsets[from + 1] <= e) ++from;
        forest[hooked] = make_pair(int(from), targets[e]);
      }
    }
  });
}
