// The host's operators over indices. Every thread of a launch runs the kernel and takes chunks of
// each loop until none is left, so the result never depends on how many threads turn up.
#pragma once
#include <algorithm>
#include <cstring>
#include <type_traits>
#include <vector>

#include "runtime/pool.h"

constexpr i64 INDEX_CHUNK = 16384;  // Whole cache lines of a bitmap, so that chunks share none.
constexpr i64 LONGEST_STRETCH = 1 << 18;
constexpr i64 AHEAD = 64;       // Iterations between a prefetch and its use.
constexpr int BUFFERED = 1024;  // Items that a thread gathers before it touches shared state.
constexpr i64 DEALERS = 8;      // Each dealer reads every key, so more would only add traffic.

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

// A long chunk that still leaves several for each thread.
DEVICE i64 fair_stretch(i64 count) {
  return least(LONGEST_STRETCH, count / (8 * runtime::this_worker().threads()));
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
// follows links, which mostly lead to lower indices, and gains more from finding those done. Its
// chunks are long, because the links from the start of one lead into another that is not done yet.
template <class Body, class Hint = NoHint>
DEVICE void for_each_index(i64 count, Body body, Hint hint = {}) {
  constexpr bool HAS_HINT = !std::is_same_v<Hint, NoHint>;
  const int threads = runtime::this_worker().threads();
  const int slices = HAS_HINT ? 1 : least(threads, runtime::Launch::MOST_SLICES);
  const i64 multiple = HAS_HINT ? fair_stretch(count) / INDEX_CHUNK + 1 : 1;
  for_each_chunk_of(slices, count, multiple * INDEX_CHUNK, [&](i64 begin, i64 end) {
    for (i64 i = begin; i < end; ++i) {
      if (HAS_HINT && i + AHEAD < end) hint(i + AHEAD);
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
