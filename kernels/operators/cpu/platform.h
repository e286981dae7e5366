// The CPU's qualifiers, atomics and bit tricks.
#pragma once

#include <climits>  // Defines __GLIBC__.

#define DEVICE inline __attribute__((always_inline))
#define NO_UNROLL

// On x86 each kernel is also built for AVX2, and the loader picks. The sanitizers start too late
// for that choice.
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define __global__ __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#else
#define __global__ __attribute__((flatten))
#endif
// A kernel that is right on one thread only. The launcher reads this mark, and gives it no more.
#define __serial__ __global__

template <class T>
DEVICE T load(const T* at) {
  return __atomic_load_n(at, __ATOMIC_RELAXED);
}
template <class T>
DEVICE T load_cached(const T* at) {
  return load(at);
}
template <class T>
DEVICE void store(T* at, T value) {
  __atomic_store_n(at, value, __ATOMIC_RELAXED);
}
template <class T>
DEVICE T compare_and_swap(T* at, T expected, T value) {
  __atomic_compare_exchange_n(at, &expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  return expected;
}
DEVICE u32 exchange(u32* at, u32 value) { return __atomic_exchange_n(at, value, __ATOMIC_RELAXED); }
DEVICE int fetch_add(int* at, int amount) {
  return __atomic_fetch_add(at, amount, __ATOMIC_RELAXED);
}
DEVICE i64 fetch_add(i64* at, i64 amount) {
  return __atomic_fetch_add(at, amount, __ATOMIC_RELAXED);
}
DEVICE u32 fetch_or(u32* at, u32 bits) { return __atomic_fetch_or(at, bits, __ATOMIC_RELAXED); }
DEVICE i64 fetch_min(i64* at, i64 value) {
  for (;;) {
    const i64 seen = load(at);
    if (seen <= value || compare_and_swap(at, seen, value) == seen) return seen;
  }
}

template <class T>
DEVICE bool atomic_min(T* at, T value) {
  for (T seen = load(at); value < seen; seen = load(at)) {
    if (compare_and_swap(at, seen, value) == seen) return true;
  }
  return false;
}
template <class T>
DEVICE bool atomic_max(T* at, T value) {
  for (T seen = load(at); value > seen; seen = load(at)) {
    if (compare_and_swap(at, seen, value) == seen) return true;
  }
  return false;
}

DEVICE int count_bits(u32 word) { return __builtin_popcount(word); }
DEVICE int lowest_bit(u32 word) { return __builtin_ctz(word); }
DEVICE void prefetch(const void* at) { __builtin_prefetch(at); }
// Also takes the line from other cores' caches, which an atomic would otherwise stop to do.
DEVICE void prefetch_to_write(const void* at) {
#ifdef __x86_64__  // The builtin gives a plain prefetch at every x86-64 level.
  asm volatile("prefetchw (%0)" : : "r"(at));
#else
  __builtin_prefetch(at, 1);
#endif
}

// Hooking by id keeps neighbouring ids in cache, and leaves each set's smallest vertex as its root.
constexpr bool HOOK_BY_HASH = false;
constexpr bool PREDICTS_BRANCHES = true;
