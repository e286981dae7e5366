// A head start for the giant's searches on the CPU, which would otherwise read every edge many
// times while they grow from one vertex.
//
// A short depth-first walk gives them a core: whenever it meets its own track, all that lies
// between is strongly connected (the path-based method).
#include "core/operators.cuh"

namespace {

constexpr i64 MOST_EDGES = 64;  // Of a row. Any subgraph will do, and a hub's row is long.
// The walk ends with a lap in which one step in this many returns to old ground, since a sweep will
// find as large a share of the rows leading there. Laps grow, so that one dense spot cannot end it.
constexpr int STEPS_PER_RETURN = 24;
constexpr int FIRST_LAP = 256;  // Its returns prove nothing.
constexpr int GLANCED = 4;

class Walk {
 public:
  Walk(Csr graph, int most_steps)
      : graph_(graph), seen_(word_count(graph.n)), table_(2 * i64(most_steps), {NONE, 0}) {}

  // How many steps have met the older half of the track since the last call.
  int take_returns() { return std::exchange(returns_, 0); }

  void enter(int v) {
    const int place = int(track_.size());
    const i64 begin = graph_.offsets[v], end = least(graph_.offsets[v + 1], begin + MOST_EDGES);
    seen_[v >> 5] |= bit_of(v);
    entry_of(v) = {v, place};
    track_.push_back(v);
    starts_.push_back(place);
    path_.push_back({begin, end, place});
    int lowest = place;
    for (i64 e = begin; e < end; ++e) {
      const int to = graph_.targets[e];
      if (has_bit(seen_.data(), to)) lowest = least(lowest, entry_of(to).place);
    }
    returns_ += lowest < place / 2;
    while (starts_.back() > lowest) starts_.pop_back();
  }

  // Backs up to an unseen vertex. There is none if the walk is over.
  int next_vertex() {
    for (; !path_.empty(); path_.pop_back()) {
      Visit& visit = path_.back();
      while (visit.next < visit.end) {
        const int to = graph_.targets[visit.next++];
        if (!has_bit(seen_.data(), to)) return to;
      }
      if (starts_.back() == visit.place && visit.place > 0) drop_last_piece();
    }
    return NONE;
  }

  // Returns the pair (its size, a member).
  i64 mark_largest_piece(u32* members) {
    starts_.push_back(int(track_.size()));
    const auto size = [&](size_t piece) { return starts_[piece + 1] - starts_[piece]; };
    size_t best = 0;
    for (size_t piece = 1; piece + 1 < starts_.size(); ++piece) {
      if (size(piece) > size(best)) best = piece;
    }
    for (int place = starts_[best]; place < starts_[best + 1]; ++place) {
      members[track_[place] >> 5] |= bit_of(track_[place]);
    }
    return make_pair(size(best), track_[starts_[best]]);
  }

 private:
  struct Entry {
    int vertex;
    int place;
  };
  struct Visit {
    i64 next;
    i64 end;
    int place;
  };

  // A table of the few vertices that are seen stays in cache, as an array of them all would not.
  Entry& entry_of(int v) {
    size_t slot = scale_to(u32(v) * 0x9e3779b1u, table_.size());
    while (table_[slot].vertex != v && table_[slot].vertex != NONE) {
      if (++slot == table_.size()) slot = 0;
    }
    return table_[slot];
  }

  // It leads to nothing earlier on the track, so an edge into it closes no cycle.
  void drop_last_piece() {
    for (; int(track_.size()) > starts_.back(); track_.pop_back()) {
      entry_of(track_.back()).place = INT_MAX;
    }
    starts_.pop_back();
  }

  Csr graph_;
  std::vector<u32> seen_;
  std::vector<Entry> table_;
  std::vector<int> track_;   // By place.
  std::vector<int> starts_;  // Cuts the track into strongly connected pieces, each leading on.
  std::vector<Visit> path_;
  int returns_ = 0;
};

}  // namespace

// Serial. Sets the bits of some strongly connected vertices that `start` reaches.
extern "C" __global__ void walk_to_core(Csr graph, int start, int most_steps, u32* members,
                                        i64* size_and_member) {
  Walk walk(graph, most_steps);
  runtime::Worker& worker = runtime::this_worker();
  int lap = FIRST_LAP, lap_end = lap;
  for (int v = start, steps = 1; v != NONE; v = walk.next_vertex(), ++steps) {
    walk.enter(v);
    if (steps == most_steps || (steps % 4096 == 0 && worker.interrupted())) break;
    if (steps < lap_end) continue;
    if (walk.take_returns() > lap / STEPS_PER_RETURN && steps > FIRST_LAP) break;
    lap = greatest(FIRST_LAP, steps / 4);
    lap_end += lap;
  }
  *size_and_member = walk.mark_largest_piece(members);
}

// A backward sweep that tries only the first edges of each row, and so needs no branch.
extern "C" __global__ void glance_backward(Csr graph, const u32* reached, u32* joined,
                                           i64* join_count) {
  Tally joins(join_count);
  const i64 last_start = graph.offsets[graph.n] - GLANCED;
  for_each_chunk(word_count(graph.n), ROW_CHUNK / 32, [&](i64 first_word, i64 end_word) {
    for (i64 w = first_word; w < end_word; ++w) {
      const u32 before = load(joined + w);
      u32 gained = 0;
      for (u32 open = reached[w] & ~before; open != 0; open &= open - 1) {
        const i64* bounds = graph.offsets + 32 * w + lowest_bit(open);
        if (bounds[0] > last_start) break;
        const int* row = graph.targets + bounds[0];
        prefetch(graph.targets + graph.offsets[least(32 * w + lowest_bit(open) + 32, graph.n)]);
        u32 hits = 0;
        for (int k = GLANCED - 1; k >= 0; --k) {
          hits = 2 * hits + (load(joined + (u32(row[k]) >> 5)) >> (row[k] & 31) & 1);
        }
        // The entries past a short row's end are other rows'.
        gained |=
            open & -open &
            -u32(lowest_bit(hits | 1 << GLANCED) < least<i64>(GLANCED, bounds[1] - bounds[0]));
      }
      store(joined + w, before | gained);
      joins.add(count_bits(gained));
    }
  });
}
