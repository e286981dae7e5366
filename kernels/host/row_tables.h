// The copies of a graph that a depth-first search reads, with a word of state for each vertex.
//
// A deep search waits on one cache miss after another, and on branches that cannot be predicted. So
// short rows are copied to fixed slots, which are fetched early and read without a loop.
#pragma once
#include "core/operators.cuh"

// Up to four targets, padded with the vertex itself; or else the range of edges still to be read.
struct Row {
  static constexpr int SLOTS = 4;
  int slot[SLOTS];

  bool is_short() const { return slot[3] >= 0; }
  i64 next() const { return make_pair(slot[1], slot[0]); }
  i64 end() const { return ~make_pair(slot[3], slot[2]); }
  static Row range(i64 next, i64 end) {
    return {{second_of(next), first_of(next), second_of(~end), first_of(~end)}};
  }

  // Reads SLOTS targets whatever the degree. In vectors, or the compiler would branch on the
  // degree.
  static DEVICE Row padded(const int* targets, i64 degree, int v) {
    using Slots = int __attribute__((vector_size(SLOTS * sizeof(int))));
    Slots slots;
    std::memcpy(&slots, targets, sizeof slots);
    const Slots is_kept = Slots{0, 1, 2, 3} < int(degree);
    slots = (slots & is_kept) | (v & ~is_kept);
    Row row;
    std::memcpy(&row, &slots, sizeof row);
    return row;
  }
};

// The same with two slots, for a graph of under 2^31 edges.
struct NarrowRow {
  static constexpr int SLOTS = 2;
  int slot[SLOTS];

  bool is_short() const { return slot[1] >= 0; }
  i64 next() const { return slot[0]; }
  i64 end() const { return ~slot[1]; }
  static NarrowRow range(i64 next, i64 end) { return {{int(next), ~int(end)}}; }

  static DEVICE NarrowRow padded(const int* targets, i64 degree, int v) {
    const Row wide = Row::padded(targets, degree, v);
    return {{wide.slot[0], wide.slot[1]}};
  }
};

// The states lie apart from the rows, since most edges lead to a state and no further.
template <bool IS_IN_CACHE>
struct RowTable {
  using RowType = Row;
  Row* rows;
  int* states;

  Row& row(u32 v) const { return rows[v]; }
  int& state(u32 v) const { return states[v]; }
  DEVICE void fetch_after(int v) const {
    if (IS_IN_CACHE || !rows[v].is_short()) return;
    for (const u32 to : rows[v].slot) prefetch(rows + to);
  }
  DEVICE void fetch_again(const int*, const int*, const int*) const {}
};

// For a graph that is mostly paths, where a step costs one cache miss if all lies together.
struct PathTable {
  using RowType = NarrowRow;
  static constexpr int BEHIND = 16;
  struct alignas(16) Step {
    NarrowRow row;
    int ahead;  // Where the search is likely to be some steps later.
    int state;
  };
  Step* steps;

  NarrowRow& row(u32 v) const { return steps[v].row; }
  int& state(u32 v) const { return steps[v].state; }
  DEVICE void fetch_after(int v) const { prefetch(steps + steps[v].ahead); }
  // Backing up, the search comes to the vertices that `path` places on the stack.
  DEVICE void fetch_again(const int* stack, const int* path, const int* depth) const {
    if (depth - path > BEHIND) prefetch(steps + stack[depth[-BEHIND]]);
  }
};
