// The CPU's finish for SCC: an iterative depth-first search, with one word of state for each vertex
// (Pearce, 2016).
#pragma once
#include <climits>

#include "host/row_tables.h"

// A state is UNSEEN, or UNSEEN + the lowest place on the stack that the vertex is known to reach,
// or, from 0 up, its component's name. So the least state in a row says all that there is to do.
constexpr int UNSEEN = INT_MIN;
constexpr int GIANT = UNSEEN + 1;  // The bottom place, held by all of the pivot's SCC.

struct NoWatcher {
  int closed(const int*, int, int name) const { return name; }
};

// watcher.closed(members, count, name) sees each component, and may rename it.
template <class Table, class Watcher = NoWatcher>
struct PathSearch {
  using Row = typename Table::RowType;
  static constexpr bool IS_WATCHED = !std::is_same_v<Watcher, NoWatcher>;

  Watcher watcher;
  Csr graph;
  Table table;
  int* stack;  // The vertices that are in no component yet, by place.
  int* path;   // The places of the current vertex's ancestors.
  bool numbered;
  bool descending;
  bool scattered;
  const u32* expanded;  // Set while the pivot's SCC is open.
  int height = expanded != nullptr;
  int components = 0;
  u32 steps = 0;
  runtime::Worker& worker = runtime::this_worker();

  int& state(i64 v) const { return table.state(u32(v)); }

  // The least state in a row and, if that is UNSEEN, a target that has it.
  struct Scan {
    int low;
    int to;
  };

  DEVICE Scan scan_short(const Row& row) const {
    const auto lesser = [](Scan a, Scan b) {
      const int takes_b = -int(b.low < a.low);
      return Scan{least(a.low, b.low), a.to ^ ((a.to ^ b.to) & takes_b)};
    };
    const auto at = [&](int k) { return Scan{state(row.slot[k]), row.slot[k]}; };
    Scan best = at(0);
    for (int k = 1; k < Row::SLOTS; ++k) best = lesser(best, at(k));
    return best;
  }

  // An expanded vertex that is known to be in the giant needs no more of its edges: they all lead
  // to reached vertices, each of which is searched in its turn.
  DEVICE Scan scan_long(int v) {
    const int enough = expanded != nullptr && has_bit(expanded, v) ? GIANT : UNSEEN;
    const i64 end = table.row(v).end();
    int low = state(v);
    for (i64 e = table.row(v).next(); e < end && low != enough; ++e) {
      const int to = graph.targets[e];
      if (state(to) == UNSEEN) {
        state(v) = low;
        table.row(v) = Row::range(e, end);  // The edge is read again, for what the child has found.
        if (scattered) {
          prefetch(&table.row(graph.targets[least(e + 3, end - 1)]));
          prefetch(&table.row(graph.targets[least(e + 2, end - 1)]));
          const int sibling = graph.targets[least(e + 1, end - 1)];
          if (state(sibling) == UNSEEN) prefetch_edges(sibling);
        }
        return {UNSEEN, to};
      }
      low = least(low, state(to));
    }
    return {low, v};
  }

  DEVICE void prefetch_edges(int v) const {
    const Row row = table.row(v);
    const int* first = row.is_short() ? &state(row.slot[0]) : graph.targets + row.next();
    prefetch(first);
    prefetch(row.is_short() ? table.row(row.slot[0]).slot
                            : first + least<i64>(16, row.end() - row.next()));
  }

  DEVICE void close_component(int place) {
    int name = components++;
    if (!numbered) {
      name = stack[place];
      for (i64 above = i64(place) + 1; above <= height; ++above) name = least(name, stack[above]);
    }
    name = watcher.closed(stack + place, height - place + 1, name);
    for (; height >= place; --height) state(stack[height]) = name;
  }

  DEVICE int enter(int v) {
    table.fetch_after(v);
    stack[++height] = v;
    state(v) = UNSEEN + height;
    return height;
  }

  // Returns false if it was interrupted.
  DEVICE bool search(int v) {
    int* depth = path;
    for (int place = enter(v);;) {
      if (++steps % 4096 == 0 && worker.interrupted()) return false;
      const auto [low, to] = table.row(v).is_short() ? scan_short(table.row(v)) : scan_long(v);
      if (low == UNSEEN) {
        *depth++ = place;
        v = to;
        place = enter(v);
        continue;
      }
      if (low >= UNSEEN + place) {
        close_component(place);
      } else {
        state(v) = low;
      }
      if (depth == path) return true;
      place = *--depth;
      v = stack[place];
      table.fetch_again(stack, path, depth);
    }
  }

  // A root whose successors are all done needs no stack. Its padding reads as done for a moment.
  DEVICE bool close_if_sink(int v) {
    const Row row = table.row(v);
    if (!row.is_short()) return false;
    state(v) = 0;
    int any_open = 0;
    for (const int to : row.slot) any_open |= state(to);
    state(v) = any_open < 0 ? UNSEEN : numbered ? components++ : v;
    return any_open >= 0;
  }

  // Searches from the vertices of the bitmap that word(w) gives.
  template <class Word>
  DEVICE bool search_from(Word word) {
    const i64 words = word_count(graph.n);
    int roots[32];
    for (i64 i = 0; i < words; ++i) {
      const i64 w = descending ? words - 1 - i : i;
      const int width = int(least<i64>(32, graph.n - 32 * w));
      u32 unseen = 0;
      if (word(w) == 0) continue;
      for (int bit = 0; bit < width; ++bit) unseen |= u32(state(32 * w + bit) == UNSEEN) << bit;
      int count = 0;
      for (u32 rest = unseen & word(w); rest != 0; rest &= rest - 1) {
        roots[count++] = int(32 * w) + lowest_bit(rest);
        if (scattered) prefetch_edges(roots[count - 1]);
      }
      for (int k = 0; k < count; ++k) {
        const int root = roots[descending ? count - 1 - k : k];
        if (state(root) != UNSEEN || (!IS_WATCHED && close_if_sink(root))) continue;
        if (!search(root)) return false;
      }
      if (i % 1024 == 0 && worker.interrupted()) return false;
    }
    return true;
  }

  // Returns its size.
  DEVICE i64 close_giant() {
    for (; height > 1; --height) state(stack[height]) = GIANT;
    int smallest = 0, size = 0;
    while (state(smallest) != GIANT) ++smallest;
    const int name = numbered ? components : smallest;
    for (i64 v = smallest; v < graph.n; ++v) {
      size += state(v) == GIANT;
      state(v) = state(v) == GIANT ? name : state(v);
    }
    ++components;
    expanded = nullptr;
    return size;
  }
};
