// The CPU's finish for SCC: an iterative depth-first search, with one word of state for each vertex
// (Pearce, 2016).
//
// A deep search waits on one cache miss after another, and on branches that cannot be predicted. So
// short rows are copied to fixed slots, which are fetched together with the vertex's state and read
// without a loop.
#include <climits>

#include "core/operators.cuh"

namespace {

// A state is UNSEEN, or UNSEEN + the lowest place on the stack that the vertex is known to reach,
// or, from 0 up, its component's name. So the least state in a row says all that there is to do.
constexpr int UNSEEN = INT_MIN;
constexpr int GIANT = UNSEEN + 1;  // The bottom place, held by all of the pivot's SCC.
constexpr int SLOTS = 4;
constexpr int STRETCH = 4096;

// Up to four targets, padded with the vertex itself; or else the range of edges still to be read.
struct Row {
  int slot[SLOTS];

  bool is_short() const { return slot[3] >= 0; }
  i64 next() const { return make_pair(slot[1], slot[0]); }
  i64 end() const { return ~make_pair(slot[3], slot[2]); }
  static Row range(i64 next, i64 end) {
    return {{second_of(next), first_of(next), second_of(~end), first_of(~end)}};
  }
};

struct PathSearch {
  Csr graph;
  Row* rows;
  int* state;
  int* stack;        // The vertices that are in no component yet, by place.
  int* path;         // The places of the current vertex's ancestors.
  const int* ahead;  // If given, where the search is likely to be some steps after each vertex.
  bool numbered;
  bool descending;
  bool scattered;
  const u32* expanded;  // Set while the pivot's SCC is open.
  int height = expanded != nullptr;
  int components = 0;
  u32 steps = 0;
  runtime::Worker& worker = runtime::this_worker();

  // Both scans return the pair (least state, a target that has it).
  i64 scan_short(const Row& row) const {
    i64 best = LLONG_MAX;
    for (const int to : row.slot) {
      prefetch(rows + to);
      best = least(best, make_pair(state[to], to));
    }
    return best;
  }

  // An expanded vertex that is known to be in the giant needs no more of its edges: they all lead
  // to reached vertices, each of which is searched in its turn.
  i64 scan_long(int v) {
    const int enough = expanded != nullptr && has_bit(expanded, v) ? GIANT : UNSEEN;
    const i64 end = rows[v].end();
    int low = state[v];
    for (i64 e = rows[v].next(); e < end && low != enough; ++e) {
      const int to = graph.targets[e];
      if (state[to] == UNSEEN) {
        state[v] = low;
        rows[v] = Row::range(e, end);  // The edge is read again, for what the child has found.
        if (scattered) {
          prefetch(rows + graph.targets[least(e + 3, end - 1)]);
          prefetch(rows + graph.targets[least(e + 2, end - 1)]);
          const int sibling = graph.targets[least(e + 1, end - 1)];
          if (state[sibling] == UNSEEN) prefetch_edges(sibling);
        }
        return make_pair(UNSEEN, to);
      }
      low = least(low, state[to]);
    }
    return make_pair(low, v);
  }

  void prefetch_edges(int v) const {
    const Row row = rows[v];
    const int* first = row.is_short() ? state + row.slot[0] : graph.targets + row.next();
    prefetch(first);
    prefetch(row.is_short() ? rows[row.slot[0]].slot
                            : first + least<i64>(16, row.end() - row.next()));
  }

  void close_component(int place) {
    int name = components++;
    if (!numbered) {
      name = stack[place];
      for (i64 above = i64(place) + 1; above <= height; ++above) name = least(name, stack[above]);
    }
    for (; height >= place; --height) state[stack[height]] = name;
  }

  int enter(int v) {
    if (ahead != nullptr) {
      prefetch(rows + ahead[v]);
      prefetch(state + ahead[v]);
      prefetch(ahead + ahead[v]);
    }
    stack[++height] = v;
    state[v] = UNSEEN + height;
    return height;
  }

  // Returns false if it was interrupted.
  bool search(int v) {
    int* depth = path;
    for (int place = enter(v);;) {
      if (++steps % 4096 == 0 && worker.interrupted()) return false;
      const i64 best = rows[v].is_short() ? scan_short(rows[v]) : scan_long(v);
      const int low = first_of(best);
      if (low == UNSEEN) {
        *depth++ = place;
        v = second_of(best);
        place = enter(v);
        continue;
      }
      if (low >= UNSEEN + place) {
        close_component(place);
      } else {
        state[v] = low;
      }
      if (depth == path) return true;
      place = *--depth;
      v = stack[place];
      if (ahead != nullptr && depth - path > 8) {
        prefetch(rows + stack[depth[-8]]);
        prefetch(state + stack[depth[-8]]);
      }
    }
  }

  // A root whose successors are all done needs no stack. Its padding reads as done for a moment.
  bool close_if_sink(int v) {
    const Row row = rows[v];
    if (!row.is_short()) return false;
    state[v] = 0;
    int any_open = 0;
    for (const int to : row.slot) any_open |= state[to];
    state[v] = any_open < 0 ? UNSEEN : numbered ? components++ : v;
    return any_open >= 0;
  }

