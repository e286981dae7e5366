// A sample of the rows, from which gpuconn/_scc/survey.py plans the CPU's finish for SCC.
#include "core/operators.cuh"

namespace {

constexpr int MOST_DRIFT = 4;  // Between the matching targets of rows that are alike.
constexpr int PERIOD = 840;    // A multiple of every length of pattern up to eight rows.

DEVICE i64 distance(i64 a, i64 b) { return greatest(a, b) - least(a, b); }

// Whether the row `step` further on is as long, and its edge at `index` is about as v's.
DEVICE bool is_alike(const Csr& graph, int v, i64 index, i64 step) {
  if (v + step >= graph.n || graph.degree(v) != graph.degree(int(v + step))) return false;
  if (graph.degree(v) == 0) return true;
  const auto target = [&](i64 row) { return graph.targets[graph.offsets[row] + index]; };
  return distance(target(v) + step, target(v + step)) <= MOST_DRIFT;
}

}  // namespace

// Takes one edge of each sampled row. The tallies are: edges to higher ids, edges to lower ones,
// edges to ids that are not `near`, and rows that repeat a pattern. by_bit[k] counts the edges
// that join ids whose highest differing bit is bit k.
extern "C" __global__ void survey_rows(Csr graph, i64 samples, int near, i64* tallies,
                                       i64* by_bit) {
  Tally upward(tallies), downward(tallies + 1), far(tallies + 2), alike(tallies + 3);
  for_each_index(samples, [&](i64 i) {
    const int v = scale_to(scramble(u32(i)), graph.n);
    const i64 index = scramble(v) % greatest<i64>(graph.degree(v), 1);
    alike.add(is_alike(graph, v, index, 1) || is_alike(graph, v, index, PERIOD));
    if (graph.degree(v) == 0) return;
    const int to = graph.targets[graph.offsets[v] + index];
    upward.add(to > v);
    downward.add(to < v);
    far.add(distance(to, v) > near);
    fetch_add(by_bit + 31 - __builtin_clz((v ^ to) | 1), 1);
  });
}
