// The GPU's finish for SCC: signature propagation (as in ECL-SCC) over a list of edges.
//
// `above[v]` is the highest priority known to reach v, and `below[v]` the highest that v is known
// to reach. Every value ever stored is true and they only rise, so races cost time at most.
#include "operators/loop.cuh"

// A vertex has `above` and `below` side by side in `values`, so that one sector brings both. A
// summary has all that are above, and then all that are below. Each round has priorities of its
// own.
struct Signatures {
  u32* values;
  i64 n;
  u32 salt;

  DEVICE u32* above(i64 v) const { return values + 2 * v; }
  DEVICE u32* below(i64 v) const { return values + 2 * v + 1; }
  DEVICE u32 priority_of(i64 v) const { return hash32(u32(v) ^ salt); }
  DEVICE int vertex_with(u32 priority) const { return int(unhash32(priority) ^ salt); }

  // An edge is tried only if the signature that it would pass on rose in the last sweep. `rising`
  // receives this sweep's.
  DEVICE void sweep(const i64* edges, i64 count, Summary risen, Summary rising,
                    i64* changed) const {
    bool has_raised = false;
    const auto raise = [&](u32* signature, u32 priority, i64 summarised) {
      if (!atomic_max(signature, priority)) return;
      rising.add(summarised);
      has_raised = true;
    };
    const auto raise_above = [&](int v, u32 priority) { raise(above(v), priority, v); };
    const auto raise_below = [&](int v, u32 priority) { raise(below(v), priority, n + v); };
    for_each_item(edges, count, [&](i64 edge) {
      const int from = first_of(edge), to = second_of(edge);
      if (risen.may_have(from)) raise_above(to, load(above(from)));
      if (risen.may_have(n + to)) raise_below(from, load(below(to)));
    });
    // Path compression: v's highest ancestor reaches its highest descendant.
    for_each_index(n, [&](i64 v) {
      const i64 both = load(reinterpret_cast<const i64*>(above(v)));
      const u32 own_above = u32(both), own_below = u32(both >> 32);
      const int ancestor = vertex_with(own_above), descendant = vertex_with(own_below);
      const u32 high = load(above(ancestor)), low = load(below(descendant));
      if (high > own_above) raise_above(int(v), high);
      if (low > own_below) raise_below(int(v), low);
      if (risen.may_have(v) || risen.may_have(n + v)) {
        raise_above(descendant, high);
        raise_below(ancestor, low);
      }
    });
    if (has_raised && !load_cached(changed)) store(changed, i64(1));
  }

  // Once nothing changes, the ends of an edge within an SCC agree in both signatures; and where the
  // two signatures are equal, that vertex's SCC is found.
  DEVICE void settle(const i64* edges, i64 count, int* pivot, PairQueue next) const {
    for_each_index(n, [&](i64 v) {
      if (*above(v) == *below(v) && *above(v) != priority_of(v)) pivot[v] = vertex_with(*above(v));
    });
    filter_over_stage(count, next, [&](i64 i) {
      const int from = first_of(edges[i]), to = second_of(edges[i]);
      const bool agree = *above(from) == *above(to) && *below(from) == *below(to);
      return agree && *above(from) != *below(from) ? edges[i] : NONE;
    });
  }
};

// gpuconn/_algorithms/scc/signatures.py reads the first two fields.
struct Propagation {
  enum : i64 { START, RESET, SWEEP, SETTLE };
  i64 rounds;
  i64 edge_count;
  i64 stage, sweeps, changed, kept_count;
};

// Settles SCCs round by round, until no edge is left or the sweeps run out. Round k reads `edges`
// if k is even, and `spare` if it is odd. `pivot` starts as the identity. `summaries` has the words
// of three, which take turns: the last sweep's, this one's, and one that is being cleared.
extern "C" __global__ void propagate_signatures(Loop loop, i64 n, i64* edges, i64* spare, i64 count,
                                                u32 seed, i64 max_sweeps, u32* values,
                                                Staged summaries, int* pivot) {
  Propagation& state = loop.state<Propagation>();
  const auto plan = [&]() -> i64 {
    if (state.stage == Propagation::START || state.stage == Propagation::SETTLE) {
      state.edge_count = state.stage == Propagation::START ? count : state.kept_count;
      state.rounds += state.stage == Propagation::SETTLE;
      state.stage = Propagation::RESET;
      return state.edge_count > 0 ? n : 0;
    }
    const bool is_converged = state.stage == Propagation::SWEEP && !state.changed;
    state.stage = is_converged ? Propagation::SETTLE : Propagation::SWEEP;
    state.changed = state.kept_count = 0;
    return is_converged || state.sweeps++ < max_sweeps ? maximum(state.edge_count, n) : 0;
  };

  repeat(loop, plan, [&] {
    const i64 rounds = state.rounds;
    const u32 sweeps = u32(state.sweeps);
    const i64* const list = rounds % 2 ? spare : edges;
    const Signatures signatures{values, n, hash32(seed + u32(rounds))};
    const auto summary = [&](u32 k) -> Summary {
      return {summaries.bits + (sweeps + k) % 3 * summaries.words, summaries.words,
              summaries.shift};
    };
    const auto fill = [&](u32* bits, u32 word) {
      for_each_index(summaries.words, [&](i64 w) { bits[w] = word; });
    };
    if (state.stage == Propagation::RESET) {
      for_each_index(n, [&](i64 v) {
        *signatures.above(v) = *signatures.below(v) = signatures.priority_of(v);
      });
      fill(summary(1).bits, ~0u);
      fill(summary(2).bits, 0);
    } else if (state.stage == Propagation::SWEEP) {
      fill(summary(2).bits, 0);
      signatures.sweep(list, state.edge_count, stage(summary(0)), summary(1), &state.changed);
    } else {
      const PairQueue next{rounds % 2 ? edges : spare, &state.kept_count, count};
      signatures.settle(list, state.edge_count, pivot, next);
    }
  });
}
