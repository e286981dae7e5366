// The GPU's finish for SCC: signature propagation (Alabandi, Sands, Biros and Burtscher, ECL-SCC,
// SC 2023) over a list of edges.
//
// `above[v]` is the highest priority known to reach v, and `below[v]` the highest that v is known
// to reach. Every value ever stored is true and they only rise, so races cost time at most.
#include "operators/operators.cuh"

DEVICE u32 priority_of(int v, u32 salt) { return hash32(u32(v) ^ salt); }
DEVICE int vertex_with(u32 priority, u32 salt) { return int(unhash32(priority) ^ salt); }

// `signatures` is `above` and then `below`.
extern "C" __global__ void reset_signatures(i64 n, u32 salt, u32* signatures) {
  for_each_index(n, [&](i64 v) { signatures[v] = signatures[n + v] = priority_of(int(v), salt); });
}

// An edge is tried only if the signature that it would pass on rose in the last sweep. `rising`
// receives this sweep's, and `spare` is cleared for the next.
extern "C" __global__ void sweep_signatures(const i64* edges, i64 count, i64 n, u32 salt,
                                            u32* signatures, Summary risen, Summary rising,
                                            Summary spare, i64* changed) {
  u32 *const above = signatures, *const below = signatures + n;
  const Summary staged = stage(risen);
  SumReducer rises(changed);
  const auto raise = [&](u32* signature, u32 priority) {
    if (!atomic_max(signature, priority)) return;
    rising.add(signature - signatures);
    rises.add(1);
  };
  for_each_index(spare.words, [&](i64 w) { spare.bits[w] = 0; });
  for_each_index(count, [&](i64 i) {
    const int from = first_of(edges[i]), to = second_of(edges[i]);
    if (staged.may_have(from)) raise(above + to, load(above + from));
    if (staged.may_have(n + to)) raise(below + from, load(below + to));
  });
  // Path compression: v's highest ancestor reaches its highest descendant.
  for_each_index(n, [&](i64 v) {
    const int ancestor = vertex_with(load(above + v), salt);
    const int descendant = vertex_with(load(below + v), salt);
    const u32 high = load(above + ancestor), low = load(below + descendant);
    raise(above + v, high);
    raise(below + v, low);
    if (staged.may_have(v) || staged.may_have(n + v)) {
      raise(above + descendant, high);
      raise(below + ancestor, low);
    }
  });
}

// Once nothing changes, the ends of an edge within an SCC agree in both signatures; and where the
// two signatures are equal, that vertex's SCC is found. `leader` starts as each vertex's own name,
// and the vertex that names an SCC keeps its own.
extern "C" __global__ void settle_signatures(const i64* edges, i64 count, i64 n, u32 salt,
                                             const u32* signatures, int* leader, PairQueue next) {
  const u32 *const above = signatures, *const below = signatures + n;
  Appender<i64> kept(next);
  for_each_index(n, [&](i64 v) {
    const int pivot = vertex_with(above[v], salt);
    if (above[v] == below[v] && pivot != v) leader[v] = leader[pivot];
  });
  for_each_index(count, [&](i64 i) {
    const int from = first_of(edges[i]), to = second_of(edges[i]);
    if (above[from] == below[from]) return;
    if (above[from] == above[to] && below[from] == below[to]) kept.push(edges[i]);
  });
}

// Takes in the host's answer for the edges that were left, in the same way.
extern "C" __global__ void settle_by_pivots(i64 n, const int* pivot, int* leader) {
  for_each_index(n, [&](i64 v) {
    if (pivot[v] != v) leader[v] = leader[pivot[v]];
  });
}
