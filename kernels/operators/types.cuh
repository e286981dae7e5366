// The structs that kernels take as arguments, and small helpers on plain values.
//
// The launcher reads these declarations to check its arguments. Every field is a pointer or an i64,
// so a struct is a row of 8-byte slots on both devices.
#pragma once
#include "operators/platform.cuh"

constexpr int NONE = -1;

// A pointer argument for which the caller may pass None.
template <class T>
using Maybe = T*;

template <class T>
DEVICE T minimum(T a, T b) {
  return b < a ? b : a;
}
template <class T>
DEVICE T maximum(T a, T b) {
  return a < b ? b : a;
}

DEVICE i64 word_count(i64 bit_count) { return (bit_count + 31) >> 5; }
DEVICE u32 bit_of(i64 index) { return 1u << (index & 31); }
// The bits of word w that stand for indices below `count`.
DEVICE u32 bits_below(i64 count, i64 w) {
  return u32((u64(1) << minimum<i64>(count - 32 * w, 32)) - 1);
}
DEVICE bool has_bit(const u32* bits, i64 index) { return bits[index >> 5] >> (index & 31) & 1; }

// For a bitmap that other threads are adding to. It may miss a bit that one has just set.
DEVICE bool probe_bit(const u32* bits, i64 index) {
  return load_cached(bits + (index >> 5)) >> (index & 31) & 1;
}

// Safe among threads. Says whether the bit was clear. A stale probe only costs an atomic.
DEVICE bool set_bit(u32* bits, i64 index) {
  return !probe_bit(bits, index) && !(fetch_or(bits + (index >> 5), bit_of(index)) & bit_of(index));
}

// `a && b`, for conditions that only read. Where a branch would be mispredicted, both are
// evaluated.
#define BOTH(a, b) (PREDICTS_BRANCHES ? bool(a) & bool(b) : (a) && (b))

// The item if it is to be kept, and otherwise NONE.
DEVICE i64 kept_if(bool is_kept, i64 item) { return item | -i64(!is_kept); }

// Two vertex ids in one word, which sorts by the first and then by the second.
DEVICE i64 make_pair(int first, int second) { return i64(u64(u32(first)) << 32 | u32(second)); }
DEVICE i64 ordered_pair(int a, int b) { return make_pair(minimum(a, b), maximum(a, b)); }
DEVICE int first_of(i64 pair) { return int(pair >> 32); }
DEVICE int second_of(i64 pair) { return int(pair); }

// A bijection of 32-bit words that hides their order, and its inverse.
DEVICE u32 hash32(u32 x) {
  x = (x ^ x >> 16) * 0x9e3779b1u;
  x = (x ^ x >> 16) * 0x85ebca6bu;
  return x ^ x >> 16;
}
DEVICE u32 unhash32(u32 x) {
  x = (x ^ x >> 16) * 0xa5cb9243u;
  x = (x ^ x >> 16) * 0x0e8b2f51u;
  return x ^ x >> 16;
}

// Maps a uniform word to [0, count) by its high bits, which in an LCG are the good ones.
DEVICE int scale_to(u32 word, i64 count) { return int(u64(word) * u64(count) >> 32); }

struct Csr {
  const i64* offsets;
  const int* targets;
  i64 n;

  DEVICE i64 degree(int v) const { return offsets[v + 1] - offsets[v]; }
};

// Edge i leads from sources[i] to targets[i].
struct EdgeList {
  const int* sources;
  const int* targets;
  i64 m;
};

// One of the `stride` indices from i * stride on, at random.
DEVICE i64 sampled_index(i64 i, i64 stride) {
  return i * stride + scale_to(hash32(u32(i)), minimum<i64>(stride, 1 << 30));
}

// A list that shrinks in place. Each segment has `room` slots, and uses the first of them.
struct Segments {
  int* lengths;
  i64 count;
  i64 room;
};

// A number for each edge, and how to sort by it. See forest/order.cuh.
struct Weights {
  const u8* bytes;
  i64 type;
  i64 flip;
};

struct Ranking {
  i64 least_key;
  i64 shift;
  i64 number_bits;
  i64 is_exact;
};

// A list whose length stays on the device. `size` counts every item that is pushed, but those
// beyond `room` are dropped: so a queue without room only counts.
struct Queue {
  int* items;
  i64* size;
  i64 room;
};

