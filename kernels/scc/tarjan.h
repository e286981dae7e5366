// The CPU's SCCs, in linear time: Tarjan's depth-first search (1972), without recursion and with
// one word of state for each vertex, as in Pearce's variant.
//
// Once the search holds a large strongly connected set, the core, the order in which the core's
// edges are followed no longer matters. So their targets wait in a queue, where they can be fetched
// ahead, and one with an edge back joins the core unsearched. Any other starts a search, which ends
// as soon as it meets the core.
//
// Invariants:
//  1. A vertex is unseen, queued, in the core, on the stack, or closed. Only an open core has the
//     second and third kinds, and `unseen` counts the first.
//  2. A closed vertex has only closed successors, so its SCC is final.
//  3. The stack holds the vertices of the current search that are not closed, in the order of
//     entry. Each can reach a vertex of the path, which has a frame for all but its last vertex.
//  4. A frame's `low` is the least state that its vertex has met, itself or through finished
//     children. A vertex whose `low` is still its own state at the end heads an SCC: the stack from
//     it upwards.
//  5. The core is strongly connected, and reaches every queued vertex. Each successor of the core
//     is in it, queued or closed. So a search from a queued vertex that meets the core has its
//     whole stack in the core, and a core with an empty queue is an SCC.
//  6. The stack is empty between searches, so a launch leaves only `Progress` and the arrays.
#pragma once
#include "scc/rows.h"

namespace {

// From 0 up, a state names the vertex's SCC. Below that, an open vertex has the state of the
// stack's bottom plus its place on the stack, so the least state in a row is the row's lowlink.
constexpr int UNSEEN = INT_MIN;
constexpr int QUEUED = UNSEEN + 1;  // The bottom, while there is no core.
constexpr int CORE = UNSEEN + 2;    // The bottom, while there is one.

constexpr u32 STEPS_BETWEEN_CHECKS = 512;
constexpr int PREFETCH_VERTICES = 4;  // Vertices between one stage of prefetching and the next.

// A branch on each target's state is well predicted in a longer row, or with fewer waiting.
constexpr i64 MAX_BRANCHLESS_EDGES = 8;
constexpr i64 MIN_BRANCHLESS_WAITING = 16;

// What lasts from one launch to the next. gpuconn/_algorithms/scc/tarjan.py has the same fields.
struct Progress {
  i64 roots_done;
  i64 unseen;
  i64 closed;    // SCCs, which only a topological search counts.
  i64 min_core;  // Vertices. A later core must be twice the size of the last.
  i64 has_core;
  i64 queued;
  i64 in_cores;     // Vertices.
  i64 core_height;  // As far as its successors are closed.
};

struct Frame {
  const int* next;
  int vertex;
  int low;
};

// With HEIGHTS, a closed vertex's state is its SCC's height, the length of the longest path from it
// in the DAG of SCCs, and the name goes to `names`.
template <class Rows, bool HEIGHTS>
struct Search {
  const Rows rows;
  const i64 n;
  const bool topological;
  int* const state;
  int* const stack;
  Frame* const path;
  int* const queue;
  int* const names;
  int* const highs;  // For each frame, the greatest height that it has met.
  Progress progress;
  i64 next_look = progress.min_core;  // The height at which to look for a core.
  u32 steps = 0;
  int last_joined = 0;  // The last vertex on the path of the last search that met the core.
  bool interrupted = false;
  runtime::Worker& worker = runtime::this_worker();

  DEVICE bool is_interrupted() { return interrupted = worker.interrupted(); }

  DEVICE void lies_below_core(int high) {
    if (HEIGHTS) progress.core_height = maximum<i64>(progress.core_height, high + 1);
  }
  // Whether the core's other edges can tell nothing more.
  DEVICE bool has_seen_all() const { return !HEIGHTS && progress.unseen == 0; }

  // Queues the unseen targets, and says whether any target is in the core.
  template <bool BRANCHES = true>
  DEVICE bool expand(Row row) {
    bool meets_core = false;
    i64 queued = progress.queued;
    int high = NONE;
    for (; row.next < row.end; ++row.next) {
      const int to = rows.vertex(*row.next), found = state[to];
      meets_core |= found == CORE;
      high = maximum(high, found);
      if (BRANCHES && found != UNSEEN) continue;
      queue[queued] = to;
      queued += found == UNSEEN;
      state[to] = found + (found == UNSEEN);
    }
    progress.unseen -= queued - progress.queued;
    progress.queued = queued;
    lies_below_core(high);
    return meets_core;
  }

