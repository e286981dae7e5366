// The parts of the host's sample sorts. An item is an i64, or has one as its `key`.
#pragma once
#include "operators/operators.cuh"

constexpr i64 MAX_INSERTED = 24;  // Items, in a run that insertion sorts sooner than counting.
constexpr int MAX_BIN_BITS = 15;

DEVICE i64 sort_key(i64 word) { return word; }
template <class Item>
DEVICE i64 sort_key(const Item& item) {
  return item.key;
}

template <class Item>
DEVICE void insertion_sort(Item* items, i64 count) {
  for (i64 i = 1; i < count; ++i) {
    if (sort_key(items[i - 1]) <= sort_key(items[i])) continue;
    const Item item = items[i];
    i64 slot = i;
    do {
      items[slot] = items[slot - 1];
    } while (--slot > 0 && sort_key(items[slot - 1]) > sort_key(item));
    items[slot] = item;
  }
}

// A stable sort of at least one item and fewer than 2^32, which spoils `items`. It counts them into
// bins that divide their range evenly, and sorts a full bin likewise. Each level takes at least
// five bits off the range.
template <class Item>
__attribute__((noinline)) void sort_into(Item* items, i64 count, Item* sorted) {
  i64 least = sort_key(items[0]), most = least, falls = 0;
  for (i64 i = 1; i < count; ++i) {
    least = minimum(least, sort_key(items[i])), most = maximum(most, sort_key(items[i]));
    falls += sort_key(items[i]) < sort_key(items[i - 1]);
  }
  if (count <= MAX_INSERTED || falls == 0) {
    std::copy_n(items, count, sorted);
    return insertion_sort(sorted, falls == 0 ? 0 : count);
  }
  const u64 range = u64(most) - u64(least);
  const int bin_bits = minimum(MAX_BIN_BITS, 66 - __builtin_clzll(count));
  const int shift = maximum(0, 64 - __builtin_clzll(range) - bin_bits);
  const auto bin_of = [=](const Item& item) { return (u64(sort_key(item)) - u64(least)) >> shift; };
  std::vector<u32> ends((range >> shift) + 1);
  for (i64 i = 0; i < count; ++i) ++ends[bin_of(items[i])];
  u32 total = 0, fullest = 0;
  for (u32& end : ends) fullest = maximum(fullest, end), total += std::exchange(end, total);
  for (i64 i = 0; i < count; ++i) sorted[ends[bin_of(items[i])]++] = items[i];
  if (shift == 0) return;
  for (size_t bin = 0, start = 0; fullest > MAX_INSERTED && bin < ends.size();
       start = ends[bin++]) {
    if (ends[bin] - start <= MAX_INSERTED) continue;
    std::copy(sorted + start, sorted + ends[bin], items + start);
    sort_into(items + start, ends[bin] - start, sorted + start);
  }
  insertion_sort(sorted, count);
}

// Keys from a sorted sample, which cut all the keys into buckets of about equal size.
class Splitters {
 public:
  static constexpr int MAX_BUCKETS = 256;

  Splitters() = default;
  // There will be about as many buckets as are wanted.
  template <class Item>
  Splitters(const Item* sample, i64 size, i64 wanted) {
    while (2 * count_ <= minimum<i64>(minimum(wanted, size), MAX_BUCKETS)) count_ *= 2;
    for (int b = 1; b < count_; ++b) keys_[b] = sort_key(sample[rank_of(b, size)]);
  }

  int count() const { return count_; }
  // Where a bucket's splitter stands in the sample.
  i64 rank_of(int bucket, i64 size) const { return bucket * size / count_; }
  // Keys that equal this bucket's splitter will go to an earlier bucket. The caller does the same
  // for every later bucket with that splitter, so that the splitters stay in order.
  void give_up_ties(int bucket) { keys_[bucket] += keys_[bucket] < LLONG_MAX; }

  // Several searches go side by side, since each step of one waits for the last.
  template <class Item>
  DEVICE void classify(const Item* items, i64 size, u8* buckets) const {
    constexpr int WAYS = 6;
    for (i64 base = 0; base < size; base += WAYS) {
      i64 key[WAYS];
      size_t found[WAYS] = {};
      for (int k = 0; k < WAYS; ++k) key[k] = sort_key(items[minimum(base + k, size - 1)]);
      for (size_t step = count_ / 2; step > 0; step /= 2) {
        for (int k = 0; k < WAYS; ++k) found[k] += step & -size_t(keys_[found[k] + step] <= key[k]);
      }
      for (int k = 0; k < WAYS; ++k) buckets[minimum(base + k, size - 1)] = u8(found[k]);
    }
  }

 private:
  int count_ = 1;
  i64 keys_[MAX_BUCKETS];
};
