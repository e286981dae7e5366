// The host's operators over indices. Every thread of a launch runs the kernel and takes chunks of
// each loop until none is left, so the result never depends on how many threads turn up.
#pragma once
#include <algorithm>
#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

#include "runtime/pool.h"

// Chunks are whole cache lines of a bitmap, so that they share none.
constexpr i64 MIN_CHUNK_ITEMS = 4096;
constexpr i64 INDICES_PER_CHUNK = 16384;
constexpr i64 MAX_CHUNK_ITEMS = 1 << 18;
constexpr int BATCH_ITEMS = 1024;  // Items that a thread gathers before it touches shared state.

struct alignas(64) ChunkCounter {
  std::atomic<i64> next{0};
};

// The chunks are cut into slices. Each thread starts on a slice of its own, and then helps the
// next.
template <class Body>
DEVICE void for_each_chunk_of(int slices, i64 count, i64 chunk, Body body) {
  runtime::Worker& worker = runtime::this_worker();
  ChunkCounter alone;
  ChunkCounter* cursors =
      worker.threads() > 1 ? worker.share<std::vector<ChunkCounter>>(slices).data() : &alone;
  if (count == 0) return;
  const i64 length = (count / chunk / slices + 1) * chunk;
  for (int done = 0; done < slices && !worker.interrupted();) {
    const int slice = (worker.rank() + done) % slices;
    std::atomic<i64>& next = cursors[slice].next;
    const bool is_spent = next.load(std::memory_order_relaxed) >= length;
    const i64 step = is_spent ? length : next.fetch_add(chunk, std::memory_order_relaxed);
    const i64 begin = slice * length + step;
    if (step < length && begin < count) {
      worker.begin_chunk();
      body(begin, minimum(count, begin + chunk));
      worker.end_chunk();
    } else {
      ++done;
    }
  }
}

// A long chunk that still leaves several for each thread.
DEVICE i64 balanced_chunk(i64 count) {
  return minimum(MAX_CHUNK_ITEMS, count / (8 * runtime::this_worker().threads()));
}

// In ascending order, which a relaxed sweep gains by.
template <class Body>
DEVICE void for_each_chunk(i64 count, i64 chunk, Body body) {
  for_each_chunk_of(1, count, chunk, body);
}

// The same, but no thread goes on until every chunk is done. Returns false if it was interrupted.
template <class Body>
DEVICE bool finish_each_chunk(i64 count, i64 chunk, Body body) {
  runtime::Worker& worker = runtime::this_worker();
  auto& left = worker.share<std::atomic<i64>>(count);
  i64 done = 0;
  for_each_chunk(count, chunk, [&](i64 begin, i64 end) {
    body(begin, end);
    done += end - begin;
  });
  return worker.wait_for_rest(left, done);
}

template <class List>
class Appender {
 public:
  explicit Appender(List list) : list_(list) {}
  ~Appender() { flush(); }
  // NONE is not pushed.
  DEVICE void push(i64 item) {
    buffer_[held_] = Item(item);
    if ((held_ += item >= 0) == BATCH_ITEMS) flush();
  }

 private:
  using Item = std::remove_pointer_t<decltype(List::items)>;

  DEVICE void flush() {
    if (held_ == 0) return;
    const i64 start = fetch_add(list_.size, held_), fitting = minimum(held_, list_.room - start);
    if (fitting > 0) std::memcpy(list_.items + start, buffer_, fitting * sizeof(Item));
    held_ = 0;
  }

  List list_;
  i64 held_ = 0;
  Item buffer_[BATCH_ITEMS];
};

class RepeatFilter {
 public:
  RepeatFilter() { std::fill_n(recent_, 1 << BITS, NONE); }
  // The item, or NONE.
  DEVICE i64 operator()(i64 item) {
    return item | -i64(std::exchange(recent_[u64(item) * 0x9e3779b97f4a7c15 >> (64 - BITS)],
                                     item) == item);
  }

 private:
  static constexpr int BITS = 10;
  i64 recent_[1 << BITS];
};

DEVICE bool is_first_with(int) { return true; }
DEVICE u32 push_front(u32* heads, int key, u32 item) { return exchange(heads + key, item); }

