// The operators on the host. Every thread of a launch runs the kernel and takes chunks of each loop
// until none is left, so the result never depends on how many threads turn up.
#pragma once
#include <algorithm>
#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

#include "runtime/pool.h"

constexpr i64 INDEX_CHUNK = 16384;  // Whole cache lines of a bitmap, so that chunks share none.
constexpr i64 ROW_CHUNK = 4096;
constexpr i64 LONGEST_STRETCH = 1 << 18;  // Edges.
constexpr i64 AHEAD = 24;                 // Iterations between a prefetch and its use.
constexpr int ROWS_AHEAD = 8;             // The same for whole rows.
constexpr int BUFFERED = 1024;    // Items that a thread gathers before it touches shared state.
constexpr i64 COPIED = 16;        // Edges of a row that are copied at once.
constexpr i64 FEW_COPIED = 4;     // The same where rows are that short on average.
constexpr int RUN_STEPS = 16384;  // Vertices that a thread expands on its own before it reports.
constexpr i64 DEALERS = 8;        // Each dealer reads every key, so more would only add traffic.

// The chunks are cut into slices. Each thread starts on a slice of its own, and then helps the
// next.
template <class Body>
DEVICE void for_each_chunk_of(int slices, i64 count, i64 chunk, Body body) {
  runtime::Worker& worker = runtime::this_worker();
  runtime::Launch::Cursor* cursors = worker.next_cursors();
  if (count == 0) return;
  const i64 length = (count / chunk / slices + 1) * chunk;
  for (int done = 0; done < slices && !worker.interrupted();) {
    const int slice = (worker.seat() + done) % slices;
    const i64 step = cursors[slice].next.fetch_add(chunk, std::memory_order_relaxed);
    const i64 begin = slice * length + step;
    if (step < length && begin < count) {
      body(begin, least(count, begin + chunk));
    } else {
      ++done;
    }
  }
}

// In ascending order, which a relaxed sweep gains by.
template <class Body>
DEVICE void for_each_chunk(i64 count, i64 chunk, Body body) {
  for_each_chunk_of(1, count, chunk, body);
}

template <class Item>
class Appender {
 public:
  template <class List>
  explicit Appender(List list) : items_(list.items), size_(list.size) {}
  ~Appender() { flush(); }
  void push(Item item) {
    buffer_[held_++] = item;
    if (held_ == BUFFERED) flush();
  }

 private:
  void flush() {
    if (held_ != 0) std::memcpy(items_ + fetch_add(size_, held_), buffer_, held_ * sizeof(Item));
    held_ = 0;
  }

  Item* items_;
  i64* size_;
  i64 held_ = 0;
  Item buffer_[BUFFERED];
};

class Tally {
 public:
  explicit Tally(i64* total) : total_(total) {}
  ~Tally() { fetch_add(total_, sum_); }
  void add(i64 amount) { sum_ += amount; }

 private:
  i64* total_;
  i64 sum_ = 0;
};

class Peak {
 public:
  explicit Peak(i64* result) : result_(result), best_(load(result)) {}
  ~Peak() { lift(result_, best_); }
  void offer(i64 value) { best_ = greatest(best_, value); }

 private:
  i64* result_;
  i64 best_;
};

// A word of flagged rows belongs to one chunk, so its only writer needs no atomic.
DEVICE bool set_row_bit(u32* bits, i64 index) {
  const u32 word = load(bits + (index >> 5));
  store(bits + (index >> 5), word | bit_of(index));
  return !(word & bit_of(index));
}

// Each thread writes a bitmap of its own: no atomic, no branch and no cache line in dispute.
class BitWriter {
 public:
  BitWriter(u32* bits, i64 count) : shared_(bits), own_(word_count(count)) {}
  ~BitWriter() {
    for (size_t w = 0; w < own_.size(); ++w) {
      if (own_[w] != 0 && (own_[w] & ~load(shared_ + w))) fetch_or(shared_ + w, own_[w]);
    }
  }
  void set(u64 index) { own_[index >> 5] |= bit_of(index); }

 private:
  u32* shared_;
  std::vector<u32> own_;
};

// Threads side by side would meet at each new huge page, and all clear it. But a loop with a hint
// follows links, which mostly lead to lower indices, and gains more from finding those done.
template <class Body, class Hint = NoHint>
DEVICE void for_each_index(i64 count, Body body, Hint hint = {}) {
  const int threads = least(runtime::this_worker().threads(), runtime::Launch::MOST_SLICES);
  const int slices = std::is_same_v<Hint, NoHint> ? threads : 1;
  for_each_chunk_of(slices, count, INDEX_CHUNK, [&](i64 begin, i64 end) {
    for (i64 i = begin; i < end; ++i) {
      if (!std::is_same_v<Hint, NoHint> && i + AHEAD < end) hint(i + AHEAD);
      body(i);
    }
  });
}

