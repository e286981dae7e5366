// CUDA's operators over a graph's rows and edges. No warp is left with a hub.
//
// A warp gathers the edges of up to 32 rows by a scan, so that its lanes stay busy (Merrill,
// Garland and Grimshaw, "Scalable GPU graph traversal", 2012). A pass over the graph gives
// each warp an equal tile of rows plus edges, by merge path, and a
// frontier holds a long row in pieces.
#pragma once
#include "operators/cuda/indices.cuh"

constexpr i64 MIN_TILE_ITEMS = 512;  // Rows plus edges, beside which finding a tile costs little.
constexpr i64 MIN_STAGED_TILE_ITEMS = 2048;  // Beside which staging a summary costs little.
constexpr i64 MAX_TILE_ITEMS = 1 << 20;
constexpr int LANE_PROBE_EDGES = 4;   // That a lane tries alone before its row is shared out.
constexpr int MAX_ASYNC_ROUNDS = 32;  // How often a warp expands its own finds while others wait.

struct Discard {
  DEVICE void push(i64) const {}
};

// sink.push(rule(from, e)) for `length` values of e from `begin`, which each lane of the warp
// brings.
template <class Sink, class Rule>
DEVICE void expand(int from, i64 begin, int length, Sink&& sink, Rule rule) {
  if (!__any_sync(ALL_LANES, length > 0)) return;
  const int through = scan_warp(length), total = __shfl_sync(ALL_LANES, through, WARP - 1);
  const i64 origin = begin - (through - length);
#pragma unroll 1
  for (int slot = lane(); slot - lane() < total; slot += WARP) {
    int owner = 0;
    for (int step = WARP / 2; step > 0; step /= 2) {
      if (__shfl_sync(ALL_LANES, through, owner + step - 1) <= slot) owner += step;
    }
    const int source = __shfl_sync(ALL_LANES, from, owner);
    const i64 e = __shfl_sync(ALL_LANES, origin, owner) + slot;
    sink.push(slot < total ? i64(rule(source, e)) : NONE);
  }
}

// A rule for `expand` that gives no item.
template <class Visit>
DEVICE auto only_visiting(Visit visit) {
  return [=](int from, i64 e) {
    visit(from, e);
    return NONE;
  };
}

DEVICE bool has_row(AllRows, int) { return true; }
template <class Test>
DEVICE bool has_row(const RowsWhere<Test>& rows, int v) {
  return rows.test(v);
}
template <class Word>
DEVICE bool has_row(const FlaggedRows<Word>& rows, int v) {
  return rows.word(v >> 5) & bit_of(v);
}

// Edge e of row v is item v + e of the graph.
struct Tiling {
  i64 items, tile;

  DEVICE Tiling(const Csr& graph, i64 min_tile) : items(graph.n + graph.offsets[graph.n]) {
    tile = min_tile;
    NO_UNROLL
    while (tile < MAX_TILE_ITEMS && tile * warp_count() < items) tile *= 2;
  }
  DEVICE bool leaves_block_idle() const { return i64(blockIdx.x) * WARPS * tile >= items; }
};

// A search in eight parts, by seven lanes. More would read more sectors than the tile has.
DEVICE u32 row_of_item(const Csr& graph, i64 item) {
  u32 first = 0;
#pragma unroll 1
  for (u32 past = u32(graph.n); first < past;) {
    const u32 part = (past - first) / 8 + 1, last = first + (lane() + 1) * part - 1;
    const bool is_before = lane() < 7 && last < past && last + graph.offsets[last + 1] <= item;
    first += part * count_bits(__ballot_sync(ALL_LANES, is_before));
    past = minimum(past, first + part - 1);
  }
  return first;
}

// `trim` may shorten the part of a row that lies in a tile, before it is shared out.
template <class Rows, class Trim, class Sink, class Rule>
DEVICE void expand_tiles(const Csr& graph, Tiling tiling, Rows rows, Trim trim, Sink&& sink,
                         Rule rule) {
#pragma unroll 1
  for (i64 low = warp_index() * tiling.tile; low < tiling.items;
       low += warp_count() * tiling.tile) {
    const i64 high = minimum(low + tiling.tile, tiling.items);
    u32 first = row_of_item(graph, low);
#pragma unroll 1
    for (i64 start = graph.offsets[first]; first < graph.n && first + start < high; first += WARP) {
      const i64 v = first + lane(), stop = graph.offsets[minimum(v + 1, graph.n)];
      const bool is_wanted = v < graph.n && has_row(rows, int(v));
      if (__any_sync(ALL_LANES, is_wanted)) {
        const i64 above = __shfl_up_sync(ALL_LANES, stop, 1), end = minimum(stop, high - v);
        i64 begin = maximum(lane() == 0 ? start : above, low - v);
        begin = begin < end && is_wanted ? trim(int(v), begin, end) : end;
        expand(int(v), begin, int(end - begin), sink, rule);
      }
      start = __shfl_sync(ALL_LANES, stop, WARP - 1);
    }
  }
}

