// Makes the trees of a union-find nearly flat, without the wait to see that a root is one.
#include "core/operators.cuh"

// A parent has the lower id, so it has had its turn and points to the root, unless it lies in a
// chunk that another thread is still on. Either value that the race gives is an ancestor.
extern "C" __global__ void skip_to_grandparents(int* parent, i64 n) {
  for_each_index(
      n, [&](i64 v) { store(parent + v, load(parent + load(parent + v))); },
      [&](i64 v) { prefetch(parent + load(parent + v)); });
}