template <class Test>
DEVICE void find_first(i64 count, i64* result, Test test) {
  for_each_chunk(count, 4 * INDEX_CHUNK, [&](i64 begin, i64 end) {
    int any = 0;  // A loop without an exit can be vectorised.
    for (i64 i = begin; i < end; ++i) any |= test(i);
    if (!any) return;
    while (begin < end && !test(begin)) ++begin;
    lift(result, count - begin);
  });
}

template <class Test>
DEVICE void mark_each(i64 count, RankedSet set, Test test) {
  for_each_chunk(count, INDEX_CHUNK, [&](i64 begin, i64 end) {
    for (i64 base = begin; base < end; base += 32) {
      u32 word = 0;
      const int width = int(least<i64>(32, end - base));
      for (int bit = 0; bit < width; ++bit) word |= u32(bool(test(base + bit))) << bit;
      set.bits[base >> 5] = word;
      set.totals[base >> 5] = count_bits(word);
    }
  });
}

// Each dealer owns a range of keys. That needs no atomics, and keeps equal keys in their order.
template <class Place>
DEVICE void deal(const int* keys, i64 count, i64 key_count, i64* cursors, Place place) {
  runtime::Worker& worker = runtime::this_worker();
  const i64 dealers = least<i64>(DEALERS, worker.threads());
  for_each_chunk(key_count, (key_count + dealers - 1) / dealers, [&](i64 low, i64 high) {
    int mine[BUFFERED];
    i64 slots[BUFFERED];
    for (i64 base = 0; base < count && !worker.interrupted(); base += BUFFERED) {
      const int* batch = keys + base;
      const int width = int(least<i64>(BUFFERED, count - base));
      int held = 0;
      for (int i = 0; i < width; ++i) {
        mine[held] = i;
        held += u64(batch[i] - low) < u64(high - low);
      }
      for (int k = 0; k < held; ++k) {
        if (k + AHEAD < held) prefetch(cursors + batch[mine[k + AHEAD]]);
        slots[k] = cursors[batch[mine[k]]]++;
      }
      for (int k = 0; k < held; ++k) place(base + mine[k], slots[k]);
    }
  });
}

