// The host's operators over a graph's rows and edges.
#pragma once
#include <utility>

#include "operators/cpu/indices.h"

constexpr i64 ROWS_PER_CHUNK = 4096;
constexpr int PREFETCH_ROWS = 8;         // Rows between a prefetch and its use.
constexpr i64 EDGES_PER_COPY = 16;       // Edges of a row that are copied at once.
constexpr i64 EDGES_PER_SHORT_COPY = 4;  // The same where rows are that short on average.
constexpr int MAX_ASYNC_VERTICES =
    16384;  // Vertices that a thread expands on its own before it reports.

struct QueuedRows {
  i64 count;
  const i64* items;
};

DEVICE int gather_rows(const QueuedRows& rows, i64 begin, i64 end, int* gathered) {
  for (i64 i = begin; i < end; ++i) gathered[i - begin] = second_of(rows.items[i]);
  return int(end - begin);
}

template <class Test>
DEVICE int gather_rows(const RowsWhere<Test>& rows, i64 begin, i64 end, int* gathered) {
  int held = 0;
  for (i64 v = begin; v < end; ++v) {
    gathered[held] = int(v);
    held += rows.test(int(v));
  }
  return held;
}

template <class Word>
DEVICE int gather_rows(const FlaggedRows<Word>& rows, i64 begin, i64 end, int* gathered) {
  int held = 0;
  for (i64 base = begin; base < end; base += 32) {
    for (u32 rest = rows.word(base >> 5); rest != 0; rest &= rest - 1) {
      gathered[held++] = int(base) + lowest_bit(rest);
    }
  }
  return held;
}

// Few rows may be long ones, so they go in small chunks: but always whole words of a bitmap.
DEVICE i64 row_chunk(i64 rows) { return minimum(ROWS_PER_CHUNK, 32 + rows / 2048 * 32); }

// The edges are shared out rather than the rows, so a row may come in parts, to several threads.
// range(v, begin, end) takes a range of edges, and the row of its first.
template <class Range>
DEVICE void for_each_edge_range(const Csr& graph, Range range) {
  const i64* const offsets = graph.offsets;
  const i64 edge_count = offsets[graph.n];
  // Long ranges keep threads off each other's cache lines where edges join nearby ids.
  for_each_chunk(
      edge_count, maximum(ROWS_PER_CHUNK, balanced_chunk(edge_count)), [&](i64 begin, i64 end) {
        range(std::upper_bound(offsets, offsets + graph.n, begin) - offsets - 1, begin, end);
      });
}

template <class Row>
DEVICE void for_each_row(const Csr& graph, AllRows, Row row) {
  for_each_edge_range(graph, [&](i64 v, i64 begin, i64 end) {
    for (; begin < end; ++v) {
      const i64 stop = minimum(end, graph.offsets[v + 1]);
      row(int(v), std::exchange(begin, stop), stop);
    }
  });
}

template <class Rows, class Row>
DEVICE void for_each_row(const Csr& graph, Rows rows, Row row) {
  for_each_chunk(rows.count, row_chunk(rows.count), [&](i64 begin, i64 end) {
    int gathered[ROWS_PER_CHUNK];
    const int held = gather_rows(rows, begin, end, gathered);
    if (held > 0 && u32(gathered[held - 1] - gathered[0]) < 2u * held) {
      // So many rows in order are a stream, which the processor prefetches by itself.
      for (int k = 0; k < held; ++k) {
        row(gathered[k], graph.offsets[gathered[k]], graph.offsets[gathered[k] + 1]);
      }
      return;
    }
    for (int k = -2 * PREFETCH_ROWS; k < held; ++k) {
      if (k + 2 * PREFETCH_ROWS < held) prefetch(graph.offsets + gathered[k + 2 * PREFETCH_ROWS]);
      if (u32(k + PREFETCH_ROWS) < u32(held)) {
        const i64* bounds = graph.offsets + gathered[k + PREFETCH_ROWS];
        prefetch(graph.targets + bounds[0]);
        prefetch(graph.targets + minimum(bounds[0] + 16, bounds[1]));
        prefetch(graph.targets + minimum(bounds[0] + 32, bounds[1]));
        prefetch(graph.targets + minimum(bounds[0] + 48, bounds[1]));
      }
      if (k >= 0) row(gathered[k], graph.offsets[gathered[k]], graph.offsets[gathered[k] + 1]);
    }
  });
}

template <class Rows, class Visit>
DEVICE void for_each_entry(const Csr& graph, Rows rows, Visit visit) {
  for_each_row(graph, rows, [&](int from, i64 begin, i64 end) {
    for (i64 e = begin; e < end; ++e) visit(from, e);
  });
}

