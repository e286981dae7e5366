// What only the CPU does with labels.
#include "operators/operators.cuh"

// Canonical labels in one pass, for graphs so small that a second launch would cost more.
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

// Equal keys must come with equal values.
extern "C" __global__ void scatter(const int* keys, i64 count, const int* values, int* table) {
  for_each_index(count, [&](i64 i) { store(table + keys[i], values[i]); });
}