template <class Vertex>
DEVICE int gather_rows(const ListedRows<Vertex>& rows, i64 begin, i64 end, int* gathered) {
  int held = 0;
  for (i64 i = begin; i < end; ++i) {
    gathered[held] = rows.vertex(i);
    held += gathered[held] != NONE;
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
DEVICE i64 row_chunk(i64 rows) { return least(ROW_CHUNK, 32 + rows / 2048 * 32); }

// The edges are shared out rather than the rows, so a row may come in parts, to several threads.
template <class Row>
DEVICE void for_each_row(const Csr& graph, AllRows rows, Row row) {
  const i64* const offsets = graph.offsets;
  const i64 skipped = offsets[rows.first], edge_count = offsets[graph.n] - skipped;
  // Long stretches keep threads off each other's cache lines where edges join nearby ids.
  const i64 stretch = least(LONGEST_STRETCH, edge_count / (8 * runtime::this_worker().threads()));
  for_each_chunk(edge_count, greatest(ROW_CHUNK, stretch), [&](i64 begin, i64 end) {
    begin += skipped, end += skipped;
    i64 v = std::upper_bound(offsets, offsets + graph.n, begin) - offsets - 1;
    for (; begin < end; ++v) {
      const i64 stop = least(end, offsets[v + 1]);
      row(int(v), std::exchange(begin, stop), stop);
    }
  });
}

template <class Rows, class Row>
DEVICE void for_each_row(const Csr& graph, Rows rows, Row row) {
  for_each_chunk(rows.count, row_chunk(rows.count), [&](i64 begin, i64 end) {
    int gathered[ROW_CHUNK];
    const int held = gather_rows(rows, begin, end, gathered);
    if (held > 0 && u32(gathered[held - 1] - gathered[0]) < 2u * held) {
      // So many rows in order are a stream, which the processor prefetches by itself.
      for (int k = 0; k < held; ++k) {
        row(gathered[k], graph.offsets[gathered[k]], graph.offsets[gathered[k] + 1]);
      }
      return;
    }
    for (int k = -2 * ROWS_AHEAD; k < held; ++k) {
      if (k + 2 * ROWS_AHEAD < held) prefetch(graph.offsets + gathered[k + 2 * ROWS_AHEAD]);
      if (u32(k + ROWS_AHEAD) < u32(held)) {
        const i64* bounds = graph.offsets + gathered[k + ROWS_AHEAD];
        prefetch(graph.targets + bounds[0]);
        prefetch(graph.targets + least(bounds[0] + 16, bounds[1]));
        prefetch(graph.targets + least(bounds[0] + 32, bounds[1]));
        prefetch(graph.targets + least(bounds[0] + 48, bounds[1]));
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
// of edges at a time, to flat lists for batch(sources, targets, count). Those have AHEAD to spare.
template <class Rows, class Batch>
DEVICE void for_each_batch(const Csr& graph, Rows rows, Batch batch) {
  const i64 edge_count = graph.offsets[graph.n];
  const i64 step = edge_count <= FEW_COPIED * graph.n ? FEW_COPIED : COPIED;
  int sources[BUFFERED + COPIED + AHEAD] = {}, targets[BUFFERED + COPIED + AHEAD] = {};
  i64 held = 0;
  for_each_row(graph, rows, [&](int from, i64 e, i64 end) {
    const auto copy = [&](i64 count) {
      std::memcpy(targets + held, graph.targets + e, count * sizeof(int));
      std::fill_n(sources + held, count, from);
    };
    do {
      if (e + COPIED > edge_count) {
        if (e < end) copy(end - e);
      } else if (step == COPIED) {
        copy(COPIED);
      } else {
        copy(FEW_COPIED);
      }
      held += least(step, end - e);
      if (held >= BUFFERED) batch(sources, targets, std::exchange(held, 0));
    } while ((e += step) < end);
  });
  batch(sources, targets, held);
}

template <class Rows, class Visit, class Hint = NoHint>
DEVICE void for_each_edge(const Csr& graph, Rows rows, Visit visit, Hint hint = {}) {
  for_each_batch(graph, rows, [&](const int* sources, const int* targets, i64 count) {
#pragma GCC unroll 4
    for (i64 k = 0; k < count; ++k) {
      hint(targets[k + AHEAD]);
      visit(sources[k], targets[k]);
    }
  });
}

// The edges of a batch that pass are moved to its front, without a branch.
template <class Test, class TestHint, class Visit, class VisitHint>
DEVICE void for_each_edge_where(const Csr& graph, AllRows rows, Test test, TestHint test_hint,
                                Visit visit, VisitHint visit_hint) {
  for_each_batch(graph, rows, [&](int* sources, int* targets, i64 count) {
    i64 kept = 0;
#pragma GCC unroll 4
    for (i64 k = 0; k < count; ++k) {
      test_hint(targets[k + AHEAD]);
      const int from = sources[k], to = targets[k];
      sources[kept] = from, targets[kept] = to;
      kept += test(from, to);
    }
    for (i64 k = 0; k < least(kept, AHEAD); ++k) visit_hint(sources[k], targets[k]);
    for (i64 k = 0; k < kept; ++k) {
      if (k + AHEAD < kept) visit_hint(sources[k + AHEAD], targets[k + AHEAD]);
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
DEVICE void for_each_edge_into(const Csr& graph, AllRows rows, Wanted wanted, Visit visit) {
  for_each_chunk(graph.n, row_chunk(graph.n), [&](i64 from, i64 end) {
    const int* const targets = graph.targets;
    const i64 stop = graph.offsets[end];
    for (i64 e = graph.offsets[greatest(from, rows.first)]; e < stop;) {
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
DEVICE void for_each_edge_outside(const Csr& graph, AllRows rows, const u32* set, Visit visit,
                                  Hint hint) {
  const auto others = [&](i64 w) {
    const auto below = [&](i64 v) {
      return u32((u64(1) << std::clamp<i64>(v - 32 * w, 0, 32)) - 1);
    };
    return ~set[w] & below(graph.n) & ~below(rows.first);
  };
  for_each_edge(graph, flagged_rows(graph, others), visit, hint);
  for_each_edge_into(
      graph, rows, [=](u32 to) { return !has_bit(set, to); },
      [&](int from, int to) {
        if (has_bit(set, from)) visit(from, to);
        return !has_bit(set, from);
      });
}

template <class Claim>
DEVICE void spread(const Csr& graph, Queue frontier, Queue next, bool run_on, Claim claim) {
  Appender<int> queued(next);
  int own[BUFFERED];
  int held = 0;
  const auto visit = [&](int from, int to) {
    if (!claim(from, to)) return;
    if (run_on && held < BUFFERED) {
      own[held++] = to;
    } else {
      queued.push(to);
    }
  };
  for_each_edge(graph, queued_rows(frontier), visit);
  for (int step = 0; held > 0 && step < RUN_STEPS; ++step) {
    const int from = own[--held];
    for (i64 e = graph.offsets[from]; e < graph.offsets[from + 1]; ++e) {
      visit(from, graph.targets[e]);
    }
  }
  while (held > 0) queued.push(own[--held]);
}
