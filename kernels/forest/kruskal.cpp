// Kruskal's method, for a few threads: all of them sort, and one at a time unites.
//
// Each block of edges is cut into buckets by weight. Then each bucket is gathered from the blocks
// and sorted while it is in cache. Every step is stable, so ties stay in the order of their
// numbers.
#include "forest/order.cuh"
#include "primitives/sorting.h"
#include "primitives/union_find.cuh"

namespace {

constexpr i64 BLOCK_EDGES = 1 << 13;
constexpr i64 BUCKET_EDGES = 1 << 11;
constexpr i64 EDGES_A_SAMPLE = 512, MIN_SAMPLES = 128, MAX_SAMPLES = 1 << 14;

struct __attribute__((packed, aligned(4))) Candidate {
  i64 key;
  u32 number;
  int source, target;
};

// The edges that one launch takes: those up to a pivot, or those between two clusters.
struct Selection {
  Weights weights;
  EdgeList edges;
  const int* cluster;
  i64 pivot_key = NO_WORD, pivot_number = NO_WORD;

  DEVICE Candidate candidate(i64 edge) const {
    return {key_of(weights, edge).value, u32(edge), edges.sources[edge], edges.targets[edge]};
  }
  DEVICE bool is_light(i64 edge) const {
    const Key key = key_of(weights, edge);
    return key.is_number &
           ((key.value < pivot_key) | ((key.value == pivot_key) & (edge <= pivot_number)));
  }
  DEVICE bool is_between(i64 edge) const {
    return cluster[edges.sources[edge]] != cluster[edges.targets[edge]];
  }

  DEVICE i64 list(i64 begin, i64 end, Candidate* listed) const {
    i64 count = 0;
    const auto add = [&](i64 edge) {
      listed[count] = candidate(edge);
      count += key_of(weights, edge).is_number;
    };
    const auto add_where = [&](auto test) {
      for_each_passing(begin, end, test, NoHint{}, add, NoHint{});
    };
    if (cluster != nullptr) {
      add_where([this](i64 edge) { return is_between(edge); });
    } else if (pivot_number != NO_WORD) {
      add_where([this](i64 edge) { return is_light(edge); });
    } else {
      for (i64 edge = begin; edge < end; ++edge) add(edge);
    }
    return count;
  }
};

// The selected edges, by block and then by bucket.
class Shelves {
 public:
  Shelves(Selection selection, i64 light_count, Candidate* room)
      : selection_(selection), room_(room) {
    const i64 m = selection.edges.m;
    const i64 samples = minimum(m, std::clamp(m / EDGES_A_SAMPLE, MIN_SAMPLES, MAX_SAMPLES));
    std::vector<Candidate> sample(samples), sorted(samples);
    i64 size = 0;
    for (i64 i = 0; i < samples; ++i) {
      const i64 edge = sampled_index(i, m / samples);
      size += selection.list(edge, edge + 1, &sample[size]);
    }
    if (size > 0) sort_into(sample.data(), size, sorted.data());
    if (const i64 rank = light_count / (m / samples); light_count < m && rank < size) {
      selection_.pivot_key = sorted[rank].key, selection_.pivot_number = sorted[rank].number;
      size = rank + 1;
    }
    splitters_ = Splitters(sorted.data(), size, size * (m / samples) / BUCKET_EDGES);
    for (int b = 1; b < buckets(); ++b) {
      splitter_numbers_[b] = sorted[splitters_.rank_of(b, size)].number;
    }
    blocks_ = (m + BLOCK_EDGES - 1) / BLOCK_EDGES;
    starts_.reset(new u32[blocks_ * (buckets() + 1)]);
  }

  int buckets() const { return splitters_.count(); }

  DEVICE void fill_block(i64 begin, i64 end, Candidate* listed) {
    const Selection selection = selection_;
    const i64 count = selection.list(begin, end, listed);
    u8 bucket_of[BLOCK_EDGES];
    splitters_for(begin).classify(listed, count, bucket_of);
    u32 next[Splitters::MAX_BUCKETS + 1] = {u32(used_.fetch_add(count))};
    for (i64 i = 0; i < count; ++i) ++next[bucket_of[i] + 1];
    for (int b = 0; b < buckets(); ++b) next[b + 1] += next[b];
    std::copy_n(next, buckets() + 1, starts_of(begin / BLOCK_EDGES));
    Candidate* const room = room_;
    for (i64 i = 0; i < count; ++i) room[next[bucket_of[i]]++] = listed[i];
  }

  DEVICE void gather(i64 bucket, std::vector<Candidate>& gathered) {
    constexpr i64 AHEAD = 4;
    gathered.clear();
    for (i64 block = 0; block < blocks_; ++block) {
      const u32* later = starts_of(minimum(block + AHEAD, blocks_ - 1)) + bucket;
      for (u32 i = later[0]; i < minimum(later[1], later[0] + 48); i += 3) prefetch(room_ + i);
      const u32* start = starts_of(block) + bucket;
      gathered.insert(gathered.end(), room_ + start[0], room_ + start[1]);
    }
  }

 private:
  // Edges of equal weight are cut by their numbers, a block at a time, or a common weight would
  // fill one bucket, and leave it to one thread.
  DEVICE Splitters splitters_for(i64 block_begin) const {
    Splitters splitters = splitters_;
    for (int b = 1; b < buckets(); ++b) {
      if (block_begin < splitter_numbers_[b]) splitters.give_up_ties(b);
    }
    return splitters;
  }

