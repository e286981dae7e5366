// CUDA's operators over a graph's rows and edges. Expansion is hybrid-grain, after Merrill, Garland
// and Grimshaw, "Scalable GPU graph traversal" (PPoPP 2012).
#pragma once
#include "operators/cuda/indices.cuh"

constexpr int LANE_PROBE_EDGES = 4;  // Edges that a lane tries alone before its row is shared out.
constexpr int MAX_ASYNC_VERTICES = 32;  // How far a lane follows a thin path while its warp waits.
constexpr int MAX_ASYNC_DEGREE = 4;     // A longer row ends such a run.

// Visits the edges [begin, end) that each thread of the block brings. Whole multiples of a block go
// to the block, whole multiples of a warp to the warp, and the rest is scanned and gathered.
template <class Visit>
DEVICE void expand(int from, i64 begin, i64 end, Visit visit) {
  __shared__ int row_from[BLOCK];
  __shared__ i64 row_begin[BLOCK];
  __shared__ i64 row_end[BLOCK];
  __shared__ int short_before[BLOCK];
  __shared__ u32 long_rows[BLOCK / WARP];
  const int self = threadIdx.x;
  const int warp_start = self - lane();
  const i64 length = end - begin;
  const int short_length = int(length) & (WARP - 1);

  int short_through = short_length;
  for (int step = 1; step < WARP; step *= 2) {
    const int below = __shfl_up_sync(ALL_LANES, short_through, step);
    if (lane() >= step) short_through += below;
  }
  const int short_total = __shfl_sync(ALL_LANES, short_through, WARP - 1);
  const u32 long_lanes = __ballot_sync(ALL_LANES, length >= BLOCK);
  const u32 middling_lanes = __ballot_sync(ALL_LANES, (length & (BLOCK - 1)) >= WARP);
  row_from[self] = from;
  row_begin[self] = begin;
  row_end[self] = end;
  short_before[self] = short_through - short_length;
  if (lane() == 0) long_rows[self / WARP] = long_lanes;

  if (__syncthreads_or(long_lanes != 0)) {
#pragma unroll 1
    for (int warp = 0; warp < BLOCK / WARP; ++warp) {
      for (u32 rest = long_rows[warp]; rest != 0; rest &= rest - 1) {
        const int row = warp * WARP + lowest_bit(rest);
        const int source = row_from[row];
        const i64 stop = row_end[row];
#pragma unroll 1
        for (i64 e = row_begin[row]; e + BLOCK <= stop; e += BLOCK) visit(source, e + self);
      }
    }
  }

  for (u32 rest = middling_lanes; rest != 0; rest &= rest - 1) {
    const int row = warp_start + lowest_bit(rest);
    const int source = row_from[row];
    const i64 stop = row_end[row];
#pragma unroll 1
    for (i64 e = stop - ((stop - row_begin[row]) & (BLOCK - 1)); e + WARP <= stop; e += WARP) {
      visit(source, e + lane());
    }
  }

#pragma unroll 1
  for (int slot = lane(); slot < short_total; slot += WARP) {
    int row = warp_start;
    for (int step = WARP / 2; step > 0; step /= 2) {
      if (short_before[row + step] <= slot) row += step;
    }
    const i64 tail = row_end[row] - ((row_end[row] - row_begin[row]) & (WARP - 1));
    visit(row_from[row], tail + slot - short_before[row]);
  }
  __syncthreads();
}

DEVICE i64 row_count(const Csr& graph, AllRows) { return graph.n; }
template <class Rows>
DEVICE i64 row_count(const Csr&, const Rows& rows) {
  return rows.count;
}

DEVICE int row_at(AllRows, i64 i, i64 count) { return i < count ? int(i) : NONE; }
template <class Vertex>
DEVICE int row_at(const ListedRows<Vertex>& rows, i64 i, i64 count) {
  return i < count ? rows.vertex(i) : NONE;
}
template <class Word>
DEVICE int row_at(const FlaggedRows<Word>& rows, i64 i, i64 count) {
  const u32 word = lane() == 0 && i < count ? rows.word(i >> 5) : 0;
  return __shfl_sync(ALL_LANES, word, 0) & bit_of(i) ? int(i) : NONE;
}

// Hands the rows to blocks, a tile at a time. Few rows make small tiles, so that more blocks work.
// `trim` may shorten a row before it is shared out.
template <class Rows, class Trim, class Visit>
DEVICE void expand_rows(const Csr& graph, Rows rows, Trim trim, Visit visit) {
  const i64 count = row_count(graph, rows);
  int tile = WARP;
  while (tile < BLOCK && i64(tile) * gridDim.x < count) tile *= 2;
#pragma unroll 1
  for (i64 base = i64(blockIdx.x) * tile; base < count; base += i64(gridDim.x) * tile) {
    const int from = int(threadIdx.x) < tile ? row_at(rows, base + threadIdx.x, count) : NONE;
    i64 begin = 0, end = 0;
    if (from != NONE) {
      end = graph.offsets[from + 1];
      begin = trim(from, graph.offsets[from], end);
    }
    if (__syncthreads_or(begin < end)) expand(from, begin, end, visit);
  }
}

template <class Rows, class Visit>
DEVICE void for_each_entry(const Csr& graph, Rows rows, Visit visit) {
  expand_rows(graph, rows, [](int, i64 begin, i64) { return begin; }, visit);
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
  expand_rows(graph, rows, probe, passes);
}

template <class Wanted, class Visit>
DEVICE void for_each_edge_into(const Csr& graph, Wanted wanted, Visit visit) {
  for_each_edge(graph, AllRows{}, [&](int from, int to) {
    if (wanted(to)) visit(from, to);
  });
}

template <class Visit, class Hint>
DEVICE void for_each_edge_outside(const Csr& graph, const u32* set, Visit visit, Hint) {
  for_each_edge(graph, AllRows{}, [&](int from, int to) {
    if (!(has_bit(set, from) & has_bit(set, to))) visit(from, to);
  });
}

template <class Claim>
DEVICE void advance(const Csr& graph, Queue frontier, Queue next, bool is_async, Claim claim) {
  Appender<int> queued(next);
  for_each_edge(graph, queued_rows(frontier), [&](int from, int to) {
    if (!claim(from, to)) return;
#pragma unroll 1
    for (int step = 0;
         is_async && step < MAX_ASYNC_VERTICES && graph.degree(to) <= MAX_ASYNC_DEGREE; ++step) {
      from = to;
      to = NONE;
#pragma unroll 1
      for (i64 e = graph.offsets[from]; e < graph.offsets[from + 1]; ++e) {
        if (!claim(from, graph.targets[e])) continue;
        if (to != NONE) queued.push(to);
        to = graph.targets[e];
      }
      if (to == NONE) return;
    }
    queued.push(to);
  });
}
