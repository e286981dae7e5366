// The GPU's finish for SCC: signature propagation (Alabandi, Sands, Biros and Burtscher, ECL-SCC,
// SC 2023) over a list of edges.
//
// `above[v]` is the highest priority known to reach v, and `below[v]` the highest that v is known
// to reach. Every value ever stored is true and they only rise, so races cost time at most.
#include "operators/operators.cuh"

constexpr int MAX_EDGE_PASSES =
    4;  // A thread repeats its edge while it gains, which saves launches.

DEVICE u32 priority_of(int v, u32 salt) { return hash32(u32(v) ^ salt); }
DEVICE int vertex_with(u32 priority, u32 salt) { return int(unhash32(priority) ^ salt); }

extern "C" __global__ void reset_signatures(const i64* edges, i64 count, u32 salt, u32* above,
                                            u32* below) {
  const auto reset = [&](int v) {
    store(above + v, priority_of(v, salt));
    store(below + v, priority_of(v, salt));
  };
  for_each_index(count, [&](i64 i) {
    reset(first_of(edges[i]));
    reset(second_of(edges[i]));
  });
}

extern "C" __global__ void sweep_signatures(const i64* edges, i64 count, u32 salt, u32* above,
                                            u32* below, i64* changed) {
  for_each_index(count, [&](i64 i) {
    const int from = first_of(edges[i]), to = second_of(edges[i]);
    int pass = 0;
    for (; pass < MAX_EDGE_PASSES; ++pass) {
      const int ancestor = vertex_with(load(above + from), salt);
      const int descendant = vertex_with(load(below + to), salt);
      const u32 high = load(above + ancestor), low = load(below + descendant);
      bool gained = atomic_max(above + from, high);
      gained |= atomic_max(above + to, high);
      gained |= atomic_max(above + descendant, high);
      gained |= atomic_max(below + from, low);
      gained |= atomic_max(below + to, low);
      gained |= atomic_max(below + ancestor, low);
      if (!gained) break;
    }
    if (pass > 0) store(changed, i64(1));
  });
}

// Once nothing changes, the ends of an edge within an SCC agree in both signatures; and where the
// two signatures are equal, that vertex's SCC is found.
extern "C" __global__ void settle_signatures(const i64* edges, i64 count, u32 salt,
                                             const u32* above, const u32* below, int* component,
                                             PairQueue next) {
  Appender<i64> kept(next);
  for_each_index(count, [&](i64 i) {
    const int from = first_of(edges[i]), to = second_of(edges[i]);
    if (above[from] != above[to] || below[from] != below[to]) return;
    if (above[from] == below[from]) {
      store(component + from, vertex_with(above[from], salt));
    } else {
      kept.push(edges[i]);
    }
  });
}

// Takes in the host's answer for the edges that were left.
extern "C" __global__ void settle_by_leaders(const i64* edges, i64 count, const int* leader,
                                             int* component) {
  for_each_index(count, [&](i64 i) {
    const int from = first_of(edges[i]);
    if (leader[from] == leader[second_of(edges[i])]) store(component + from, leader[from]);
  });
}
