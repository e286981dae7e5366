// CUDA's operators over indices: grid-stride loops, which gather their results in shared memory, so
// that a counter gets one atomic from a block or from a full buffer.
#pragma once

constexpr int WARP = 32;
constexpr int BLOCK = BLOCK_THREADS;  // Defined by the launcher, which picks the block size.
constexpr int WARPS = BLOCK / WARP;
constexpr u32 ALL_LANES = 0xffffffffu;

#ifdef KERNELS_LOOP
__shared__ int team_blocks;  // Those that take the current step.
DEVICE int block_count() { return team_blocks; }
#else
DEVICE int block_count() { return gridDim.x; }
#endif

DEVICE int lane() { return threadIdx.x & (WARP - 1); }
DEVICE u32 lanes_below() { return (1u << lane()) - 1; }
DEVICE u32 first_index() { return blockIdx.x * BLOCK + threadIdx.x; }
DEVICE u32 grid_size() { return block_count() * BLOCK; }
DEVICE u32 warp_in_block() { return threadIdx.x / WARP; }
DEVICE i64 warp_index() { return first_index() / WARP; }
DEVICE i64 warp_count() { return u32(block_count() * WARPS); }

// Gives each lane its own slot from cursors[key], with one atomic for all that share a key. The
// whole warp calls it, and a lane without an item brings NONE.
DEVICE i64 take_slot(i64* cursors, int key) {
  const u32 peers = __match_any_sync(ALL_LANES, key);
  const int leader = lowest_bit(peers);
  i64 base = 0;
  if (lane() == leader && key != NONE) base = fetch_add(cursors + key, i64(count_bits(peers)));
  return __shfl_sync(ALL_LANES, base, leader) + count_bits(peers & lanes_below());
}

constexpr int BUFFERED_ITEMS = 128;  // For each warp.
__shared__ i64 warp_buffers[WARPS][BUFFERED_ITEMS];
__shared__ i64 warp_values[WARPS];
// For a kernel with a Staged argument. The launcher makes it at least as large as the buffers.
extern __shared__ i64 staging_area[];

// Only one may exist at a time. All of a warp pushes together, and all of a block destroys it.
template <class List, bool IN_STAGING_AREA = false>
class Appender {
 public:
  DEVICE explicit Appender(List list) : list_(list) {}
  DEVICE ~Appender() {
    if (lane() == 0) warp_values[warp_in_block()] = held_;
    if (!__syncthreads_or(held_)) return;
    if (threadIdx.x == 0) reserve_for_block();
    __syncthreads();
    write_from(warp_values[warp_in_block()]);
  }

  // NONE is not pushed.
  DEVICE void push(i64 item) {
    const u32 pushers = __ballot_sync(ALL_LANES, item >= 0);
    if (pushers == 0) return;
    if (item >= 0) buffer()[held_ + count_bits(pushers & lanes_below())] = item;
    if ((held_ += count_bits(pushers)) <= BUFFERED_ITEMS - WARP) return;
    const i64 start = lane() == 0 ? fetch_add(list_.size, i64(held_)) : 0;
    write_from(__shfl_sync(ALL_LANES, start, 0));
  }

  DEVICE int held() const { return held_; }
  // Takes back an item for each lane, as far as they go.
  DEVICE i64 pop() {
    __syncwarp();
    const i64 item = lane() < held_ ? buffer()[held_ - 1 - lane()] : NONE;
    held_ = maximum(held_ - WARP, 0);
    __syncwarp();
    return item;
  }

 private:
  DEVICE i64* buffer() const {
    if constexpr (IN_STAGING_AREA)
      return staging_area + warp_in_block() * BUFFERED_ITEMS;
    else
      return warp_buffers[warp_in_block()];
  }

  DEVICE void reserve_for_block() {
    int total = 0;
    for (int w = 0; w < WARPS; ++w) total += int(warp_values[w]);
    i64 start = fetch_add(list_.size, i64(total));
#pragma unroll 1
    for (int w = 0; w < WARPS; ++w) {
      const i64 held = warp_values[w];
      warp_values[w] = start;
      start += held;
    }
  }

  DEVICE void write_from(i64 start) {
    __syncwarp();
#pragma unroll 1
    for (int k = lane(); k < held_ && start + k < list_.room; k += WARP) {
      list_.items[start + k] = buffer()[k];
    }
    held_ = 0;
    __syncwarp();
  }

  List list_;
  int held_ = 0;
};

struct RepeatFilter {
  DEVICE i64 operator()(i64 item) const { return item; }
};

// Whether no lower lane is here with the same key.
DEVICE bool is_first_with(int key) {
  return (__match_any_sync(__activemask(), key) & lanes_below()) == 0;
}

// Puts an item at the head of list `key`, and returns the one that follows it. The lanes that share
// a list chain their items together first.
DEVICE u32 push_front(u32* heads, int key, u32 item) {
  const u32 peers = __match_any_sync(__activemask(), key), below = peers & lanes_below();
  const u32 passed = __shfl_sync(peers, item, 31 - __clz(below != 0 ? below : peers));
  return below != 0 ? passed : exchange(heads + key, passed);
}

template <class Combine>
DEVICE i64 reduce_warp(i64 value, Combine combine) {
  for (int step = WARP / 2; step > 0; step /= 2) {
    value = combine(value, __shfl_xor_sync(ALL_LANES, value, step));
  }
  return value;
}