// A loop over each short row would end in a mispredicted branch. So rows are copied, a fixed number
// of edges at a time, to flat lists for batch(sources, targets, count). Those have PREFETCH_ITEMS
// to spare.
template <class Rows, class Batch>
DEVICE void for_each_batch(const Csr& graph, Rows rows, Batch batch) {
  const i64 edge_count = graph.offsets[graph.n];
  const i64 step =
      edge_count <= EDGES_PER_SHORT_COPY * graph.n ? EDGES_PER_SHORT_COPY : EDGES_PER_COPY;
  int sources[BATCH_ITEMS + EDGES_PER_COPY + PREFETCH_ITEMS] = {},
                                             targets[BATCH_ITEMS + EDGES_PER_COPY +
                                                     PREFETCH_ITEMS] = {};
  i64 held = 0;
  for_each_row(graph, rows, [&](int from, i64 e, i64 end) {
    const auto copy = [&](i64 count) {
      std::memcpy(targets + held, graph.targets + e, count * sizeof(int));
      std::fill_n(sources + held, count, from);
    };
    do {
      if (e + EDGES_PER_COPY > edge_count) {
        if (e < end) copy(end - e);
      } else if (step == EDGES_PER_COPY) {
        copy(EDGES_PER_COPY);
      } else {
        copy(EDGES_PER_SHORT_COPY);
      }
      held += minimum(step, end - e);
      if (held >= BATCH_ITEMS) batch(sources, targets, std::exchange(held, 0));
    } while ((e += step) < end);
  });
  batch(sources, targets, held);
}

// The targets of all rows are one flat list already, so only the sources are written.
template <class Batch>
DEVICE void for_each_batch(const Csr& graph, AllRows, Batch batch) {
  const i64* const offsets = graph.offsets;
  int sources[BATCH_ITEMS + EDGES_PER_COPY], padded[BATCH_ITEMS + PREFETCH_ITEMS] = {};
  for_each_edge_range(graph, [&](i64 v, i64 begin, i64 end) {
    for (; begin < end; begin += BATCH_ITEMS) {
      const i64 count = minimum<i64>(BATCH_ITEMS, end - begin);
      for (i64 at = 0;; ++v) {
        const i64 stop = offsets[v + 1] - begin;
        std::fill_n(sources + at, EDGES_PER_COPY, int(v));  // The next row overwrites the excess.
        if (__builtin_expect(stop > at + EDGES_PER_COPY, false)) {
          for (at += EDGES_PER_COPY; at < minimum(stop, count); at += EDGES_PER_COPY) {
            std::fill_n(sources + at, EDGES_PER_COPY, int(v));
          }
        }
        if ((at = stop) >= count) break;
      }
      const int* targets = graph.targets + begin;
      const bool is_last = begin + count + PREFETCH_ITEMS > offsets[graph.n];
      if (is_last) std::copy_n(targets, count, padded);
      batch(sources, is_last ? padded : targets, count);
    }
  });
}

template <class Rows, class Visit, class Hint = NoHint>
DEVICE void for_each_edge(const Csr& graph, Rows rows, Visit visit, Hint hint = {}) {
  for_each_batch(graph, rows, [&](const int* sources, const int* targets, i64 count) {
#pragma GCC unroll 4
    for (i64 k = 0; k < count; ++k) {
      hint(targets[k + PREFETCH_ITEMS]);
      visit(sources[k], targets[k]);
    }
  });
}

template <class Rows, class Rule, class Hint = NoHint>
DEVICE void filter_edges(const Csr& graph, Rows rows, PairQueue queue, Rule rule, Hint hint = {}) {
  Appender<PairQueue> kept(queue);
  for_each_edge(
      graph, rows,
      [&](int from, int to) {
        if (const i64 item = rule(from, to); item >= 0) kept.push(item);
      },
      hint);
}

// Packs 64 flags, each 0 or 1, into a word. The product moves eight of them to its top byte.
DEVICE u64 pack_flags(const u8* flags) {
  u64 word = 0;
  for (int part = 0; part < 64; part += 8) {
    u64 eight;
    std::memcpy(&eight, flags + part, sizeof eight);
    if (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__) eight = __builtin_bswap64(eight);
    word |= (eight * 0x0102040810204080 >> 56) << part;
  }
  return word;
}

