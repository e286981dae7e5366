// CUDA's qualifiers, atomics and bit tricks.
#pragma once

// The blocks that must fit on a multiprocessor, which limits a kernel's registers. This is the
// fewest that fill three quarters of its threads; asking for more makes the largest kernels spill.
#if __CUDA_ARCH__ == 750
#define RESIDENT_BLOCKS 4  // Of 4.
#elif __CUDA_ARCH__ == 700 || __CUDA_ARCH__ == 800 || (__CUDA_ARCH__ >= 900 && __CUDA_ARCH__ < 1100)
#define RESIDENT_BLOCKS 6  // Of 8.
#else
#define RESIDENT_BLOCKS 5  // Of 6.
#endif
#undef __global__
#define __global__ __attribute__((global)) __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)

#define DEVICE __device__ __forceinline__
#define NO_UNROLL _Pragma("unroll 1")  // For a loop whose copies would only slow the compiler.

template <class T>
DEVICE T load(const T* at) {
  return *static_cast<const volatile T*>(at);
}
// May come from L1, and so miss what other threads have written during this launch or step.
template <class T>
DEVICE T load_cached(const T* at) {
  return __ldca(at);
}
template <class T>
DEVICE void store(T* at, T value) {
  *static_cast<volatile T*>(at) = value;
}
template <class T>
DEVICE T compare_and_swap(T* at, T expected, T value) {
  return atomicCAS(at, expected, value);
}
DEVICE i64 compare_and_swap(i64* at, i64 expected, i64 value) {
  return atomicCAS(reinterpret_cast<u64*>(at), u64(expected), u64(value));
}
DEVICE u32 exchange(u32* at, u32 value) { return atomicExch(at, value); }
DEVICE int fetch_add(int* at, int amount) { return atomicAdd(at, amount); }
DEVICE i64 fetch_add(i64* at, i64 amount) {
  return atomicAdd(reinterpret_cast<u64*>(at), u64(amount));
}
DEVICE u32 fetch_or(u32* at, u32 bits) { return atomicOr(at, bits); }
DEVICE i64 fetch_min(i64* at, i64 value) { return atomicMin(at, value); }

// Both say whether they changed the word. The plain load spares most calls the atomic.
template <class T>
DEVICE bool atomic_min(T* at, T value) {
  return value < load(at) && value < atomicMin(at, value);
}
template <class T>
DEVICE bool atomic_max(T* at, T value) {
  return value > load(at) && value > atomicMax(at, value);
}

DEVICE int count_bits(u32 word) { return __popc(word); }
DEVICE int lowest_bit(u32 word) { return __ffs(word) - 1; }
DEVICE void prefetch(const void*) {}
DEVICE void prefetch_to_write(const void*) {}

// Hooking by id would turn a path of consecutive ids into one chain, for a single lane to walk.
constexpr bool HOOK_BY_HASH = true;
constexpr bool PREDICTS_BRANCHES = false;
