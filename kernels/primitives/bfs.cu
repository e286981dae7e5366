// Searches over one label array, which couples reachability, subgraph and SCC (Li, Zhu, Aggarwal
// and Das, 2014). A label of 0 or more is a subgraph. A negative one is ~pivot of a settled SCC.
//
// A search spreads marks. Each mark may replace one label only, and so stays in its own subgraph.
#include "operators/operators.cuh"

// One top-down level, for any number of marks. `replaces` is indexed by subgraph or by pivot.
extern "C" __global__ void bfs_top_down(Csr graph, PairQueue frontier, PairQueue next,
                                        bool is_async, int* label, const int* replaces) {
  advance(graph, frontier, next, is_async, [&](int from, int to) {
    const int mark = load(label + from);
    return claim(label + to, replaces[mark < 0 ? ~mark : mark], mark);
  });
}

// One bottom-up sweep for a single mark. It is relaxed: a mark set in this sweep counts at once.
extern "C" __global__ void bfs_bottom_up(Csr reverse, PairQueue next, int* label, int open,
                                         int mark) {
  Appender<i64> queued(next);
  find_edge(
      reverse, rows_where(reverse, [&](int v) { return load(label + v) == open; }),
      [&](int, int to) { return load(label + to) == mark; },
      [&](int v) {
        if (claim(label + v, open, mark)) queued.push(v);
      });
}

extern "C" __global__ void bfs_start(int source, int open, int mark, int* label, int* replaces,
                                     PairQueue frontier) {
  Appender<i64> queued(frontier);
  for_each_index(1, [&](i64) {
    label[source] = mark;
    replaces[mark < 0 ? ~mark : mark] = open;
    queued.push(source);
  });
}
