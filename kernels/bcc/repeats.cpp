// Finds a bridge that the input lists twice the same way round, and so may mean as two edges.
#include "operators/operators.cuh"

// `bridges` are sorted pairs, each with its smaller end first, and `ends` has the bits of their
// ends. `listings` counts each bridge in both directions, and `repeated` is raised to 1 + one that
// has come twice.
extern "C" __global__ void find_repeated_bridge(Csr graph, const i64* bridges, i64 count,
                                                const u32* ends, int* listings, i64* repeated) {
  for_each_edge(graph, flagged_rows(graph, [=](i64 w) { return ends[w]; }), [&](int from, int to) {
    if (!has_bit(ends, to)) return;
    const i64 pair = make_pair(minimum(from, to), maximum(from, to));
    const i64 at = std::lower_bound(bridges, bridges + count, pair) - bridges;
    if (at == count || bridges[at] != pair) return;
    if (fetch_add(listings + 2 * at + (from > to), 1) > 0) atomic_max(repeated, at + 1);
  });
}