  // Searches from the vertices of the bitmap that word(w) gives.
  template <class Word>
  bool search_from(Word word) {
    const i64 words = word_count(graph.n);
    int roots[32];
    for (i64 i = 0; i < words; ++i) {
      const i64 w = descending ? words - 1 - i : i;
      const int width = int(least<i64>(32, graph.n - 32 * w));
      u32 unseen = 0;
      if (word(w) == 0) continue;
      for (int bit = 0; bit < width; ++bit) unseen |= u32(state[32 * w + bit] == UNSEEN) << bit;
      int count = 0;
      for (u32 rest = unseen & word(w); rest != 0; rest &= rest - 1) {
        roots[count++] = int(32 * w) + lowest_bit(rest);
        if (scattered) prefetch_edges(roots[count - 1]);
      }
      for (int k = 0; k < count; ++k) {
        const int root = roots[descending ? count - 1 - k : k];
        if (state[root] == UNSEEN && !close_if_sink(root) && !search(root)) return false;
      }
      if (i % 1024 == 0 && worker.interrupted()) return false;
    }
    return true;
  }

  // Returns its size.
  i64 close_giant() {
    for (; height > 1; --height) state[stack[height]] = GIANT;
    int smallest = 0, size = 0;
    while (state[smallest] != GIANT) ++smallest;
    const int name = numbered ? components : smallest;
    for (i64 v = smallest; v < graph.n; ++v) {
      size += state[v] == GIANT;
      state[v] = state[v] == GIANT ? name : state[v];
    }
    ++components;
    expanded = nullptr;
    return size;
  }
};

}  // namespace

// Samples the edges: how many more lead to higher ids than to lower ones, and how many more lead
// to far ids than to near ones.
extern "C" __global__ void survey_edges(Csr graph, i64 samples, int near, i64* balances) {
  Tally upward(balances), far(balances + 1);
  for_each_index(samples, [&](i64 i) {
    const int v = scale_to(scramble(u32(i)), graph.n);
    if (graph.degree(v) == 0) return;
    const int to = graph.targets[graph.offsets[v] + scramble(v) % graph.degree(v)];
    upward.add(to > v ? 1 : -1);
    far.add(greatest(to - v, v - to) > near ? 1 : -1);
  });
}

// With `trims`, a vertex that leads nowhere but into `joined`, a whole SCC, is named at once.
extern "C" __global__ void pack_rows(Csr graph, Maybe<const u32> joined, bool trims, int* row_slots,
                                     int* state, Maybe<int> first_target) {
  Row* rows = reinterpret_cast<Row*>(row_slots);
  const i64 edge_count = graph.offsets[graph.n];
  for_each_index(graph.n, [&](i64 v) {
    const auto leave_out = [&](int name) {
      if (first_target != nullptr) first_target[v] = int(v);
      state[v] = name;
    };
    if (joined != nullptr && has_bit(joined, v)) return leave_out(GIANT);
    const i64 begin = graph.offsets[v], end = graph.offsets[v + 1];
    if (trims && joined != nullptr) {
      i64 e = begin;
      while (e < end && has_bit(joined, graph.targets[e])) ++e;
      if (e == end) return leave_out(int(v));
    }
    state[v] = trims && begin == end ? int(v) : UNSEEN;
    Row row = Row::range(begin, end);
    if (end - begin <= SLOTS && begin + SLOTS <= edge_count) {
      std::memcpy(row.slot, graph.targets + begin, sizeof row);
      for (int k = 0; k < SLOTS; ++k) row.slot[k] ^= (row.slot[k] ^ int(v)) & -(begin + k >= end);
    }
    rows[v] = row;
    if (first_target != nullptr) first_target[v] = row.is_short() ? row.slot[0] : int(v);
  });
}

// Searches the runs of consecutive ids that no edge leaves. So the many small pieces of a graph
// with nearby ids, such as a block-diagonal matrix, are settled by all the threads.
extern "C" __global__ void search_stretches(Csr graph, int* row_slots, int* state) {
  Row* rows = reinterpret_cast<Row*>(row_slots);
  int stack[STRETCH + 1], path[STRETCH];
  PathSearch paths{graph, rows, state, stack, path, nullptr, false, false, false, nullptr};
  for_each_chunk(graph.n, STRETCH, [&](i64 begin, i64 end) {
    // A run from `start` is closed once no row in it leads past its end, or before its start.
    int start = int(begin), reach = start;
    for (int v = start; v < end; ++v) {
      if (!rows[v].is_short()) {
        start = reach = v + 1;
        continue;
      }
      int lowest = v;
      for (const int to : rows[v].slot) lowest = least(lowest, to), reach = greatest(reach, to);
      if (lowest < start) {
        start = reach = v + 1;
      } else if (reach <= v) {
        for (; start <= v; ++start) {
          if (state[start] == UNSEEN && !paths.search(start)) return;
        }
      } else if (reach >= end) {
        return;
      }
    }
  });
}

// Serial. With a pivot, the vertices that it reaches are searched first, as if they were children
// of the joined set. A component is named by its smallest vertex or, if `numbered`, by the order of
// closing, which is reverse topological.
extern "C" __global__ void search_paths(Csr graph, Maybe<const u32> expanded,
                                        Maybe<const u32> found, bool numbered, bool descending,
                                        bool scattered, Maybe<const int> ahead, int* row_slots,
                                        int* state, int* stack, int* path, i64* giant_size) {
  Row* rows = reinterpret_cast<Row*>(row_slots);
  PathSearch paths{graph, rows,     state,      stack,     path,
                   ahead, numbered, descending, scattered, expanded};
  if (expanded != nullptr) {
    if (!paths.search_from([&](i64 w) { return expanded[w] | found[w]; })) return;
    *giant_size = paths.close_giant();
  }
  paths.search_from([](i64) { return ~0u; });
}