  // Expands the row on the way, if anything is still unseen.
  DEVICE bool leads_to_core(Row row, i64 waiting) {
    if (has_seen_all()) {
      return std::any_of(row.next, row.end, [&](int to) { return state[rows.vertex(to)] == CORE; });
    }
    const bool branches =
        row.end - row.next > MAX_BRANCHLESS_EDGES || waiting < MIN_BRANCHLESS_WAITING;
    return branches ? expand(row) : expand<false>(row);
  }

  // The stack's places from `bottom` to `top` join the core. The frames have their unread edges.
  __attribute__((noinline)) void join_core(i64 bottom, i64 top, const Frame* first,
                                           const Frame* last) {
    for (i64 place = bottom; place < top; ++place) state[stack[place]] = CORE;
    for (const Frame* frame = first; HEIGHTS && frame < last; ++frame)
      lies_below_core(highs[frame - path]);
    last_joined = last[-1].vertex;
    // The rest of a hub's row may leave nothing unseen, and then no other need be read.
    const bool has_hubs_first = !progress.has_core;
    for (int pass = !has_hubs_first; pass < 2; ++pass) {
      for (const Frame* frame = last; frame-- > first && !has_seen_all();) {
        const Row rest{frame->next - (frame + 1 == last), rows[frame->vertex].end};
        if (rest.next == rest.end) continue;
        if (!has_hubs_first || (rest.end - rest.next > progress.min_core) != pass) expand(rest);
      }
    }
    progress.has_core = true;
  }

  // The lowlinks so far cut the stack into strongly connected pieces. One that holds three quarters
  // of it becomes the core, and the others are forgotten.
  __attribute__((noinline)) bool find_core(i64 height, const Frame* depth) {
    next_look = 2 * height;
    i64 top = height - 1;  // The vertex that has just been entered is a piece by itself.
    int low = INT_MAX;
    for (const Frame *frame = depth, *last = depth; frame > path && 4 * top >= 3 * height;) {
      low = minimum(low, (--frame)->low);
      if (low < state[frame->vertex]) continue;
      const i64 bottom = state[frame->vertex] - QUEUED;
      if (4 * (top - bottom) >= 3 * height) {
        for (i64 place = 0; place < bottom; ++place) state[stack[place]] = UNSEEN;
        for (i64 place = top; place < height; ++place) state[stack[place]] = UNSEEN;
        progress.unseen += height - (top - bottom);
        join_core(bottom, top, frame, last);
        return true;
      }
      top = bottom, last = frame;
    }
    return false;
  }

  // Searches from each unseen root in turn, until it meets or finds a core. Returns the root that
  // it stopped at, and leaves the stack empty: all that it entered is closed, in the core or
  // forgotten.
  template <bool HAS_CORE>
  __attribute__((noinline)) i64 search(i64 root, const i64 step, const i64 end) {
    constexpr int BOTTOM = HAS_CORE ? CORE : QUEUED;
    // Copies, which no store can alias.
    const Rows rows = this->rows;
    int *const state = this->state, *const stack = this->stack;
    Frame* const path = this->path;
    const auto close = [state, names = names](int v, int name, int height) {
      state[v] = HEIGHTS ? height : name;
      if (HEIGHTS) names[v] = name;
    };
    i64 unseen = progress.unseen;
    for (; root != end; root += step) {
      if (!HAS_CORE && state[root] != UNSEEN) continue;
      if (Rows::IS_SCATTERED && !HAS_CORE && (end - root) * step > 2 * PREFETCH_VERTICES)
        rows.prefetch_onward(u32(root + step * 2 * PREFETCH_VERTICES));
      Frame* depth = path;
      i64 height = HAS_CORE;
      int v = int(root), low, high;
      Row row;
    enter:
      unseen -= !HAS_CORE || state[v] == UNSEEN;
      stack[height] = v;
      state[v] = low = BOTTOM + int(height++);
      high = NONE;
      row = rows[v];
      if (__builtin_expect((HAS_CORE ? ++steps : unseen) % STEPS_BETWEEN_CHECKS == 0, false)) {
        progress.unseen = unseen;
        if (is_interrupted() || (!HAS_CORE && height > next_look && find_core(height, depth)))
          return root;
      }
      for (;;) {
        while (row.next < row.end) {
          const int to = rows.vertex(*row.next++), found = state[to];
          if (found > BOTTOM) {
            low = minimum(low, found);
            high = maximum(high, found);
          } else if (found < BOTTOM) {
            if (HEIGHTS) highs[depth - path] = high;
            *depth++ = {row.next, v, low};
            const int sibling = rows.vertex(row.next[-(row.next == row.end)]);
            rows.prefetch_place(sibling), prefetch(state + sibling);
            v = to;
            goto enter;
          } else if (HAS_CORE || height >= progress.min_core) {
            if (HEIGHTS) highs[depth - path] = high;
            *depth++ = {row.next, v, low};
            progress.unseen = unseen;
            join_core(HAS_CORE, height, path, depth);
            return root;
          } else {
            low = BOTTOM;
          }
        }
        if (low == state[v]) {
          const i64 bottom = low - BOTTOM;
          low = topological ? int(progress.closed++) : v;
          if (bottom + 1 < height) {
            for (i64 place = bottom + 1; place < height && !topological; ++place)
              low = minimum(low, stack[place]);
            for (i64 place = bottom + 1; place < height; ++place)
              close(stack[place], low, high + 1);
          }
          close(v, low, ++high);
          height = bottom;
        }
        if (depth == path) break;
        if ((depth-- - path) % STEPS_BETWEEN_CHECKS == 0 && is_interrupted()) return root;
        v = depth->vertex;
        row = {depth->next, rows[v].end};
        low = minimum(low, depth->low);
        if (HEIGHTS) high = maximum(high, highs[depth - path]);
      }
      if (HAS_CORE) lies_below_core(high);
    }
    progress.unseen = unseen;
    return end;
  }

