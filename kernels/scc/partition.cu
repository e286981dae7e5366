// Source selection and subgraph numbering for forward-backward SCC (Li, Zhu, Cong and Yang,
// 2013, sections 3.4 to 3.6). primitives/bfs.cu describes the labels.
#include "operators/operators.cuh"

// The paper's generator, but modulo 2^32: modulo n it collapses to a few values within three steps.
constexpr u32 LCG_MULTIPLIER = 1664525u;
constexpr u32 LCG_INCREMENT = 1013904223u;

extern "C" __global__ void seed_sources(u32* states, i64 count, u32 seed) {
  for_each_index(count, [&](i64 i) { states[i] = hash32(u32(i) + hash32(seed)); });
}

// Draws the next sources, and notes which subgraphs hold one.
extern "C" __global__ void draw_sources(u32* states, i64 count, i64 n, const int* label,
                                        int* elected) {
  for_each_index(count, [&](i64 i) {
    states[i] = states[i] * LCG_MULTIPLIER + LCG_INCREMENT;
    const int source = scale_to(states[i], n);
    if (label[source] >= 0) store(elected + label[source], source);
  });
}

// The stores race, and any winner will do. Visiting the vertices in strides keeps the winner from
// being the highest id every time, which on a path in id order would split off one vertex a round.
extern "C" __global__ void elect_pivots(const int* remaining, i64 count, i64 start, i64 stride,
                                        const int* label, int* elected) {
  for_each_index(count, [&](i64 i) {
    const int v = remaining[(start + i * stride) % count];
    store(elected + label[v], v);
  });
}

extern "C" __global__ void mark_elected(const int* elected, i64 id_count, RankedSet split) {
  mark_each(id_count, split, [&](i64 id) { return elected[id] != NONE; });
}

// Each subgraph that is split gets the new id first_id + its rank: a prefix sum, with no atomics.
extern "C" __global__ void start_sources(const u32* states, i64 count, i64 n, RankedSet split,
                                         int first_id, int* label, int* replaces,
                                         Frontiers frontiers) {
  filter(count, frontiers.next(), [&](i64 i) {
    const int source = scale_to(states[i], n);
    const int subgraph = load(label + source);
    if (subgraph < 0 || subgraph >= first_id) return NONE;
    const int mark = first_id + int(split.rank(subgraph));
    if (!claim(label + source, subgraph, mark)) return NONE;
    store(replaces + mark, subgraph);  // Racing stores write the same value.
    return source;
  });
}

extern "C" __global__ void list_pivots(const int* elected, i64 id_count, RankedSet split,
                                       int* pivots) {
  for_each_index(id_count, [&](i64 id) {
    if (split.has(id)) pivots[split.rank(id)] = elected[id];
  });
}

// Drops the dead ids. Settled labels name a pivot, not a subgraph, so reusing ids cannot harm them.
extern "C" __global__ void renumber_subgraphs(const int* remaining, i64 count, RankedSet live,
                                              int* label) {
  for_each_index(count, [&](i64 i) { label[remaining[i]] = int(live.rank(label[remaining[i]])); });
}

// Gives pivot i the mark first_id + i or, for the backward search, ~pivot.
extern "C" __global__ void start_pivots(const int* pivots, i64 count, bool backward, int first_id,
                                        int* label, int* replaces, Frontiers frontiers) {
  filter(count, frontiers.next(), [&](i64 i) {
    const int pivot = pivots[i];
    const int slot = backward ? pivot : first_id + int(i);
    replaces[slot] = label[pivot];
    label[pivot] = backward ? ~pivot : slot;
    return pivot;
  });
}

extern "C" __global__ void keep_unsettled(const int* remaining, i64 count, const int* label,
                                          Queue kept) {
  filter(count, kept, [&](i64 i) { return label[remaining[i]] >= 0 ? remaining[i] : NONE; });
}

extern "C" __global__ void decode_pivots(int* label, i64 n) {
  for_each_index(n, [&](i64 v) { label[v] = ~label[v]; });
}
