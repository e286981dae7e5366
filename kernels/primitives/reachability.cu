// Forward closures in bitmaps. The state is a bit a vertex, which stays in cache.
#include "operators/operators.cuh"

// The frontier is what is `found` and not yet `expanded`, so `found` need never be cleared.
extern "C" __global__ void take_frontier(const u32* found, i64 words, u32* expanded, u32* frontier,
                                         i64* size) {
  SumReducer members(size);
  for_each_index(words, [&](i64 w) {
    frontier[w] = found[w] & ~expanded[w];
    expanded[w] |= frontier[w];
    members.add(count_bits(frontier[w]));
  });
}

extern "C" __global__ void push_forward(Csr graph, const u32* frontier, u32* found) {
  BitWriter writer(found, graph.n);
  const auto rows = flagged_rows(graph, [&](i64 w) { return frontier[w]; });
  writer.write([&](auto set) { for_each_edge(graph, rows, [&](int, u32 to) { set(to); }); });
}

extern "C" __global__ void find_entering_edge(Csr graph, const u32* members, i64* found) {
  for_each_edge_into(
      graph, [&](int to) { return has_bit(members, to); },
      [&](int from, int) {
        if (!has_bit(members, from)) store(found, i64(1));
        return true;
      });
}

// Starts a search from any number of sources, of which some may be repeats.
extern "C" __global__ void start_from_sources(const int* sources, i64 count, Frontiers frontiers,
                                              u32* reached) {
  filter(count, frontiers.next(),
         [&](i64 i) { return set_bit(reached, sources[i]) ? sources[i] : NONE; });
}

// The vertices of the components whose leaders are chosen.
extern "C" __global__ void mark_members_of(const int* leader, i64 n, const u32* chosen,
                                           RankedSet members) {
  mark_each(n, members, [&](i64 v) { return has_bit(chosen, leader[v]); });
}
