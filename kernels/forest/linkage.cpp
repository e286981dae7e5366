// Serial passes over pairs that are sorted best first. See gpuconn/_algorithms/forest/linkage.py.
#include <unordered_set>

#include "primitives/union_find.cuh"

namespace {

bool is_interrupted_at(i64 i) {
  return i % MAX_CHUNK_ITEMS == 0 && runtime::this_worker().interrupted();
}

// Clusters that know their tables. The first 64 tables are bits of a word. A cluster keeps any
// others in a list, of which the shorter is moved at each union.
class TableSets {
 public:
  TableSets(const int* table, i64 n) : nodes_(n), table_(table) {
    for (i64 v = 0; v < n; ++v) {
      nodes_[v] = {u32(table[v]) < 64 ? u64(1) << table[v] : 0, int(v), 1};
      if (table[v] < 64) continue;
      if (others_.empty()) others_.resize(n);
      others_[v].push_back(table[v]);
    }
  }

  void hint(int v) const { prefetch(&nodes_[v]); }

  bool unite_if_apart(int a, int b) {
    a = find(a), b = find(b);
    if (a == b || (nodes_[a].tables & nodes_[b].tables) != 0) return false;
    if (nodes_[a].size < nodes_[b].size) std::swap(a, b);
    if (!others_.empty() && !move_others(b, a)) return false;
    nodes_[a].tables |= nodes_[b].tables, nodes_[a].size += nodes_[b].size, nodes_[b].parent = a;
    return true;
  }

 private:
  struct Node {
    u64 tables;
    int parent, size;
  };

  int find(int v) {
    while (nodes_[v].parent != v) v = nodes_[v].parent = nodes_[nodes_[v].parent].parent;
    return v;
  }

  bool move_others(int from, int to) {
    for (const int table : others_[from]) {
      if (table == table_[to] || gained_.count(make_pair(to, table))) return false;
    }
    for (const int table : std::exchange(others_[from], {})) {
      gained_.erase(make_pair(from, table));
      gained_.insert(make_pair(to, table));
      others_[to].push_back(table);
    }
    return true;
  }

  std::vector<Node> nodes_;
  const int* const table_;
  std::vector<std::vector<int>> others_;
  std::unordered_set<i64> gained_;  // (root, table), for all of `others_` but the root's own.
};

}  // namespace

// Takes each pair unless its two clusters have a table in common. `table` is NONE for a record of a
// table without a limit.
extern "C" __serial__ void link_one_to_one(EdgeList pairs, const int* table, i64 n,
                                           bool* is_taken) {
  TableSets sets(table, n);
  for (i64 i = 0; i < pairs.m && !is_interrupted_at(i); ++i) {
    const i64 later = minimum(i + PREFETCH_ITEMS, pairs.m - 1);
    sets.hint(pairs.sources[later]), sets.hint(pairs.targets[later]);
    is_taken[i] = sets.unite_if_apart(pairs.sources[i], pairs.targets[i]);
  }
}

