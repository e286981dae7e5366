// The host's sorts, on all threads.
#include "primitives/sorting.h"

namespace {

struct Buckets {
  static constexpr int COUNT = Splitters::MAX_BUCKETS, SAMPLES_A_BUCKET = 4;
  static constexpr i64 MAX_BLOCKS = 256;

  Buckets(const i64* words, i64 count)
      : block(maximum(MIN_CHUNK_ITEMS, count / MAX_BLOCKS + 1)),
        blocks((count + block - 1) / block),
        bucket_of(new u8[count]),
        counts(new i64[blocks * COUNT]) {
    constexpr int SAMPLES = COUNT * SAMPLES_A_BUCKET;
    i64 sample[SAMPLES], sorted[SAMPLES];
    for (int i = 0; i < SAMPLES; ++i) sample[i] = words[sampled_index(i, count / SAMPLES)];
    sort_into(sample, SAMPLES, sorted);
    splitters = Splitters(sorted, SAMPLES, COUNT);
  }

  DEVICE void classify(const i64* words, i64 begin, i64 end) {
    splitters.classify(words + begin, end - begin, bucket_of.get() + begin);
    i64 counted[COUNT] = {};
    for (i64 i = begin; i < end; ++i) ++counted[bucket_of[i]];
    std::copy_n(counted, COUNT, counts.get() + begin / block * COUNT);
  }

  // Turns each block's counts into where its words go within their buckets.
  DEVICE void add_up(i64 first, i64 end) {
    for (i64 b = first; b < end; ++b) sizes[b] = 0;
    for (i64 k = 0; k < blocks; ++k) {
      for (i64 b = first; b < end; ++b) sizes[b] += std::exchange(counts[k * COUNT + b], sizes[b]);
    }
  }

  const i64 block, blocks;
  const std::unique_ptr<u8[]> bucket_of;
  const std::unique_ptr<i64[]> counts;
  Splitters splitters;
  i64 sizes[COUNT];
};

}  // namespace

// A sample sort. There must be at least 1,024 words, and fewer than 2^32.
extern "C" __global__ void sort_words(i64* words, i64 count, i64* spare) {
  Buckets& buckets = runtime::this_worker().share<Buckets>(words, count);
  const auto classify = [&](i64 begin, i64 end) { buckets.classify(words, begin, end); };
  if (!finish_each_chunk(count, buckets.block, classify)) return;
  if (!finish_each_chunk(Buckets::COUNT, 8, [&](i64 b, i64 end) { buckets.add_up(b, end); }))
    return;
  i64 starts[Buckets::COUNT];
  for (i64 b = 0, total = 0; b < Buckets::COUNT; total += buckets.sizes[b++]) starts[b] = total;
  const auto scatter = [&](i64 begin, i64 end) {
    i64 next[Buckets::COUNT];
    const i64* within = buckets.counts.get() + begin / buckets.block * Buckets::COUNT;
    for (int b = 0; b < Buckets::COUNT; ++b) next[b] = starts[b] + within[b];
    const u8* bucket_of = buckets.bucket_of.get();
    for (i64 i = begin; i < end; ++i) spare[next[bucket_of[i]]++] = words[i];
  };
  if (!finish_each_chunk(count, buckets.block, scatter)) return;
  for_each_chunk(Buckets::COUNT, 1, [&](i64 b, i64) {
    if (buckets.sizes[b] > 0) sort_into(spare + starts[b], buckets.sizes[b], words + starts[b]);
  });
}

// Each cursor starts where its key's group begins. Positions ascend within a group.
extern "C" __global__ void place_positions(const int* keys, i64 count, i64* cursors,
                                           i64* positions) {
  counting_scatter(keys, count, cursors, [&](i64 i, i64 slot) { positions[slot] = i; });
}
