// The state of the search for a shortest cycle through each SCC's smallest vertex, its leader.
//
// `arrival` holds, for each vertex, the pair (length of the shortest path from its leader, last
// vertex before it), and for a leader the same of its shortest cycle. Keeping the least pair breaks
// every tie by the smaller vertex, so the cycles are the same whatever the order of the search.
#pragma once
#include "operators/types.cuh"

constexpr i64 UNREACHED = ~u64(0) >> 1;

DEVICE int length_of(i64 arrival) { return first_of(arrival); }
DEVICE int predecessor_of(i64 arrival) { return second_of(arrival); }
