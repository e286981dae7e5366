// Canonical labels in one serial pass, for graphs so small that a second launch would cost more.
#include "operators/operators.cuh"

// Each vertex comes with its component's smallest, which has been numbered by then.
extern "C" __serial__ void number_in_order(int* labels, i64 n, i64* component_count) {
  int count = 0;
  for (int v = 0; v < n; ++v) {
    const int smallest = labels[v];
    labels[v] = count;
    count += smallest == v;
    labels[v] = labels[smallest];
  }
  *component_count = count;
}