// A pair is tied if one of its records has, at the same score, another partner from that partner's
// table. `is_last` marks the last pair of each score.
extern "C" __serial__ void mark_ties(EdgeList pairs, const bool* is_last, const int* table,
                                     bool* is_tied) {
  constexpr int SEVERAL = -2;
  struct Slot {
    i64 key;  // (record, table of the partner)
    int partner;
  };
  std::vector<Slot> slots;
  const auto slot_of = [&](int record, int partner) -> Slot& {
    const i64 key = make_pair(record, table[partner]);
    u64 at = u64(hash32(hash32(record) + table[partner])) * slots.size() >> 32;
    while (slots[at].key != key && slots[at].key != NONE) at = at + 1 == slots.size() ? 0 : at + 1;
    if (slots[at].key == NONE) slots[at] = {key, partner};
    return slots[at];
  };
  const auto for_both_ends = [&](i64 i, auto visit) {
    const int a = pairs.sources[i], b = pairs.targets[i];
    if (table[b] != NONE) visit(slot_of(a, b), b);
    if (table[a] != NONE) visit(slot_of(b, a), a);
  };
  for (i64 begin = 0, end = 0; begin < pairs.m; begin = end) {
    while (!is_last[end++]) continue;
    is_tied[begin] = false;
    if (end - begin == 1) continue;
    slots.assign(3 * (end - begin), {NONE, NONE});
    for (i64 i = begin; i < end; ++i) {
      if (is_interrupted_at(i)) return;
      for_both_ends(i, [](Slot& slot, int partner) {
        if (slot.partner != partner) slot.partner = SEVERAL;
      });
    }
    for (i64 i = begin; i < end; ++i) {
      is_tied[i] = false;
      for_both_ends(i, [&](Slot& slot, int) { is_tied[i] |= slot.partner == SEVERAL; });
    }
  }
}

// For each edge of a forest, the pairs of labelled records that it joins, and how many of those
// have equal labels. A label is below n, or NONE.
//
// Every cluster is a stretch of one order of the records. So the records of a label, taken in that
// order, only ever join their neighbours, and the times at which they do tell all their pairs.
extern "C" __serial__ void count_joined_pairs(EdgeList edges, const int* label, i64 n, i64* joined,
                                              i64* correct) {
  constexpr int NEVER = INT_MAX;
  struct Node {
    int parent, time;  // Paths are not compressed, so times rise towards a root.
    int size, labelled;
    int next, last;  // A root begins its stretch, which ends with its `last`.
  };
  std::vector<Node> nodes(n);
  for (int v = 0; v < n; ++v) nodes[v] = {v, NEVER, 1, label[v] != NONE, NONE, v};
  const auto root_of = [&](int v) -> Node& {
    while (nodes[v].parent != v) v = nodes[v].parent;
    return nodes[v];
  };
  for (i64 i = 0; i < edges.m; ++i) {
    if (is_interrupted_at(i)) return;
    const i64 later = minimum(i + PREFETCH_ITEMS, edges.m - 1);
    prefetch(&nodes[edges.sources[later]]), prefetch(&nodes[edges.targets[later]]);
    Node *a = &root_of(edges.sources[i]), *b = &root_of(edges.targets[i]);
    if (a->size < b->size) std::swap(a, b);
    joined[i] = i64(a->labelled) * b->labelled, correct[i] = 0;
    nodes[a->last].next = b->parent, a->last = b->last;
    a->size += b->size, a->labelled += b->labelled;
    b->parent = a->parent, b->time = int(i);
  }

  std::vector<int> first(n, NONE), following(n);  // Each label's records, against that order.
  for (int root = 0; root < n; ++root) {
    for (int v = nodes[root].parent == root ? root : NONE; v != NONE; v = nodes[v].next) {
      if (label[v] != NONE) following[v] = std::exchange(first[label[v]], v);
    }
  }
  const auto time_of_joining = [&](int a, int b) {
    int time = NEVER;
    while (a != b) {
      if (nodes[a].time > nodes[b].time) std::swap(a, b);
      if ((time = nodes[a].time) == NEVER) break;
      a = nodes[a].parent;
    }
    return time;
  };
  struct Stretch {
    int time, size;  // It joins the records that follow it at this time.
  };
  std::vector<Stretch> waiting;
  for (i64 k = 0; k < n && !is_interrupted_at(k); ++k) {
    for (int v = first[k]; v != NONE; v = following[v]) {
      const int time = following[v] == NONE ? NEVER : time_of_joining(v, following[v]);
      int size = 1;
      for (; !waiting.empty() && waiting.back().time < time; waiting.pop_back()) {
        correct[waiting.back().time] += i64(waiting.back().size) * size;
        size += waiting.back().size;
      }
      if (time != NEVER) waiting.push_back({time, size});
    }
  }
}
