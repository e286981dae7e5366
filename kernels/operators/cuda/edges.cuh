// CUDA's operators over a graph's rows and edges. No warp is left with a hub.
//
// A warp takes a long row alone, and gathers the edges of up to 32 others by a scan, so that its
// lanes stay busy (Merrill, Garland and Grimshaw, "Scalable GPU graph traversal", 2012). A pass
// over the graph gives each warp an equal tile of rows plus edges, by merge path, and a frontier
// holds a very long row in pieces.
#pragma once
#include "operators/cuda/indices.cuh"

constexpr u32 MIN_TILE_ITEMS = 512;  // Rows plus edges, beside which finding a tile costs little.
constexpr u32 MIN_STAGED_TILE_ITEMS = 2048;  // Beside which staging a summary costs little.
constexpr int MIN_LONG_ROW = WARP;
constexpr int LANE_PROBE_EDGES = 4;   // That a lane tries alone before its row is shared out.
constexpr int MAX_ASYNC_ROUNDS = 32;  // How often a warp expands its own finds while others wait.

struct Discard {
  DEVICE void push(i64) const {}
};

// What `expand` fetches for a position: the edge's target, or just the position.
struct FetchTarget {
  const int* targets;
  DEVICE int operator()(i64 e) const { return targets[e]; }
};
struct FetchPosition {
  DEVICE i64 operator()(i64 e) const { return e; }
};

// The warp's grain: every lane has the same row, and `length` is a multiple of the warp. The next
// fetch is on its way while the rule runs.
template <class Sink, class Fetch, class Rule>
DEVICE void expand_one_row(int from, i64 begin, int length, Sink& sink, Fetch fetch, Rule rule) {
  i64 e = begin + lane();
#pragma unroll 1
  for (auto next = fetch(e); length > 0;) {
    const auto fetched = next;
    if ((length -= WARP) > 0) next = fetch(e += WARP);
    sink.push(rule(from, fetched));
  }
}

// The fine grain: each lane searches the running sum of the lengths for the row of its next edge.
template <class Sink, class Fetch, class Rule>
DEVICE void expand_by_scan(int from, i64 begin, int length, Sink& sink, Fetch fetch, Rule rule) {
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
    sink.push(slot < total ? i64(rule(source, fetch(e))) : NONE);
  }
}

// sink.push(rule(from, fetch(e))) for `length` values of e from `begin`, which each lane of the
// warp brings.
template <class Sink, class Fetch, class Rule>
DEVICE void expand(int from, i64 begin, int length, Sink&& sink, Fetch fetch, Rule rule) {
  if (!__any_sync(ALL_LANES, length > 0)) return;
#pragma unroll 1
  for (u32 long_rows; (long_rows = __ballot_sync(ALL_LANES, length >= MIN_LONG_ROW)) != 0;) {
    const int owner = lowest_bit(long_rows), whole = __shfl_sync(ALL_LANES, length, owner) & -WARP;
    const i64 first = __shfl_sync(ALL_LANES, begin, owner);
    if (lane() == owner) begin += whole, length -= whole;
    expand_one_row(__shfl_sync(ALL_LANES, from, owner), first, whole, sink, fetch, rule);
  }
  expand_by_scan(from, begin, length, sink, fetch, rule);
}

