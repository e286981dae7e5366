// Borůvka's rounds, on a list of edges that each round compacts. Every cluster takes the first edge
// that leaves it, and those edges join the forest. No two edges are equal in the order, so they
// close no cycle.
#include "operators/loop.cuh"
// The loop's header comes first.
#include "forest/order.cuh"
#include "primitives/union_find.cuh"

// gpuconn/_algorithms/forest/boruvka.py reads the first two fields.
struct Rounds {
  i64 finished;
  i64 forest_size;
  i64 steps, live;
};

// An edge between two clusters, by their roots. Equal roots mark one that is done with.
struct Link {
  i64 word;
  int a, b;

  DEVICE bool is_kept() const { return a != b; }
};

// A CPU hangs a cluster below the one that its edge leads to, which needs no atomic. That can make
// long chains, which its next search halves, but which a GPU's lanes would walk alone.
DEVICE void hook(int* parent, Link link, bool is_best_of_a) {
  if (HOOK_BY_HASH) {
    unite(parent, link.a, link.b);
  } else {
    store(parent + (is_best_of_a ? link.a : link.b), is_best_of_a ? link.b : link.a);
  }
}

// `best` is NO_WORD at every root before and after a round.
extern "C" __global__ void join_clusters(Loop loop, Weights weights, Ranking ranking,
                                         PairQueue words, i64* ends, Segments room, int* parent,
                                         i64* best, PairQueue forest) {
  Rounds& rounds = loop.state<Rounds>();
  const EdgeOrder order{weights, ranking};
  const Segments segments{room.lengths, (*words.size + room.room - 1) / room.room, room.room};
  const auto plan = [&]() -> i64 {
    const i64 live = rounds.steps == 0 ? *words.size : rounds.live;
    rounds.forest_size = *forest.size;
    rounds.finished = rounds.steps / 2;
    if (rounds.steps++ % 2 == 0) rounds.live = 0;
    return live == 0 ? 0 : 4 * live + segments.count;
  };
  const auto take_best = [&] {
    SumReducer live(&rounds.live);
    retain(
        segments,
        [&](i64 i) {
          const Link link{words.items[i], find_root(parent, first_of(ends[i])),
                          find_root(parent, second_of(ends[i]))};
          if (link.is_kept()) {
            order.offer(best + link.a, link.word);
            order.offer(best + link.b, link.word);
            live.add(1);
          }
          return link;
        },
        [&](i64 i, Link link) {
          words.items[i] = link.word;
          ends[i] = make_pair(link.a, link.b);
        },
        [&](i64 i) {
          prefetch(best + load(parent + first_of(ends[i])));
          prefetch(best + load(parent + second_of(ends[i])));
        });
  };
  // Only the edge that a root has taken resets its `best`, and no other edge can mistake either
  // value for its own.
  const auto join = [&] {
    filter_in(
        segments, forest,
        [&](i64 i) {
          const i64 word = words.items[i];
          return (load(best + first_of(ends[i])) == word) |
                 (load(best + second_of(ends[i])) == word);
        },
        [&](i64 i) {
          const Link link{words.items[i], first_of(ends[i]), second_of(ends[i])};
          const bool is_best_of_a = load(best + link.a) == link.word;
          const bool is_best_of_b = load(best + link.b) == link.word;
          store(best + (is_best_of_a ? link.a : link.b), NO_WORD);
          store(best + (is_best_of_b ? link.b : link.a), NO_WORD);
          hook(parent, link, is_best_of_a);
          ends[i] = make_pair(0, 0);
          return link.word;
        },
        [&](i64 i) {
          prefetch(best + first_of(ends[i]));
          prefetch(best + second_of(ends[i]));
        });
  };
  repeat(loop, plan, [&] { rounds.steps % 2 == 1 ? take_best() : join(); });
}
