// Trimming, and the T1 and T2 reductions of flow graphs, over a list of edges.
//
// Every cycle through a vertex with one predecessor passes through that predecessor. So such
// vertices form trees, each of which can stand as its root. A vertex lies in the root's SCC if one
// of its descendants has an exit, an edge to a root, that leads into that SCC. Otherwise it is an
// SCC by itself.
//
// A vertex leaves the graph in one reduction only, so its `parent` and `root` then stay as they
// are.
#include "operators/loop.cuh"
#include "primitives/neighbours.cuh"
#include "primitives/union_find.cuh"

// Of the edges, by the last reduction in each direction together, for another to be worth while.
constexpr i64 MIN_REDUCED_PERCENT = 15;
constexpr int MAX_CLIMBED_VERTICES = 32;  // By one thread, before pointer jumping takes over.

// gpuconn/_algorithms/scc/trees.py reads the first two fields.
struct Reduction {
  enum : i64 { START, CLEAR, RECORD, UNITE, NAME, PLACE, CONTRACT };
  i64 done;
  i64 edge_count;
  i64 stage;
  i64 live_count, candidate_count, kept_count, exit_count;
  i64 previous_edge_count;
};

// Reduction k reads `edges` if k is even, and `spare` if it is odd. Its exits run from exit_ends[k]
// to exit_ends[k + 1]. One whose exits do not fit is left undone.
extern "C" __global__ void reduce_trees(Loop loop, i64 n, i64* edges, i64* spare, i64 count,
                                        i64 max_reductions, int* parent, int* root, i64* exits,
                                        i64 exit_room, i64* exit_ends, int* workspace) {
  int *const tree = workspace, *const scratch = tree + n;
  int *const live = scratch + n, *const candidates = live + minimum(n, count);
  Reduction& state = loop.state<Reduction>();
  const auto plan = [&]() -> i64 {
    switch (state.stage++) {
      case Reduction::START:
        state.edge_count = count;
        return state.live_count = n;
      case Reduction::CLEAR:
        return state.edge_count;
      case Reduction::RECORD:
        state.candidate_count = 0;
        return state.live_count + 1;
      case Reduction::UNITE:
      case Reduction::NAME:
        state.live_count = 0;
        return state.candidate_count + 1;
      case Reduction::PLACE:
        state.kept_count = 0;
        return state.edge_count;
    }
    if (state.exit_count > exit_room) return 0;
    const i64 earlier = state.previous_edge_count;
    const bool is_slow = 100 * (earlier - state.kept_count) < MIN_REDUCED_PERCENT * earlier;
    exit_ends[++state.done] = state.exit_count;
    state.previous_edge_count = state.edge_count;
    state.edge_count = state.kept_count;
    state.stage = Reduction::RECORD;
    return state.done == max_reductions || (state.done > 1 && is_slow) ? 0 : state.edge_count;
  };

  const auto clear = [&](int v) { parent[v] = scratch[v] = NONE, tree[v] = v; };
  repeat(loop, plan, [&] {
    const i64 stage = state.stage, done = state.done, edge_count = state.edge_count;
    const i64* const list = done % 2 ? spare : edges;
    const auto fetch_ends = [&](const int* at_first, const int* at_second) {
      return [=](i64 i) {
        prefetch(at_first + first_of(list[i])), prefetch(at_second + second_of(list[i]));
      };
    };
    const auto fetch_root = [&](i64 i) {
      const int up = load(tree + candidates[i]);
      prefetch(tree + up), prefetch(scratch + up);
    };
    const auto vertex = [&](i64 i) { return done == 0 ? int(i) : live[i]; };
    if (stage == Reduction::CLEAR) {
      for_each_index(n, [&](i64 v) { clear(int(v)); });
    } else if (stage == Reduction::RECORD) {
      // `scratch` notes who has a successor, and `parent` the sole predecessor, or MANY.
      for_each_index(
          edge_count,
          [&](i64 i) {
            store(scratch + first_of(list[i]), 1);
            record_sole_neighbour(parent + second_of(list[i]), first_of(list[i]));
          },
          fetch_ends(scratch, parent));
    } else if (stage == Reduction::UNITE) {
      // The union that finds its ends together already has closed a ring of parents, and so its
      // vertex becomes the root.
      filter(
          state.live_count, Queue{candidates, &state.candidate_count, n},
          [&](i64 i) {
            const int v = vertex(i), above = parent[v];
            const bool has_successor = scratch[v] != NONE;
            if (has_successor) scratch[v] = NONE;
            if (!has_successor || above == NONE) return root[v] = NONE;
            if (above >= 0 && unite(tree, v, above) == NONE) store(parent + v, MANY);
            return v;
          },
          [&](i64 i) { prefetch_to_write(tree + maximum(load(parent + vertex(i)), 0)); });
    } else if (stage == Reduction::NAME) {
      // `scratch` now gives each tree's root. A tree whose root is trimmed has none, and goes too.
      for_each_index(
          state.candidate_count,
          [&](i64 i) {
            if (parent[candidates[i]] == MANY)
              scratch[find_root(tree, candidates[i])] = candidates[i];
          },
          fetch_root);
    } else if (stage == Reduction::PLACE) {
      filter(
          state.candidate_count, Queue{live, &state.live_count, n},
          [&](i64 i) {
            const int v = candidates[i];
            return (root[v] = scratch[find_root(tree, v)]) == v ? v : NONE;
          },
          fetch_root);
    } else {
      // The next graph is reversed, which changes no SCC, so that sole successors have their turn.
      const PairQueue next{done % 2 ? edges : spare, &state.kept_count, count};
      RepeatFilter is_new;
      filter(
          edge_count, next,
          [&](i64 i) {
            const int from = root[first_of(list[i])], to = second_of(list[i]);
            return is_new(
                kept_if(BOTH((from != NONE) & (from != to), root[to] == to), make_pair(to, from)));
          },
          fetch_ends(root, root));
      filter(
          edge_count, PairQueue{exits, &state.exit_count, exit_room},
          [&](i64 i) {
            const int from = first_of(list[i]), to = second_of(list[i]);
            return kept_if(BOTH((root[from] != NONE) & (root[from] != from), root[to] == to),
                           list[i]);
          },
          fetch_ends(root, root));
      for_each_index(state.live_count, [&](i64 i) { clear(live[i]); });
    }
  });
}