class SumReducer {
 public:
  explicit SumReducer(i64* total) : total_(total) {}
  ~SumReducer() { fetch_add(total_, sum_); }
  void add(i64 amount) { sum_ += amount; }

 private:
  i64* total_;
  i64 sum_ = 0;
};

class MaxReducer {
 public:
  explicit MaxReducer(i64* result) : result_(result), best_(load(result)) {}
  ~MaxReducer() { atomic_max(result_, best_); }
  void offer(i64 value) { best_ = maximum(best_, value); }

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

// Sets bits that many threads will set. A bitmap of a thread's own needs no atomic, no branch and
// no cache line in dispute, but only the first few get one, or memory would follow the thread
// count.
class BitWriter {
 public:
  static constexpr int PRIVATE_BITMAPS = 4;

  BitWriter(u32* bits, i64 count)
      : shared_(bits),
        own_(runtime::this_worker().rank() < PRIVATE_BITMAPS ? word_count(count) : 0) {}
  ~BitWriter() {
    flush();
    for (size_t w = 0; w < own_.size(); ++w) {
      if (own_[w] != 0 && (own_[w] & ~load(shared_ + w))) fetch_or(shared_ + w, own_[w]);
    }
  }

  // Calls work(set), in which set(index) sets a bit.
  template <class Work>
  DEVICE void write(Work work) {
    if (!own_.empty()) return work([own = own_.data()](u32 i) { own[i >> 5] |= bit_of(i); });
    work([&](u32 i) {
      missing_[held_] = i;
      held_ += !(load(shared_ + (i >> 5)) & bit_of(i));
      if (held_ == BATCH_ITEMS) flush();
    });
  }

 private:
  __attribute__((noinline)) void flush() {
    for (i64 k = 0; k < held_; ++k) set_bit(shared_, missing_[k]);
    held_ = 0;
  }

  u32* shared_;
  std::vector<u32> own_;
  i64 held_ = 0;
  u32 missing_[BATCH_ITEMS];
};

// Sets bits that a thread comes to in ascending runs, with one atomic for a word.
class RunWriter {
 public:
  explicit RunWriter(u32* bits) : bits_(bits) {}
  ~RunWriter() { flush(); }
  DEVICE void set_if(bool is_set, i64 index) {
    if (index >> 5 != w_) flush();
    w_ = index >> 5;
    word_ |= u32(is_set) << (index & 31);
  }

 private:
  DEVICE void flush() {
    if (word_ != 0) fetch_or(bits_ + w_, std::exchange(word_, 0));
  }

