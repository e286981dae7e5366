// Sorts a graph's vertices and edges into pieces. What is in no piece gets the key `count`.
#include "operators/operators.cuh"

// The labels are any from -1 up. `fault` is as find_first leaves it.
extern "C" __global__ void check_labels(const i64* labels, i64 n, i64* fault, i64* count) {
  find_first(n, fault, [=](i64 v) { return (labels[v] < NONE) | (labels[v] >= n); });
  MaxReducer peak(count);
  for_each_index(n, [&](i64 v) { peak.offer(minimum(labels[v], n) + 1); });
}

extern "C" __global__ void key_vertices(const i64* labels, i64 n, int count, int* keys) {
  for_each_index(n, [=](i64 v) { keys[v] = labels[v] == NONE ? count : int(labels[v]); });
}

extern "C" __global__ void key_edges(EdgeList edges, const int* vertex_keys, int count, int* keys) {
  for_each_index(
      edges.m,
      [=](i64 i) {
        const int key = vertex_keys[edges.sources[i]];
        keys[i] = key == vertex_keys[edges.targets[i]] ? key : count;
      },
      [=](i64 i) {
        prefetch(vertex_keys + edges.sources[i]);
        prefetch(vertex_keys + edges.targets[i]);
      });
}

// `grouped` lists the vertices by key, and `offsets` is where each key's begin.
extern "C" __global__ void number_within_pieces(const i64* grouped, i64 n, const int* keys,
                                                const i64* offsets, int count, int* vertices,
                                                int* local) {
  for_each_index(
      n,
      [=](i64 i) {
        const int v = vertices[i] = int(grouped[i]);
        local[v] = keys[v] == count ? NONE : int(i - offsets[keys[v]]);
      },
      [=](i64 i) {
        prefetch(keys + grouped[i]);
        prefetch(local + grouped[i]);
      });
}
