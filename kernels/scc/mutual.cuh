// The search for cycles of two vertices.
#pragma once
#include "operators/operators.cuh"

// Looking for the way back is quadratic in the degrees, and missing a 2-cycle costs only time.
constexpr int MAX_FORWARD_EDGES = 6;
constexpr int MAX_BACKWARD_EDGES = 48;

DEVICE bool leads_back(const Csr& graph, int from, int to) {
  const int length = int(minimum<i64>(graph.degree(from), MAX_BACKWARD_EDGES));
  const int* const row = graph.targets + graph.offsets[from];
  int at = 0;
  NO_UNROLL
  while (at < length && row[at] != to) ++at;
  return at < length;
}
