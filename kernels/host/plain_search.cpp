// The CPU's finish for SCC where ids are in so good an order that the processor predicts every
// branch and prefetches every row. The tables of path_search.h would then only cost time.
#include "host/path_search.h"

// Sets `has_turn` if an edge goes against the given direction. Otherwise each vertex is an SCC,
// and `name` is what search_plainly would give.
//
// The last rows in that direction come first, since the edge that closes a ring lies there.
extern "C" __global__ void name_if_one_way(Csr graph, bool upward, bool numbered, int* name,
                                           i64* has_turn) {
  const int last = int(graph.n - 1), flip = upward ? 0 : -1;
  for_each_chunk(graph.n, row_chunk(graph.n), [&](i64 begin, i64 end) {
    if (load(has_turn)) return;
    const int first = int(upward ? graph.n - end : begin), stop = first + int(end - begin);
    int turns = 0;
    for (int v = first; v < stop; ++v) {
      for (i64 e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
        turns |= (graph.targets[e] ^ flip) < (v ^ flip);
      }
    }
    for (int v = first; v < stop; ++v) name[v] = numbered && upward ? last - v : v;
    if (turns) store(has_turn, i64(1));
  });
}

extern "C" __global__ void clear_states(int* state, i64 n) {
  for_each_index(n, [&](i64 v) { state[v] = UNSEEN; });
}

// Serial, with the states and names of search_paths. For each ancestor of the current vertex,
// `path` holds its place on the stack and `resume` its next edge.
extern "C" __global__ void search_plainly(Csr graph, bool numbered, bool descending, int* state,
                                          int* stack, int* path, i64* resume) {
  runtime::Worker& worker = runtime::this_worker();
  const i64* const offsets = graph.offsets;
  const int* const targets = graph.targets;
  const i64 n = graph.n;
  i64 unseen = n, height = 0, depth = 0;
  int components = 0;
  u32 steps = 0;

  for (i64 root = descending ? n - 1 : 0; unseen > 0; root += descending ? -1 : 1) {
    if (state[root] != UNSEEN) continue;
    int v, place, low;
    i64 e;
    const auto enter = [&](int to) {
      stack[++height] = v = to;
      place = int(height);
      state[v] = low = UNSEEN + place;
      e = offsets[v];
      --unseen;
    };
    for (enter(int(root));;) {
      if (++steps % 4096 == 0 && worker.interrupted()) return;
      const i64 end = offsets[v + 1];
      for (; e < end && state[targets[e]] != UNSEEN; ++e) low = least(low, state[targets[e]]);
      state[v] = low;
      if (e < end) {
        path[depth] = place, resume[depth++] = e + 1;
        enter(targets[e]);
        continue;
      }
      // With nothing left to find, a way back to the root joins all that is on the stack.
      if (unseen == 0 && low == UNSEEN + 1) place = 1, depth = 0;
      if (low == UNSEEN + place) {
        int name = v;
        for (i64 above = place; above <= height; ++above) name = least(name, stack[above]);
        low = numbered ? components++ : name;
        for (; height >= place; --height) state[stack[height]] = low;
      }
      if (depth == 0) break;
      place = path[--depth], e = resume[depth];
      v = stack[place];
      low = least(low, state[v]);
    }
  }
}
