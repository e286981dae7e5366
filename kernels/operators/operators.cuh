// The operators: all scheduling lives here, and a kernel gives only the rule for an item.
// Every thread of a launch must call the same operators in the same order.
//
//   for_each_index(count, body[, hint])
//       body(i) for each i below count
//   for_each_index_where(count, test, body[, hint])
//       body(i) for each i that passed test(i) a little earlier
//   for_each_item(items, count, body)
//       body(items[i]) for each i below count
//   find_first(count, result, test)
//       raises *result to count - i for the first i that passes
//   filter(count, queue, rule[, hint])
//       queues rule(i) for each i below count, unless that is NONE
//   filter_where(count, queue, test, rule)
//       the same, for the few i that pass test(i)
//   filter_over_stage(count, queue, rule)
//       as filter, in a step that stages nothing, of a kernel with a Staged argument
//   mark_each(count, set, test)
//       fills a RankedSet, but for the running sum of its totals
//   for_each_edge(graph, rows, visit[, hint])
//       visit(from, to) for each edge of the rows
//   filter_edges(graph, rows, queue, rule[, hint])
//       queues rule(from, to) for each edge of the rows, unless that is NONE
//   for_each_entry(graph, rows, visit)
//       visit(from, position) for each edge of the rows
//   for_each_edge_where(graph, test, hint, visit, visit_hint, late_hint)
//       visit(from, to) for the edges that passed test(from, to) a little earlier; the last two
//       hints take both ends, and late_hint may read what visit_hint has fetched
//   for_each_edge_into(graph, wanted, visit)
//       visit(from, to) for the few edges with wanted(to); if it returns true, the rest of that row
//       may be skipped
//   for_each_edge_outside(graph, set, outside, visit, hint)
//       visit(from, to) for the few edges that have an end outside the bitmap, of whose
//       complement `outside` is a Summary
//   find_edge(graph, rows, test, found)
//       found(from), once or more, if test(from, to) ever holds
//   advance(graph, frontiers, is_async, claim)
//       queues each `to` that claim(from, to) wins; with is_async, expands some at once instead.
//       A long row may take two steps, so they are not levels
//   filter_in(segments, queue, test, rule[, hint])
//       queues rule(i) for each slot in use that passes test(i); the hint is for the test
//   retain(segments, take, put[, hint])
//       take(i) gives each slot's item; put(j, item) moves it down, if item.is_kept()
//   stage(summary)
//       a copy of a Staged argument that is cheap to read at random
//   repeat(loop, plan, step)
//       any number of steps in one launch; see operators/loop.cuh
//   counting_scatter(keys, count, cursors, place)
//       place(i, cursors[keys[i]]++) for each i
//
// A hint is called a little ahead of the rule, with the index or the edge's target, to prefetch.
// RepeatFilter drops some of the items that a thread has seen lately, where that is cheap.
// SumReducer, MaxReducer, BitWriter and RunWriter gather results, and publish them when they go out
// of scope.
#pragma once
#include "operators/types.cuh"

constexpr i64 PREFETCH_ITEMS = 64;  // Iterations between a hint and its rule.

struct AllRows {};

// The vertices that pass test(v).
template <class Test>
struct RowsWhere {
  i64 count;
  Test test;
};

// The vertices whose bits are set in word(w).
template <class Word>
struct FlaggedRows {
  i64 count;
  Word word;
};

template <class Test>
DEVICE RowsWhere<Test> rows_where(const Csr& graph, Test test) {
  return {graph.n, test};
}
template <class Word>
DEVICE FlaggedRows<Word> flagged_rows(const Csr& graph, Word word) {
  return {graph.n, word};
}

struct NoHint {
  DEVICE void operator()(i64) const {}
  DEVICE void operator()(u32, u32) const {}
};

#ifdef __CUDACC__
#include "operators/cuda/edges.cuh"
#else
#include "operators/cpu/counting_scatter.h"
#include "operators/cpu/edges.h"
#include "operators/cpu/indices.h"
#endif

// visit(rank, member) for each member of a set of indices below `count`.
template <class Visit>
DEVICE void for_each_member(RankedSet set, i64 count, Visit visit) {
  for_each_index(word_count(count), [&](i64 w) {
    i64 rank = set.rank(32 * w);
    for (u32 rest = set.bits[w]; rest != 0; rest &= rest - 1)
      visit(rank++, 32 * w + lowest_bit(rest));
  });
}