struct PairQueue {
  i64* items;
  i64* size;
  i64 room;
};

// A GPU's frontier holds a row in pieces of this size. gpuconn/_primitives/frontiers.py makes room
// for them.
constexpr i64 EDGES_PER_PIECE = 128;
constexpr i64 WORK_PER_ROW = 32;  // A frontier holds more than its share of hubs.

// The frontier of a search and the next one, which take turns in the two halves of `items`. A
// search starts from what has been pushed to next().
struct Frontiers {
  i64* items;
  i64* counts;
  i64 room;

  enum { NEXT_SIZE, NEXT_PIECES, SIZE, LEVELS };
  DEVICE i64 size() const { return counts[SIZE]; }
  DEVICE i64 levels() const { return counts[LEVELS]; }
  DEVICE const i64* current() const { return items + (~levels() & 1) * room; }
  DEVICE PairQueue next() const {
    return {items + (levels() & 1) * room, counts + NEXT_SIZE, room};
  }
  DEVICE i64 next_vertices() const { return counts[NEXT_SIZE] - counts[NEXT_PIECES]; }
  // For one thread alone.
  DEVICE void start_from(int vertex) const { next().items[counts[NEXT_SIZE]++] = vertex; }
  // For a loop's plan: moves on to the next frontier, and gives its work, which is 0 if it is
  // empty.
  DEVICE i64 turn() const {
    const i64 size = counts[NEXT_SIZE], pieces = counts[NEXT_PIECES], level = levels();
    counts[SIZE] = size, counts[LEVELS] = level + 1, counts[NEXT_SIZE] = 0;
    if (pieces != 0) counts[NEXT_PIECES] = 0;
    return (size - pieces) * WORK_PER_ROW + pieces * EDGES_PER_PIECE;
  }
};

// The first argument of a kernel that loops. See operators/loop.cuh.
struct Loop {
  i64* words;
  i64 mode;
  i64 signals_before;
  i64 budget;
  i64 grain;
  i64 max_team;

  // gpuconn/_devices/base.py has the same modes and words. The signal has a cache line to itself.
  enum { WHOLE, PLAN_ONLY, STEP_ONLY };
  enum {
    STATE_WORDS = 16,
    IS_FINISHED = STATE_WORDS,
    SIGNALS,
    SPENT,
    ARRIVED,
    SIGNAL = ARRIVED + 16
  };

  // What the kernel keeps from step to step. It starts as zeros.
  template <class State>
  DEVICE State& state() const {
    static_assert(sizeof(State) <= STATE_WORDS * sizeof(i64));
    return *reinterpret_cast<State*>(words);
  }
};

// A bitmap with, for each word, the number of members up to and including that word.
struct RankedSet {
  u32* bits;
  i64* totals;

  DEVICE bool has(i64 index) const { return has_bit(bits, index); }
  // How many members are below `index`.
  DEVICE i64 rank(i64 index) const {
    return totals[index >> 5] - count_bits(bits[index >> 5] >> (index & 31));
  }
};

// A set in a bitmap that is small enough for a GPU's shared memory: a bit for 2^shift indices.
struct Summary {
  u32* bits;
  i64 words;
  i64 shift;

  DEVICE bool may_have(i64 index) const { return has_bit(bits, index >> shift); }
  DEVICE void add(i64 index) const { set_bit(bits, index >> shift); }
};

// A summary that the kernel will stage(). The launcher reserves shared memory for its words.
using Staged = Summary;

// Strings of bytes, laid out as Arrow's large strings are.
struct Text {
  const i64* offsets;
  const u8* bytes;
};

// See primitives/numbering.cuh.
struct IdTable {
  i64* slots;
  i64 size;
};

// How a text table is cut into cells. See gpuconn/_tables/text/tokenizer.py.
struct Dialect {
  i64 delimiter;
  i64 comments;
  i64 has_quotes;
  i64 has_brackets;
  i64 has_escapes;
  i64 keeps_quoted_blanks;
};

// The rows of a text file. See gpuconn/_tables/text/scanner.py.
struct RowLayout {
  i64 source;
  i64 target;
  i64 min_width;
  i64 max_width;
  i64 delimiter;
  i64 comment;
  i64 tag;
  i64 values;
  i64 are_names;
  i64 marks_may_be_names;
  i64 lowest;
  i64 highest_source;
  i64 highest_target;
};
