// What the BFS-then-FastSV route (Jain, Flick, Pan, Green and Aluru, 2017) adds to its two parts.
#include "core/operators.cuh"

extern "C" __global__ void list_degrees(Csr graph, int cap, int* degrees) {
  for_each_index(graph.n, [&](i64 v) { degrees[v] = int(least<i64>(graph.degree(v), cap)); });
}
