// CUDA's operators over indices: grid-stride loops, with one atomic a warp where results are
// gathered.
#pragma once

constexpr int WARP = 32;
constexpr int BLOCK = BLOCK_THREADS;  // Defined by the launcher, which picks the block size.
constexpr u32 ALL_LANES = 0xffffffffu;

DEVICE int lane() { return threadIdx.x & (WARP - 1); }
DEVICE u32 lanes_below() { return (1u << lane()) - 1; }
DEVICE i64 first_index() { return i64(blockIdx.x) * BLOCK + threadIdx.x; }
DEVICE i64 grid_size() { return i64(gridDim.x) * BLOCK; }
DEVICE i64 warp_index() { return first_index() / WARP; }
DEVICE i64 warp_count() { return i64(gridDim.x) * (BLOCK / WARP); }

// Gives each of the lanes in `peers` its own slot from *cursor, with one atomic for all of them.
DEVICE i64 take_slot(i64* cursor, u32 peers) {
  const int leader = lowest_bit(peers);
  i64 base = 0;
  if (lane() == leader) base = fetch_add(cursor, i64(count_bits(peers)));
  return __shfl_sync(peers, base, leader) + count_bits(peers & lanes_below());
}

template <class Item>
class Appender {
 public:
  template <class List>
  DEVICE explicit Appender(List list) : items_(list.items), size_(list.size) {}
  DEVICE void push(Item item) { items_[take_slot(size_, __activemask())] = item; }

 private:
  Item* items_;
  i64* size_;
};

template <class Combine>
DEVICE i64 reduce_warp(i64 value, Combine combine) {
  for (int step = WARP / 2; step > 0; step /= 2) {
    value = combine(value, __shfl_xor_sync(ALL_LANES, value, step));
  }
  return value;
}

// The sum up to and including this lane.
template <class T>
DEVICE T scan_warp(T value) {
  for (int step = 1; step < WARP; step *= 2) {
    const T below = __shfl_up_sync(ALL_LANES, value, step);
    if (lane() >= step) value += below;
  }
  return value;
}

// A copy in shared memory, where a scattered read costs no sector. The whole block must call it.
DEVICE Summary stage(Summary summary) {
  __shared__ u32 staged[Summary::MAX_WORDS];
#pragma unroll 1
  for (int w = threadIdx.x; w < summary.words; w += BLOCK) staged[w] = summary.bits[w];
  __syncthreads();
  return {staged, summary.words, summary.shift};
}

class SumReducer {
 public:
  DEVICE explicit SumReducer(i64* total) : total_(total) {}
  DEVICE ~SumReducer() {
    if (!__any_sync(ALL_LANES, sum_ != 0)) return;
    const i64 sum = reduce_warp(sum_, [](i64 a, i64 b) { return a + b; });
    if (lane() == 0) fetch_add(total_, sum);
  }
  DEVICE void add(i64 amount) { sum_ += amount; }

 private:
  i64* total_;
  i64 sum_ = 0;
};

class MaxReducer {
 public:
  DEVICE explicit MaxReducer(i64* result) : result_(result), best_(load(result)) {}
  DEVICE ~MaxReducer() {
    const i64 best = reduce_warp(best_, [](i64 a, i64 b) { return maximum(a, b); });
    if (lane() == 0) atomic_max(result_, best);
  }
  DEVICE void offer(i64 value) { best_ = maximum(best_, value); }

 private:
  i64* result_;
  i64 best_;
};

// Sets the bit of a vertex from within the rule for that vertex's own row. Says if it was clear.
DEVICE bool set_row_bit(u32* bits, i64 index) { return set_bit(bits, index); }

class BitWriter {
 public:
  DEVICE BitWriter(u32* bits, i64) : bits_(bits) {}
  template <class Work>
  DEVICE void write(Work work) {
    work([&](u32 index) { set_bit(bits_, index); });
  }

 private:
  u32* bits_;
};

template <class Body, class Hint = NoHint>
DEVICE void for_each_index(i64 count, Body body, Hint = {}) {
#pragma unroll 1
  for (i64 i = first_index(); i < count; i += grid_size()) body(i);
}

template <class Test>
DEVICE void find_first(i64 count, i64* result, Test test) {
  for_each_index(count, [&](i64 i) {
    if (test(i)) atomic_max(result, count - i);
  });
}

template <class Test>
DEVICE void mark_each(i64 count, RankedSet set, Test test) {
  for_each_index(word_count(count) * WARP, [&](i64 i) {
    const u32 word = __ballot_sync(ALL_LANES, i < count && test(i));
    if (lane() != 0) return;
    set.bits[i >> 5] = word;
    set.totals[i >> 5] = count_bits(word);
  });
}

template <class Place>
DEVICE void counting_scatter(const int* keys, i64 count, i64* cursors, Place place) {
  for_each_index(count, [&](i64 i) {
    const int key = keys[i];
    place(i, take_slot(cursors + key, __match_any_sync(__activemask(), key)));
  });
}