  DEVICE u32* starts_of(i64 block) { return starts_.get() + block * (buckets() + 1); }

  Selection selection_;
  Candidate* const room_;
  Splitters splitters_;
  u32 splitter_numbers_[Splitters::MAX_BUCKETS];
  i64 blocks_;
  std::unique_ptr<u32[]> starts_;
  std::atomic<i64> used_{0};
};

struct SortedBucket {
  std::unique_ptr<Candidate[]> edges;
  i64 count = 0;
};

// Hands sorted buckets on in their order. No thread waits: one that finds another at work leaves
// its bucket for that one to take.
class Turns {
 public:
  template <class Take>
  DEVICE void hand_in(i64 index, SortedBucket bucket, Take take) {
    std::unique_lock<std::mutex> lock(mutex_);
    ready_[index] = std::move(bucket);
    if (index != next_) return;
    for (; ready_[next_].edges != nullptr; ++next_) {
      const SortedBucket current = std::move(ready_[next_]);
      lock.unlock();
      take(current);
      lock.lock();
    }
  }

 private:
  std::mutex mutex_;
  i64 next_ = 0;
  SortedBucket ready_[Splitters::MAX_BUCKETS + 1];
};

// Moves the edges that join two clusters to the front, and counts them.
DEVICE i64 unite_in_order(Candidate* edges, i64 count, int* parent) {
  i64 kept = 0;
  for (i64 i = 0; i < count; ++i) {
    if (i + 24 < count) {
      prefetch(parent + edges[i + 24].source), prefetch(parent + edges[i + 24].target);
      prefetch(parent + parent[edges[i + 12].source]);
      prefetch(parent + parent[edges[i + 12].target]);
    }
    const Candidate edge = edges[i];
    int a = edge.source, b = edge.target;
    // Both ends climb at once, and no branch asks which of them has arrived.
    for (;;) {
      const int up_a = parent[a], up_b = parent[b];
      const int above_a = parent[up_a], above_b = parent[up_b];
      const int top_a = parent[above_a], top_b = parent[above_b];
      parent[a] = parent[up_a] = top_a, parent[b] = parent[up_b] = top_b;
      a = top_a, b = top_b;
      if (((above_a ^ top_a) | (above_b ^ top_b)) == 0) break;
    }
    parent[maximum(a, b)] = minimum(a, b);
    edges[kept] = edge;
    kept += a != b;
  }
  return kept;
}

DEVICE void copy_weight(const Weights& weights, const Candidate& edge, u8* copied, i64 slot) {
  const i64 key = edge.key ^ weights.flip;
  const bool is_float = weights.type == FLOAT32 || weights.type == FLOAT64;
  if (is_wide(weights)) {
    i64 bits = weights.type == UINT64 ? key ^ ~NO_WORD : key;
    if (is_float) bits = key < 0 ? -key | ~NO_WORD : key;
    if (key == 0) bits = reinterpret_cast<const i64*>(weights.bytes)[edge.number];
    reinterpret_cast<i64*>(copied)[slot] = bits;
  } else if (weights.type != ALL_EQUAL) {
    u32 bits = is_float && key < 0 ? u32(-key) | 0x80000000u : u32(key);
    if (key == 0) bits = reinterpret_cast<const u32*>(weights.bytes)[edge.number];
    reinterpret_cast<u32*>(copied)[slot] = bits;
  }
}

}  // namespace

// Adds to the forest from about `light_count` of the lightest edges; or, with `is_rest`, from all
// that lie between two clusters. There are fewer than 2^32 edges, and `room` has 20 bytes for each.
extern "C" __global__ void take_in_order(Weights weights, EdgeList edges, i64 light_count,
                                         bool is_rest, u8* room, int* parent, PairQueue numbers,
                                         int* sources, int* targets, u8* copied) {
  runtime::Worker& worker = runtime::this_worker();
  const Selection selection{weights, edges, is_rest ? parent : nullptr};
  Shelves& shelves =
      worker.share<Shelves>(selection, light_count, reinterpret_cast<Candidate*>(room));
  Turns& turns = worker.share<Turns>();
  const std::unique_ptr<Candidate[]> listed(new Candidate[minimum(edges.m, BLOCK_EDGES)]);
  const auto fill = [&](i64 begin, i64 end) { shelves.fill_block(begin, end, listed.get()); };
  if (!finish_each_chunk(edges.m, BLOCK_EDGES, fill)) return;
  const auto take = [&](const SortedBucket& bucket) {
    const i64 kept = unite_in_order(bucket.edges.get(), bucket.count, parent);
    const i64 first = std::exchange(*numbers.size, *numbers.size + kept);
    const Weights own = weights;
    for (i64 i = 0; i < kept; ++i) {
      const Candidate edge = bucket.edges[i];
      numbers.items[first + i] = edge.number;
      sources[first + i] = edge.source, targets[first + i] = edge.target;
      copy_weight(own, edge, copied, first + i);
    }
  };
  std::vector<Candidate> gathered;
  for_each_chunk(shelves.buckets(), 1, [&](i64 index, i64) {
    shelves.gather(index, gathered);
    const i64 count = gathered.size();
    SortedBucket bucket{std::unique_ptr<Candidate[]>(new Candidate[count + 1]), count};
    if (count > 0) sort_into(gathered.data(), count, bucket.edges.get());
    turns.hand_in(index, std::move(bucket), take);
  });
}