// A whole batch is tested first, so that no test waits on a branch or on the test before it.
template <class Test, class TestHint, class Visit, class VisitHint, class LateHint = NoHint>
DEVICE void for_each_edge_where(const Csr& graph, Test test, TestHint test_hint, Visit visit,
                                VisitHint visit_hint, LateHint late_hint = {}) {
  constexpr i64 LATE_PREFETCH_ITEMS = PREFETCH_ITEMS / 2;
  for_each_batch(graph, AllRows{}, [&](const int* all_sources, const int* all_targets, i64 count) {
    u8 passes[BATCH_ITEMS];
#pragma GCC unroll 4
    for (i64 k = 0; k < count; ++k) {
      test_hint(all_targets[k + PREFETCH_ITEMS]);
      passes[k] = bool(test(all_sources[k], all_targets[k]));
    }
    std::fill(passes + count, passes + BATCH_ITEMS, 0);
    int sources[BATCH_ITEMS], targets[BATCH_ITEMS];
    i64 kept = 0;
    for (i64 base = 0; base < count; base += 64) {
      for (u64 rest = pack_flags(passes + base); rest != 0; rest &= rest - 1, ++kept) {
        const i64 k = base + __builtin_ctzll(rest);
        sources[kept] = all_sources[k], targets[kept] = all_targets[k];
      }
    }
    for (i64 k = 0; k < minimum(kept, PREFETCH_ITEMS); ++k) visit_hint(sources[k], targets[k]);
    for (i64 k = 0; k < minimum(kept, LATE_PREFETCH_ITEMS); ++k) late_hint(sources[k], targets[k]);
    for (i64 k = 0; k < kept; ++k) {
      if (k + PREFETCH_ITEMS < kept)
        visit_hint(sources[k + PREFETCH_ITEMS], targets[k + PREFETCH_ITEMS]);
      if (k + LATE_PREFETCH_ITEMS < kept)
        late_hint(sources[k + LATE_PREFETCH_ITEMS], targets[k + LATE_PREFETCH_ITEMS]);
      visit(sources[k], targets[k]);
    }
  });
}

template <class Rows, class Test, class Found>
DEVICE void find_edge(const Csr& graph, Rows rows, Test test, Found found) {
  for_each_row(graph, rows, [&](int from, i64 begin, i64 end) {
    for (i64 e = begin; e < end; ++e) {
      if (test(from, graph.targets[e])) return found(from);
    }
  });
}

// The targets are scanned as one flat list, and a row is looked for only when one is wanted.
template <class Wanted, class Visit>
DEVICE void for_each_edge_into(const Csr& graph, Wanted wanted, Visit visit) {
  for_each_chunk(graph.n, row_chunk(graph.n), [&](i64 from, i64 end) {
    const int* const targets = graph.targets;
    const i64 stop = graph.offsets[end];
    for (i64 e = graph.offsets[from]; e < stop;) {
      while (e + 4 < stop && !wanted(targets[e]) && !wanted(targets[e + 1]) &&
             !wanted(targets[e + 2]) && !wanted(targets[e + 3])) {
        e += 4;
      }
      while (e < stop && !wanted(targets[e])) ++e;
      if (e == stop) return;
      while (graph.offsets[from + 1] <= e) ++from;
      e = visit(int(from), targets[e]) ? graph.offsets[from + 1] : e + 1;
    }
  });
}

template <class Visit, class Hint>
DEVICE void for_each_edge_outside(const Csr& graph, const u32* set, Staged, Visit visit,
                                  Hint hint) {
  const auto others = [&](i64 w) { return ~set[w] & bits_below(graph.n, w); };
  for_each_edge(graph, flagged_rows(graph, others), visit, hint);
  for_each_edge_into(
      graph, [=](u32 to) { return !has_bit(set, to); },
      [&](int from, int to) {
        if (has_bit(set, from)) visit(from, to);
        return !has_bit(set, from);
      });
}

template <class Claim>
DEVICE void advance(const Csr& graph, Frontiers frontiers, bool is_async, Claim claim) {
  Appender<PairQueue> queued(frontiers.next());
  int own[BATCH_ITEMS] = {};
  int held = 0;
  const auto visit = [&](int from, int to) {
    if (!claim(from, to)) return;
    if (is_async && held < BATCH_ITEMS) {
      own[held++] = to;
    } else {
      queued.push(to);
    }
  };
  for_each_edge(graph, QueuedRows{frontiers.size(), frontiers.current()}, visit);
  for (int step = 0; held > 0 && step < MAX_ASYNC_VERTICES; ++step) {
    const int from = own[--held];
    for (i64 e = graph.offsets[from]; e < graph.offsets[from + 1]; ++e) {
      visit(from, graph.targets[e]);
    }
  }
  while (held > 0) queued.push(own[--held]);
}
