// Searches over one label array, which couples reachability, subgraph and SCC (Li, Zhu, Cong and
// Yang, 2013). A label of 0 or more is a subgraph. A negative one is ~pivot of a settled SCC.
//
// A search spreads marks. Each mark may replace one label only, and so stays in its own subgraph.
// `replaces` names that label, and is indexed by subgraph or by pivot.
#include "operators/loop.cuh"

// iSpan's thresholds (Ji, Liu and Huang, SC 2018): go bottom-up once the frontier is 1/ALPHA of
// what is unreached, and leave the levels behind once it has fallen under 1/BETA of the graph.
constexpr i64 ALPHA = 30;
constexpr i64 BETA = 200;
constexpr i64 MIN_ASYNC_LEVELS = 16;  // A search that ends sooner gains nothing by running on.

DEVICE int slot_of(int mark) { return mark < 0 ? ~mark : mark; }

// Carries the frontier's marks, any number of them, as far as they go.
extern "C" __global__ void bfs_top_down(Loop loop, Csr graph, Frontiers frontiers, bool is_async,
                                        int* label, const int* replaces) {
  repeat(
      loop, [&] { return frontiers.turn(); },
      [&] {
        const bool is_thin = frontiers.levels() > MIN_ASYNC_LEVELS &&
                             frontiers.size() * BETA < maximum(graph.n, BETA * BETA);
        advance(graph, frontiers, is_async || is_thin, [&](int from, int to) {
          const int mark = load(label + from);
          return claim(label + to, replaces[slot_of(mark)], mark);
        });
      });
}

struct DirectedSearch {
  enum : i64 { START, TOP_DOWN, BOTTOM_UP, LAST_SWEEP };
  i64 stage;
  i64 reached;
  i64 marked;  // By the last bottom-up sweep.
};

// The wide part of the search from one source: top-down levels, and then bottom-up sweeps, which
// are relaxed, so that a mark counts at once. It leaves a frontier for bfs_top_down.
extern "C" __global__ void bfs_both_ways(Loop loop, Csr graph, Csr reverse, Frontiers frontiers,
                                         int source, int open, int mark, i64 open_count, int* label,
                                         int* replaces) {
  using Search = DirectedSearch;
  Search& search = loop.state<Search>();
  const auto plan = [&]() -> i64 {
    if (search.stage == Search::START) {
      label[source] = mark;
      replaces[slot_of(mark)] = open;
      frontiers.start_from(source);
      search.stage = Search::TOP_DOWN;
    }
    if (search.stage == Search::TOP_DOWN) {
      const i64 size = frontiers.next_vertices();
      search.reached += size;
      if (size * ALPHA <= open_count - search.reached || size * BETA < graph.n) {
        return frontiers.levels() < MIN_ASYNC_LEVELS ? frontiers.turn() : 0;
      }
      frontiers.turn();  // The sweeps make that frontier needless.
      search.stage = Search::BOTTOM_UP;
    } else if (search.stage == Search::LAST_SWEEP || search.marked == 0) {
      return 0;
    } else if (search.marked * BETA < graph.n) {
      search.stage = Search::LAST_SWEEP;
    }
    search.marked = 0;
    return pass_work(reverse);
  };
  repeat(loop, plan, [&] {
    const auto open_rows = rows_where(reverse, [&](int v) { return load(label + v) == open; });
    const auto is_marked = [&](int, int to) { return load(label + to) == mark; };
    if (search.stage == Search::TOP_DOWN) {
      advance(graph, frontiers, false, [&](int, int to) { return claim(label + to, open, mark); });
    } else if (search.stage == Search::BOTTOM_UP) {
      SumReducer marked(&search.marked);
      find_edge(reverse, open_rows, is_marked,
                [&](int v) { marked.add(claim(label + v, open, mark)); });
    } else {
      filter_edges(reverse, open_rows, frontiers.next(), [&](int v, int to) {
        return is_marked(v, to) && claim(label + v, open, mark) ? v : NONE;
      });
    }
  });
}
