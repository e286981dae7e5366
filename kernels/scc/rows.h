// The ways for a depth-first search to find a vertex's row. Each says which vertex an entry stands
// for, and offers two stages of prefetching: of where the row is, and then of what that leads to.
#pragma once
#include "operators/operators.cuh"

struct Row {
  const int* next;
  const int* end;
};

struct CsrRows {
  static constexpr bool IS_SCATTERED = false;
  Csr graph;

  DEVICE Row operator[](u32 v) const {
    return {graph.targets + graph.offsets[v], graph.targets + graph.offsets[v + 1]};
  }
  DEVICE int vertex(int entry) const { return entry; }
  DEVICE void prefetch_place(u32 v) const { prefetch(graph.offsets + v); }
  DEVICE void prefetch_onward(u32 v) const { prefetch(graph.targets + graph.offsets[v]); }
};

// A range of ids, numbered from 0. One more vertex, `count`, stands for all that lie outside it.
struct RangeRows : CsrRows {
  u32 first, count;

  DEVICE RangeRows(Csr whole, i64 begin, i64 end)
      : CsrRows{{whole.offsets + begin, whole.targets, end - begin}},
        first(u32(begin)),
        count(u32(end - begin)) {}
  DEVICE int vertex(int entry) const { return int(minimum(u32(entry) - first, count)); }
};

// Among scattered ids a search waits on one cache miss after another. Here a row of up to two edges
// lies in the place of its offsets, so a step along it costs one miss where CSR costs two.
struct PackedRows {
  static constexpr bool IS_SCATTERED = true;
  // Two targets, padded with self-loops; or the row's range of edges, with the end inverted.
  struct Slots {
    int first, second;
  };
  Csr graph;  // With from 1 to 2^31 - 1 edges.
  Slots* slots;

  DEVICE void pack(int v) const {
    const int begin = int(graph.offsets[v]), end = int(graph.offsets[v + 1]);
    const int last = int(graph.offsets[graph.n]) - 1;
    const auto slot = [&](int k, int if_long) {
      const int choices[] = {v, graph.targets[minimum<i64>(i64(begin) + k, last)], if_long};
      return choices[(end - begin > k) + (end - begin > 2)];  // A branch would be mispredicted.
    };
    slots[v] = {slot(0, begin), slot(1, ~end)};
  }

  DEVICE Row operator[](u32 v) const {
    const int* own = reinterpret_cast<const int*>(slots + v);
    if (own[1] >= 0) return {own, own + 2};
    return {graph.targets + own[0], graph.targets + ~own[1]};
  }
  DEVICE int vertex(int entry) const { return entry; }
  DEVICE void prefetch_place(u32 v) const { prefetch(slots + v); }
  DEVICE void prefetch_onward(u32 v) const {
    const void* choices[] = {graph.targets + slots[v].first, slots + slots[v].first};
    prefetch(choices[slots[v].second >= 0]);
  }
};