// Calls publish(result) on one thread of the block, unless every value is `neutral`.
template <class Combine, class Publish>
DEVICE void reduce_block(i64 value, i64 neutral, Combine combine, Publish publish) {
  if (!__syncthreads_or(value != neutral)) return;
  if (__any_sync(ALL_LANES, value != neutral)) value = reduce_warp(value, combine);
  if (lane() == 0) warp_values[warp_in_block()] = value;
  __syncthreads();
  if (threadIdx.x == 0) {
    for (int w = 1; w < WARPS; ++w) value = combine(value, warp_values[w]);
    publish(value);
  }
  __syncthreads();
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
DEVICE Summary stage(Staged summary) {
  u32* const staged = reinterpret_cast<u32*>(staging_area);
#pragma unroll 1
  for (int w = threadIdx.x; w < summary.words; w += BLOCK) staged[w] = summary.bits[w];
  __syncthreads();
  return {staged, summary.words, summary.shift};
}

class SumReducer {
 public:
  DEVICE explicit SumReducer(i64* total) : total_(total) {}
  DEVICE ~SumReducer() {
    reduce_block(
        sum_, 0, [](i64 a, i64 b) { return a + b; }, [&](i64 sum) { fetch_add(total_, sum); });
  }
  DEVICE void add(i64 amount) { sum_ += amount; }

 private:
  i64* total_;
  i64 sum_ = 0;
};

class MaxReducer {
 public:
  DEVICE explicit MaxReducer(i64* result) : result_(result) {}
  DEVICE ~MaxReducer() {
    reduce_block(
        best_, LOWEST, [](i64 a, i64 b) { return maximum(a, b); },
        [&](i64 best) { atomic_max(result_, best); });
  }
  DEVICE void offer(i64 value) { best_ = maximum(best_, value); }

 private:
  static constexpr i64 LOWEST = i64(u64(1) << 63);
  i64* result_;
  i64 best_ = LOWEST;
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

class RunWriter {
 public:
  DEVICE explicit RunWriter(u32* bits) : bits_(bits) {}
  DEVICE void set_if(bool is_set, i64 index) {
    if (is_set) fetch_or(bits_ + (index >> 5), bit_of(index));
  }

 private:
  u32* bits_;
};

template <class Body, class Hint = NoHint>
DEVICE void for_each_index(i64 count, Body body, Hint = {}) {
#pragma unroll 1
  for (i64 i = first_index(); i < count; i += grid_size()) body(i);
}

template <class Test, class Body, class Hint = NoHint>
DEVICE void for_each_index_where(i64 count, Test test, Body body, Hint = {}) {
  for_each_index(count, [&](i64 i) {
    if (test(i)) body(i);
  });
}

// The next item is on its way while the body runs.
template <class Item, class Body>
DEVICE void for_each_item(const Item* items, i64 count, Body body) {
  i64 i = first_index();
  if (i >= count) return;
#pragma unroll 1
  for (Item next = items[i]; i < count;) {
    const Item item = next;
    if ((i += grid_size()) < count) next = items[i];
    body(item);
  }
}

template <class Sink, class Rule>
DEVICE void push_each(i64 count, Sink&& sink, Rule rule) {
#pragma unroll 1
  for (i64 i = first_index(); i - lane() < count; i += grid_size()) {
    sink.push(i < count ? i64(rule(i)) : NONE);
  }
}

template <class List, class Rule, class Hint = NoHint>
DEVICE void filter(i64 count, List queue, Rule rule, Hint = {}) {
  push_each(count, Appender<List>(queue), rule);
}

template <class List, class Rule>
DEVICE void filter_over_stage(i64 count, List queue, Rule rule) {
  push_each(count, Appender<List, true>(queue), rule);
}

template <class List, class Test, class Rule>
DEVICE void filter_where(i64 count, List queue, Test test, Rule rule) {
  filter(count, queue, [&](i64 i) { return test(i) ? i64(rule(i)) : NONE; });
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
  i64 i = first_index();
#pragma unroll 1
  for (int next = i < count ? keys[i] : NONE; i - lane() < count; i += grid_size()) {
    const int key = next;
    next = i + grid_size() < count ? keys[i + grid_size()] : NONE;
    const i64 slot = take_slot(cursors, key);
    if (key != NONE) place(i, slot);
  }
}

// A warp takes a segment.
template <class List, class Test, class Rule, class Hint = NoHint>
DEVICE void filter_in(Segments segments, List queue, Test test, Rule rule, Hint = {}) {
  Appender<List> kept(queue);
#pragma unroll 1
  for (i64 s = warp_index(); s < segments.count; s += warp_count()) {
    const int length = segments.lengths[s];
#pragma unroll 1
    for (int k = lane(); k - lane() < length; k += WARP) {
      const i64 i = s * segments.room + k;
      kept.push(k < length && test(i) ? i64(rule(i)) : NONE);
    }
  }
}

template <class Take, class Put, class Hint = NoHint>
DEVICE void retain(Segments segments, Take take, Put put, Hint = {}) {
#pragma unroll 1
  for (i64 s = warp_index(); s < segments.count; s += warp_count()) {
    const int length = segments.lengths[s];
    int kept = 0;
#pragma unroll 1
    for (int k = lane(); k - lane() < length; k += WARP) {
      decltype(take(0)) item{};
      if (k < length) item = take(s * segments.room + k);
      const bool is_kept = k < length && item.is_kept();
      __syncwarp();  // Every lane has read its slot before any is overwritten.
      const u32 keepers = __ballot_sync(ALL_LANES, is_kept);
      if (is_kept) put(s * segments.room + kept + count_bits(keepers & lanes_below()), item);
      kept += count_bits(keepers);
    }
    if (lane() == 0 && length != 0) segments.lengths[s] = kept;
  }
}