struct KeepWhole {
  DEVICE i64 operator()(int, i64 begin, i64) const { return begin; }
};

template <class Rows, class Visit>
DEVICE void for_each_entry(const Csr& graph, Rows rows, Visit visit) {
  expand_tiles(graph, {graph, MIN_TILE_ITEMS}, rows, KeepWhole{}, Discard{}, only_visiting(visit));
}

template <class Rows, class Rule, class Hint = NoHint>
DEVICE void filter_edges(const Csr& graph, Rows rows, PairQueue queue, Rule rule, Hint = {}) {
  const Tiling tiling(graph, MIN_TILE_ITEMS);
  if (tiling.leaves_block_idle()) return;
  Appender<PairQueue> kept(queue);
  expand_tiles(graph, tiling, rows, KeepWhole{}, kept,
               [&](int from, i64 e) { return rule(from, graph.targets[e]); });
}

template <class Rows, class Visit, class Hint = NoHint>
DEVICE void for_each_edge(const Csr& graph, Rows rows, Visit visit, Hint = {}) {
  for_each_entry(graph, rows, [&](int from, i64 e) { visit(from, graph.targets[e]); });
}

template <class Test, class TestHint, class Visit, class VisitHint, class LateHint = NoHint>
DEVICE void for_each_edge_where(const Csr& graph, Test test, TestHint, Visit visit, VisitHint,
                                LateHint = {}) {
  for_each_edge(graph, AllRows{}, [&](int from, int to) {
    if (test(from, to)) visit(from, to);
  });
}

template <class Rows, class Test, class Found>
DEVICE void find_edge(const Csr& graph, Rows rows, Test test, Found found) {
  const auto passes = [&](int from, i64 e) {
    const bool passed = test(from, graph.targets[e]);
    if (passed) found(from);
    return passed;
  };
  const auto probe = [&](int from, i64 begin, i64 end) {
    const i64 stop = minimum(end, begin + LANE_PROBE_EDGES);
#pragma unroll 1
    for (i64 e = begin; e < stop; ++e) {
      if (passes(from, e)) return end;
    }
    return stop;
  };
  expand_tiles(graph, {graph, MIN_TILE_ITEMS}, rows, probe, Discard{}, only_visiting(passes));
}

template <class Wanted, class Visit>
DEVICE void for_each_edge_into(const Csr& graph, Wanted wanted, Visit visit) {
  for_each_edge(graph, AllRows{}, [&](int from, int to) {
    if (wanted(to)) visit(from, to);
  });
}

template <class Visit, class Hint>
DEVICE void for_each_edge_outside(const Csr& graph, const u32* set, Staged outside, Visit visit,
                                  Hint) {
  const Tiling tiling(graph, MIN_STAGED_TILE_ITEMS);
  if (tiling.leaves_block_idle()) return;
  const Summary staged = stage(outside);
  const auto is_outside = [&](int v) {
    return staged.may_have(v) && (staged.shift == 0 || !has_bit(set, v));
  };
  expand_tiles(graph, tiling, AllRows{}, KeepWhole{}, Discard{},
               only_visiting([&](int from, i64 e) {
                 const int to = graph.targets[e];
                 if (is_outside(from) || is_outside(to)) visit(from, to);
               }));
}

// An item is the pair (piece, vertex). Piece 0 leaves the row's other pieces to the next step.
template <class Claim>
DEVICE void advance(const Csr& graph, Frontiers frontiers, bool is_async, Claim claim) {
  Appender<PairQueue> queued(frontiers.next());
  const i64 *const items = frontiers.current(), count = frontiers.size();
  const int width = u32(minimum(count - 1, (WARP - 1) * warp_count())) / u32(warp_count()) + 1;
  int own_rounds = is_async ? MAX_ASYNC_ROUNDS : 0;
#pragma unroll 1
  for (i64 first = warp_index() * width;; first += warp_count() * width) {
    i64 item = NONE, begin = 0, left = 0;
    if (first < count) {
      if (lane() < width && first + lane() < count) item = items[first + lane()];
    } else if (queued.held() > 0 && own_rounds-- > 0) {
      item = queued.pop();
    } else {
      return;
    }
    if (item != NONE) {
      begin = graph.offsets[second_of(item)] + first_of(item) * EDGES_PER_PIECE;
      left = graph.offsets[second_of(item) + 1] - begin;
    }
    const int pieces = first_of(item) == 0 ? int((left - 1) / EDGES_PER_PIECE) : 0;
    if (__any_sync(ALL_LANES, pieces > 0)) {
      own_rounds = 0;  // The pieces are for other warps.
      if (pieces > 0) fetch_add(frontiers.counts + Frontiers::NEXT_PIECES, i64(pieces));
      expand(second_of(item), 1, pieces, queued, [](int v, i64 k) { return make_pair(int(k), v); });
    }
    expand(second_of(item), begin, int(minimum(left, EDGES_PER_PIECE)), queued,
           [&](int from, i64 e) {
             const int to = graph.targets[e];
             return claim(from, to) ? to : NONE;
           });
  }
}
