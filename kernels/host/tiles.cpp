// The CPU's finish for SCC, by all threads and within their caches, where edges join nearby ids.
//
// A thread copies a tile of consecutive ids, and finds the SCCs within it. Such a piece can be part
// of a larger SCC only if an edge from another tile reaches it, and it leaks: it reaches an edge to
// another tile. Those pieces, with the edges among them, are a small graph for one more search.
#include "host/path_search.h"

namespace {

constexpr int LEAKS = 1 << 30;  // Set in a piece's name. No place or id in a tile is that high.
constexpr i64 SKIMMED = 64;     // Edges that are tested at once for leaving their tile.

// In the copy ids start from 0, and one more vertex, which leaks, stands for all that are outside.
class Tile {
 public:
  explicit Tile(Csr graph) : graph_(graph) {}

  void copy(i64 begin, i64 end) {
    first_ = int(begin), size_ = int(end - begin);
    const i64* offsets = graph_.offsets + begin;
    const i64 base = offsets[0], count = offsets[size_] - base;
    targets_.resize(count + Row::SLOTS);
    rows_.resize(size_ + 1);
    for (auto* words : {&state_, &stack_, &path_}) words->resize(size_ + 1);
    const int* given = graph_.targets + base;
    int* targets = targets_.data();
    Row* rows = rows_.data();
    const u32 first = first_, size = size_;
    for (i64 e = 0; e < count; ++e) targets[e] = least(given[e] - first, size);
    for (int v = 0; v < int(size); ++v) {
      const i64 start = offsets[v] - base, degree = offsets[v + 1] - offsets[v];
      rows[v] = degree <= Row::SLOTS ? Row::padded(targets + start, degree, v)
                                     : Row::range(start, start + degree);
    }
    std::fill_n(state_.begin(), size_, UNSEEN);
    state_[size_] = LEAKS;
    exits_.clear();
  }

  // Returns false if it was interrupted.
  bool search(const u32* entries) {
    const Csr copy{nullptr, targets_.data(), size_};
    const auto search_with = [&](auto watcher) {
      return PathSearch<RowTable<true>, decltype(watcher)>{
          watcher, copy,   {rows_.data(), state_.data()}, stack_.data(), path_.data(), false, false,
          false,   nullptr};
    };
    return search_with(Watcher{this}).search_from([&](i64 w) {
      return entries[first_ / 32 + w];
    }) && search_with(NoWatcher{}).search_from([](i64) { return ~0u; });
  }

  void write_names(int* piece) const {
    const int first = first_, size = size_, *state = state_.data();
    for (int v = 0; v < size; ++v) piece[first + v] = first + (state[v] & ~LEAKS);
  }

  // The edges from a piece that is entered to another tile, or to another piece that leaks.
  const std::vector<i64>& exits() const { return exits_; }

 private:
  struct Watcher {
    Tile* tile;

    int closed(const int* members, int count, int name) const {
      const size_t before = tile->exits_.size();
      for (int k = 0; k < count; ++k) tile->list_exits(members[k], name);
      return tile->exits_.size() > before ? name | LEAKS : name;
    }
  };

  void list_exits(int v, int name) {
    if (rows_[v].is_short()) {
      int states = 0;
      for (const int to : rows_[v].slot) states |= state_[to];
      if (!(states & LEAKS)) return;
    }
    const i64* offsets = graph_.offsets + first_;
    for (i64 e = offsets[v]; e < offsets[v + 1]; ++e) {
      if (state_[targets_[e - offsets[0]]] & LEAKS) {
        exits_.push_back(make_pair(first_ + name, graph_.targets[e]));
      }
    }
  }

  Csr graph_;
  int first_ = 0, size_ = 0;
  std::vector<Row> rows_;
  std::vector<int> targets_, state_, stack_, path_;
  std::vector<i64> exits_;
};

}  // namespace

// The vertices that an edge from another tile leads to.
extern "C" __global__ void mark_entries(Csr graph, i64 tile_size, u32* entries) {
  BitWriter writer(entries, graph.n);
  for_each_chunk(graph.n, tile_size, [&](i64 begin, i64 end) {
    const auto leaves = [&](i64 e) { return u32(graph.targets[e] - begin) >= u32(end - begin); };
    const i64 stop = graph.offsets[end];
    for (i64 base = graph.offsets[begin]; base < stop; base += SKIMMED) {
      const i64 top = least(stop, base + SKIMMED);
      int any = 0;  // A loop without a branch can be vectorised.
      for (i64 e = base; e < top; ++e) any |= leaves(e);
      for (i64 e = base; any && e < top; ++e) {
        if (leaves(e)) writer.set(graph.targets[e]);
      }
    }
  });
}

// Names each piece by its smallest vertex, and counts the vertices in `searched`. Once the exits
// outnumber one in `share` of those, tiles gain too little: it sets `gave_up`, and its output means
// nothing.
extern "C" __global__ void search_tiles(Csr graph, i64 tile_size, const u32* entries, int share,
                                        int* piece, i64* searched, i64* gave_up, PairQueue exits) {
  Tile tile(graph);
  for_each_chunk(graph.n, tile_size, [&](i64 begin, i64 end) {
    if (load(gave_up)) return;
    tile.copy(begin, end);
    if (!tile.search(entries)) return;
    tile.write_names(piece);
    fetch_add(searched, end - begin);
    const i64 count = i64(tile.exits().size()), start = fetch_add(exits.size, count);
    if (start + count > load(searched) / share) return store(gave_up, i64(1));
    std::copy_n(tile.exits().begin(), count, exits.items + start);
  });
}

// Renumbers the exits by the ranks of the leaking pieces. One to any other piece becomes a loop.
extern "C" __global__ void rank_exits(int* sources, int* targets, i64 count, const int* piece,
                                      RankedSet leaking) {
  for_each_index(count, [&](i64 i) {
    const int to = piece[targets[i]];
    targets[i] = int(leaking.rank(leaking.has(to) ? to : sources[i]));
    sources[i] = int(leaking.rank(sources[i]));
  });
}

extern "C" __global__ void rename_pieces(int* piece, i64 n, RankedSet leaking, const int* names) {
  for_each_index(n, [&](i64 v) {
    if (leaking.has(piece[v])) piece[v] = names[leaking.rank(piece[v])];
  });
}