// A rule for `expand` that gives no item.
template <class Visit>
DEVICE auto only_visiting(Visit visit) {
  return [=](int from, auto fetched) {
    visit(from, fetched);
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

// Edge e of row v is item v + e of the graph. Each warp has one tile. A pass fills the card, so a
// tile of any graph that fits there has far fewer than 2^31 items.
struct Tiling {
  i64 items;
  u32 tile;

  DEVICE Tiling(const Csr& graph, u32 min_tile) : items(graph.n + graph.offsets[graph.n]) {
    // In units of a warp, so that the division has 32 bits.
    tile = maximum((u32(u64(items) / WARP) / u32(warp_count()) + 1) * WARP, min_tile);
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
template <class Rows, class Trim, class Sink, class Fetch, class Rule>
DEVICE void expand_tiles(const Csr& graph, Tiling tiling, Rows rows, Trim trim, Sink&& sink,
                         Fetch fetch, Rule rule) {
  const i64 low = warp_index() * tiling.tile, high = minimum(low + tiling.tile, tiling.items);
  if (low >= high) return;
  u32 first = row_of_item(graph, low);
#pragma unroll 1
  for (i64 start = maximum(graph.offsets[first], low - first);
       first < graph.n && first + start < high; first += WARP) {
    const i64 v = first + lane(), stop = graph.offsets[minimum(v + 1, graph.n)];
    const bool is_wanted = v < graph.n && has_row(rows, int(v));
    if (__any_sync(ALL_LANES, is_wanted)) {
      const i64 above = __shfl_up_sync(ALL_LANES, stop, 1), end = minimum(stop, high - v);
      i64 begin = lane() == 0 ? start : above;
      begin = begin < end && is_wanted ? trim(int(v), begin, end) : end;
      expand(int(v), begin, int(end - begin), sink, fetch, rule);
    }
    start = __shfl_sync(ALL_LANES, stop, WARP - 1);
  }
}

struct KeepWhole {
  DEVICE i64 operator()(int, i64 begin, i64) const { return begin; }
};

template <class Rows, class Visit>
DEVICE void for_each_entry(const Csr& graph, Rows rows, Visit visit) {
  expand_tiles(graph, {graph, MIN_TILE_ITEMS}, rows, KeepWhole{}, Discard{}, FetchPosition{},
               only_visiting(visit));
}

template <class Rows, class Rule, class Hint = NoHint>
DEVICE void filter_edges(const Csr& graph, Rows rows, PairQueue queue, Rule rule, Hint = {}) {
  const Tiling tiling(graph, MIN_TILE_ITEMS);
  if (tiling.leaves_block_idle()) return;
  Appender<PairQueue> kept(queue);
  expand_tiles(graph, tiling, rows, KeepWhole{}, kept, FetchTarget{graph.targets}, rule);
}

template <class Rows, class Visit, class Hint = NoHint>
DEVICE void for_each_edge(const Csr& graph, Rows rows, Visit visit, Hint = {}) {
  expand_tiles(graph, {graph, MIN_TILE_ITEMS}, rows, KeepWhole{}, Discard{},
               FetchTarget{graph.targets}, only_visiting(visit));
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
  const auto passes = [&](int from, int to) {
    const bool passed = test(from, to);
    if (passed) found(from);
    return passed;
  };
  const auto probe = [&](int from, i64 begin, i64 end) {
    const i64 stop = minimum(end, begin + LANE_PROBE_EDGES);
#pragma unroll 1
    for (i64 e = begin; e < stop; ++e) {
      if (passes(from, graph.targets[e])) return end;
    }
    return stop;
  };
  expand_tiles(graph, {graph, MIN_TILE_ITEMS}, rows, probe, Discard{}, FetchTarget{graph.targets},
               only_visiting(passes));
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
  expand_tiles(graph, tiling, AllRows{}, KeepWhole{}, Discard{}, FetchTarget{graph.targets},
               only_visiting([&](int from, int to) {
                 if (is_outside(from) || is_outside(to)) visit(from, to);
               }));
}

// An item is the pair (piece, vertex). Piece 0 leaves the row's other pieces to the next step.
template <class Claim>
DEVICE void advance(const Csr& graph, Frontiers frontiers, bool is_async, Claim claim) {
  Appender<PairQueue> queued(frontiers.next());
  const u32 count = u32(frontiers.size());
  const int width = minimum((count - 1) / u32(warp_count()) + 1, u32(WARP));
  int own_rounds = is_async ? MAX_ASYNC_ROUNDS : 0;
#pragma unroll 1
  for (u32 first = u32(warp_index()) * width;; first += u32(warp_count()) * width) {
    i64 item = NONE, begin = 0;
    int length = 0, pieces = 0;
    if (first < count) {
      if (lane() < width && first + lane() < count) item = frontiers.current()[first + lane()];
    } else if (queued.held() > 0 && own_rounds-- > 0) {
      item = queued.pop();
    } else {
      return;
    }
    if (item != NONE) {
      begin = graph.offsets[second_of(item)] + first_of(item) * EDGES_PER_PIECE;
      const i64 left = graph.offsets[second_of(item) + 1] - begin;
      length = int(minimum(left, EDGES_PER_PIECE));
      if (first_of(item) == 0) pieces = int((left - 1) / EDGES_PER_PIECE);
    }
    if (__any_sync(ALL_LANES, pieces > 0)) {
      own_rounds = 0;  // The pieces are for other warps.
      if (pieces > 0) fetch_add(frontiers.counts + Frontiers::NEXT_PIECES, i64(pieces));
      expand_by_scan(second_of(item), 1, pieces, queued, FetchPosition{},
                     [](int v, i64 k) { return make_pair(int(k), v); });
    }
    expand(second_of(item), begin, length, queued, FetchTarget{graph.targets},
           [&](int from, int to) { return claim(from, to) ? to : NONE; });
  }
}
