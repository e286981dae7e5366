// The host's counting scatter. It needs no atomics, and keeps equal keys in their order.
//
// Keys come a window at a time. Each block of the window is first sorted by bucket, and then one
// thread takes all the keys of a bucket, so that it alone moves their cursors.
#pragma once
#include "operators/cpu/indices.h"

struct BucketedKeys {
  static constexpr i64 BLOCK = 1 << 15;  // Keys, so that a position in a block fits 16 bits.
  static constexpr int MIN_WINDOW_BLOCKS = 64;
  static constexpr int STRIPE_BITS = 9;  // Consecutive keys share a bucket, and so cache lines.
  static constexpr int BUCKETS_A_THREAD = 4;
  using Position = unsigned short;

  BucketedKeys(i64 count, int threads)
      : window(BLOCK * maximum(MIN_WINDOW_BLOCKS, threads)),
        buckets(BUCKETS_A_THREAD * threads),
        order(new Position[minimum(count, window)]),
        starts((minimum(count, window) / BLOCK + 1) * (buckets + 2)) {}

  // Stripes are scattered over the buckets, so that sorted or clustered keys keep all threads busy.
  DEVICE int bucket_of(int key) const {
    return scale_to((u32(key) >> STRIPE_BITS) * 0x9e3779b1u, buckets);
  }
  DEVICE Position* starts_of(i64 first) { return starts.data() + first / BLOCK * (buckets + 2); }

  DEVICE void sort_block(const int* keys, i64 first, i64 end) {
    // Counted apart from `starts`, where the next block's thread would share their cache line.
    std::vector<u32> start(buckets + 2);
    Position* sorted = order.get() + first;
    for (i64 i = first; i < end; ++i) ++start[bucket_of(keys[i]) + 2];
    for (int bucket = 0; bucket < buckets; ++bucket) start[bucket + 2] += start[bucket + 1];
    for (i64 i = first; i < end; ++i) sorted[start[bucket_of(keys[i]) + 1]++] = Position(i - first);
    std::copy(start.begin(), start.end(), starts_of(first));
  }

  const i64 window;
  const int buckets;
  const std::unique_ptr<Position[]> order;
  std::vector<Position> starts;
};

// Taking the slots of a batch before any is used lets the cache misses of both steps overlap.
template <class Place>
class BatchedScatter {
 public:
  BatchedScatter(const int* keys, i64* cursors, Place place)
      : keys_(keys), cursors_(cursors), place_(place) {}

  template <class Index>
  DEVICE void add(i64 count, Index index) {
    for (i64 k = 0; k < count;) {
      const i64 width = minimum(count - k, BATCH_ITEMS - held_);
      for (i64 j = 0; j < width; ++j) items_[held_ + j] = index(k + j);
      k += width;
      if ((held_ += width) == BATCH_ITEMS) flush();
    }
  }

  DEVICE void flush() {
    const i64 held = std::exchange(held_, 0);
    int keys[BATCH_ITEMS];
    i64 slots[BATCH_ITEMS];
    for (i64 k = 0; k < held; ++k) keys[k] = keys_[items_[k]];
    for (i64 k = 0; k < held; ++k) {
      if (k + PREFETCH_ITEMS < held) prefetch(cursors_ + keys[k + PREFETCH_ITEMS]);
      slots[k] = cursors_[keys[k]]++;
    }
    for (i64 k = 0; k < held; ++k) place_(items_[k], slots[k]);
  }

 private:
  const int* keys_;
  i64* cursors_;
  Place place_;
  i64 held_ = 0;
  i64 items_[BATCH_ITEMS];
};

// Sorting by bucket multiplies the work, unless the cursors miss the cache anyway. They do if keys
// that follow each other are mostly far apart. All threads take the same sample, and so agree.
DEVICE bool is_worth_sharing(const int* keys, i64 count, int threads) {
  constexpr int MIN_THREADS_IN_CACHE = 4, SAMPLES = 64, FAR_APART = 1 << 16;
  if (threads == 1 || count <= SAMPLES) return false;
  if (threads >= MIN_THREADS_IN_CACHE) return true;
  int far = 0;
  for (i64 k = 0; k < SAMPLES; ++k) {
    const int* pair = keys + k * ((count - 1) / SAMPLES);
    far += std::abs(i64(pair[1]) - pair[0]) > FAR_APART;
  }
  return 2 * far > SAMPLES;
}

template <class Place>
DEVICE void counting_scatter(const int* keys, i64 count, i64* cursors, Place place) {
  constexpr i64 BLOCK = BucketedKeys::BLOCK;
  runtime::Worker& worker = runtime::this_worker();
  BatchedScatter scatter(keys, cursors, place);
  if (!is_worth_sharing(keys, count, worker.threads())) {
    return for_each_chunk(1, 1, [&](i64, i64) {
      for (i64 first = 0; first < count && !worker.interrupted(); first += BLOCK)
        scatter.add(minimum(BLOCK, count - first), [&](i64 k) { return first + k; });
      scatter.flush();
    });
  }
  auto& sorted = worker.share<BucketedKeys>(count, worker.threads());
  for (i64 base = 0; base < count; base += sorted.window) {
    const i64 width = minimum(sorted.window, count - base);
    const auto sort = [&](i64 first, i64 end) { sorted.sort_block(keys + base, first, end); };
    const auto scatter_bucket = [&](i64 bucket, i64) {
      for (i64 first = 0; first < width; first += BLOCK) {
        const auto* start = sorted.starts_of(first) + bucket;
        const auto* positions = sorted.order.get() + first + start[0];
        scatter.add(start[1] - start[0], [&](i64 k) { return base + first + positions[k]; });
      }
      scatter.flush();
    };
    if (!finish_each_chunk(width, BLOCK, sort)) return;
    if (!finish_each_chunk(sorted.buckets, 1, scatter_bucket)) return;
  }
}