  u32* bits_;
  i64 w_ = 0;
  u32 word_ = 0;
};

// Threads side by side would meet at each new huge page, and all clear it. But a loop with a hint
// follows links, which mostly lead to lower indices, and gains more from finding those done. Its
// chunks are long, because the links from the start of one lead into another that is not done yet.
template <class Body, class Hint = NoHint>
DEVICE void for_each_index(i64 count, Body body, Hint hint = {}) {
  constexpr bool HAS_HINT = !std::is_same_v<Hint, NoHint>;
  const int threads = runtime::this_worker().threads();
  const int slices = HAS_HINT ? 1 : threads;
  const i64 longest = HAS_HINT ? MAX_CHUNK_ITEMS : INDICES_PER_CHUNK;
  const i64 chunk =
      minimum(longest, (balanced_chunk(count) / MIN_CHUNK_ITEMS + 1) * MIN_CHUNK_ITEMS);
  for_each_chunk_of(slices, count, chunk, [&](i64 begin, i64 end) {
    for (i64 i = begin; i < end; ++i) {
      if (HAS_HINT && i + PREFETCH_ITEMS < end) hint(i + PREFETCH_ITEMS);
      body(i);
    }
  });
}

template <class Body, class Hint>
DEVICE void for_each_slot(i64 first, i64 end, Body body, Hint& hint) {
  constexpr i64 AHEAD = PREFETCH_ITEMS / 2;
  for (i64 i = first; i < minimum(end, first + AHEAD); ++i) hint(i);
  for (i64 i = first; i < end; ++i) {
    if (i + AHEAD < end) hint(i + AHEAD);
    body(i);
  }
}

// A batch is tested without a branch, and then those that passed are taken together.
template <class Test, class TestHint, class Body, class Hint>
DEVICE void for_each_passing(i64 begin, i64 end, Test test, TestHint test_hint, Body body,
                             Hint hint) {
  for (i64 base = begin; base < end; base += BATCH_ITEMS) {
    int passed[BATCH_ITEMS];
    int held = 0;
    const auto note = [&](i64 i) {
      passed[held] = int(i - base);
      held += test(i);
    };
    for_each_slot(base, minimum(end, base + BATCH_ITEMS), note, test_hint);
    auto hint_passed = [&](i64 k) { hint(base + passed[k]); };
    for_each_slot(0, held, [&](i64 k) { body(base + passed[k]); }, hint_passed);
  }
}

template <class Test, class Body, class Hint = NoHint>
DEVICE void for_each_index_where(i64 count, Test test, Body body, Hint hint = {}) {
  for_each_chunk(count, INDICES_PER_CHUNK, [&](i64 begin, i64 end) {
    for_each_passing(begin, end, test, NoHint{}, body, hint);
  });
}

template <class List, class Rule, class Hint = NoHint>
DEVICE void filter(i64 count, List queue, Rule rule, Hint hint = {}) {
  Appender<List> kept(queue);
  for_each_index(count, [&](i64 i) { kept.push(rule(i)); }, hint);
}

template <class List, class Test, class Rule>
DEVICE void filter_where(i64 count, List queue, Test test, Rule rule) {
  Appender<List> kept(queue);
  for_each_index_where(count, test, [&](i64 i) { kept.push(rule(i)); });
}

template <class Test>
DEVICE void find_first(i64 count, i64* result, Test test) {
  for_each_chunk(count, 4 * INDICES_PER_CHUNK, [&](i64 begin, i64 end) {
    int any = 0;  // A loop without an exit can be vectorised.
    for (i64 i = begin; i < end; ++i) any |= test(i);
    if (!any) return;
    while (begin < end && !test(begin)) ++begin;
    atomic_max(result, count - begin);
  });
}

template <class Test>
DEVICE void mark_each(i64 count, RankedSet set, Test test) {
  for_each_chunk(count, INDICES_PER_CHUNK, [&](i64 begin, i64 end) {
    for (i64 base = begin; base < end; base += 32) {
      u32 word = 0;
      const int width = int(minimum<i64>(32, end - base));
      for (int bit = 0; bit < width; ++bit) word |= u32(bool(test(base + bit))) << bit;
      set.bits[base >> 5] = word;
      set.totals[base >> 5] = count_bits(word);
    }
  });
}

// For a serial kernel. Returns false if it was interrupted.
template <class Body>
DEVICE bool in_order(i64 count, Body body) {
  for_each_index(count, body);
  return !runtime::this_worker().interrupted();
}

DEVICE Summary stage(Staged summary) { return summary; }

template <class List, class Test, class Rule, class Hint = NoHint>
DEVICE void filter_in(Segments segments, List queue, Test test, Rule rule, Hint hint = {}) {
  Appender<List> kept(queue);
  for_each_chunk_of(runtime::this_worker().threads(), segments.count, 1, [&](i64 s, i64) {
    const i64 first = s * segments.room;
    for_each_passing(
        first, first + segments.lengths[s], test, hint, [&](i64 i) { kept.push(rule(i)); },
        NoHint{});
  });
}

template <class Take, class Put, class Hint = NoHint>
DEVICE void retain(Segments segments, Take take, Put put, Hint hint = {}) {
  for_each_chunk_of(runtime::this_worker().threads(), segments.count, 1, [&](i64 s, i64) {
    const i64 first = s * segments.room;
    i64 next = first;
    const auto move = [&](i64 i) {
      const auto item = take(i);
      put(next, item);  // One that is not kept is overwritten, which spares a branch.
      next += item.is_kept();
    };
    for_each_slot(first, first + segments.lengths[s], move, hint);
    segments.lengths[s] = int(next - first);
  });
}

template <class Item, class Body>
DEVICE void for_each_item(const Item* items, i64 count, Body body) {
  for_each_index(count, [&](i64 i) { body(items[i]); });
}

template <class List, class Rule>
DEVICE void filter_over_stage(i64 count, List queue, Rule rule) {
  filter(count, queue, rule);
}