struct Expansion {
  i64 undone;  // Reductions, from the last.
  i64 jumps;   // Steps of pointer jumping within the current one.
  i64 is_unfinished;
};

// `leader` names the SCCs of the vertices that the reductions left, and is v for any other v. It
// receives those of the trees, from the last reduction to the first.
extern "C" __global__ void expand_trees(Loop loop, i64 n, i64 reductions, const int* parent,
                                        const int* root, const i64* exits, const i64* exit_ends,
                                        int* jump, int* spare_jump, int* leader) {
  Expansion& state = loop.state<Expansion>();
  const auto ends = [&] { return exit_ends + reductions - state.undone; };
  const auto plan = [&]() -> i64 {
    if (state.is_unfinished) {
      state.is_unfinished = ++state.jumps == 1;
      return n;
    }
    state.jumps = 0;
    return state.undone++ == reductions ? 0 : ends()[1] - ends()[0] + 1;
  };

  repeat(loop, plan, [&] {
    const i64 jumps = state.jumps;
    const auto go_on = [&] {
      if (!load_cached(&state.is_unfinished)) store(&state.is_unfinished, i64(1));
    };
    if (jumps == 0) {
      // A climb stops where another has passed, since that one goes on to the root or says so.
      const i64* const list = exits + ends()[0];
      for_each_index(
          ends()[1] - ends()[0],
          [&](i64 i) {
            int v = first_of(list[i]);
            const int name = leader[second_of(list[i])];
            if (leader[root[v]] != name) return;
            NO_UNROLL
            for (int step = 0; load(leader + v) != name; v = parent[v], ++step) {
              if (step == MAX_CLIMBED_VERTICES) return go_on();
              store(leader + v, name);
            }
          },
          [&](i64 i) {
            prefetch(leader + second_of(list[i])), prefetch(root + first_of(list[i]));
            prefetch(leader + root[first_of(list[i - PREFETCH_ITEMS / 2])]);
          });
    } else if (jumps == 1) {
      for_each_index(
          n, [&](i64 v) { jump[v] = root[v] == NONE || parent[v] == root[v] ? NONE : parent[v]; });
    } else {
      // Each round doubles how far every climb has come. It changes nothing in other reductions'
      // trees: no vertex has joined in the earlier ones, and the later ones are complete.
      const int* const single = jumps % 2 ? spare_jump : jump;
      int* const doubled = jumps % 2 ? jump : spare_jump;
      for_each_index(n, [&](i64 v) {
        const int above = single[v];
        doubled[v] = above < 0 ? NONE : single[above];
        if (above < 0) return;
        const int name = load(leader + root[v]);
        if (load(leader + v) != name || load(leader + above) == name) return;
        store(leader + above, name);
        go_on();
      });
    }
  });
}