  // The queue's order would scatter a graph whose ids follow its paths. So where a search has met
  // the core, the next id, which is in cache, goes ahead of the queue.
  DEVICE void search_onwards(int v) {
    do {
      last_joined = NONE;
      search<true>(v, 1, v + 1);
      if (Rows::IS_SCATTERED || last_joined == NONE) return;
      const int up = minimum<i64>(last_joined + 1, n - 1), down = maximum(last_joined - 1, 0);
      v = state[up] == QUEUED ? up : down;
    } while (state[v] == QUEUED && !interrupted);
  }

  // Returns false if it is interrupted.
  DEVICE bool grow_core() {
    for (i64 head = 0; head < progress.queued; ++head) {
      if (interrupted) return false;
      if (head % STEPS_BETWEEN_CHECKS == 0) is_interrupted();
      const i64 last = progress.queued - 1;
      rows.prefetch_place(queue[minimum(head + 3 * PREFETCH_VERTICES, last)]);
      rows.prefetch_onward(queue[minimum(head + 2 * PREFETCH_VERTICES, last)]);
      const Row soon = rows[queue[minimum(head + PREFETCH_VERTICES, last)]];
      if (soon.end - soon.next >= 2) {
        prefetch(state + rows.vertex(soon.next[0]));
        prefetch(state + rows.vertex(soon.next[1]));
      }
      const int v = queue[head];
      if (state[v] != QUEUED) continue;
      if (leads_to_core(rows[v], last - head)) {
        state[v] = CORE;
      } else {
        search_onwards(v);
      }
    }
    return !interrupted;
  }

  DEVICE void close_core() {
    int* const first = std::find(state, state + n, CORE);
    const int name = topological ? int(progress.closed++) : int(first - state);
    const int closed = HEIGHTS ? int(progress.core_height) : name;
    int size = 0, *const state = this->state, *const names = this->names;
    for (i64 v = first - state, end = n; v < end; ++v) {
      if (HEIGHTS) names[v] = state[v] == CORE ? name : names[v];
      size += state[v] == CORE;
      state[v] = state[v] == CORE ? closed : state[v];
    }
    progress.in_cores += size;
    next_look = progress.min_core = maximum(progress.min_core, 2 * i64(size));
    progress.has_core = progress.queued = progress.core_height = 0;
  }

  DEVICE Progress close_from(i64 first, i64 step, i64 root_count) {
    for (i64& done = progress.roots_done; done < root_count && !interrupted;) {
      if (progress.has_core) {
        if (!grow_core()) break;
        close_core();
      }
      if (progress.unseen == 0) done = root_count;
      done = (search<false>(first + step * done, step, first + step * root_count) - first) * step;
    }
    return progress;
  }
};

}  // namespace
