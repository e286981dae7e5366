// What differs between CUDA and the host below the operators: qualifiers, atomics and bit tricks.
// It includes no SDK header, so NVRTC compiles it as it stands.
//
// A location that another thread may write during the same launch, or the same step of a loop, goes
// through these accessors. All are relaxed: within a step, no kernel passes data between threads
// through more than one word.
#pragma once

using i64 = long long;
using u64 = unsigned long long;
using u32 = unsigned int;
using u8 = unsigned char;

#ifdef __CUDACC__
#include "operators/cuda/platform.cuh"
#else
#include "operators/cpu/platform.h"
#endif

// Exactly one of the threads that try it moves a word from `expected` to `value`.
template <class T>
DEVICE bool claim(T* at, T expected, T value) {
  return load(at) == expected && compare_and_swap(at, expected, value) == expected;
}
