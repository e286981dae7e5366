// Tells whether a vertex has no neighbour, one, or more, however often an edge is repeated.
#pragma once
#include "operators/types.cuh"

constexpr int MANY = -2;

// *sole goes from NONE to the first neighbour, and to MANY at a second.
DEVICE void record_sole_neighbour(int* sole, int neighbour) {
  int seen = load(sole);
  if (seen == NONE) seen = compare_and_swap(sole, NONE, neighbour);
  if (seen != NONE && seen != neighbour && seen != MANY) store(sole, MANY);
}
