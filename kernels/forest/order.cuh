// The order of edges by weight, and then by number.
//
// A weight becomes a key: an integer that sorts as it does. An edge becomes a word: the leading
// bits of its key, and then its number. One atomic can take the least of two words. If the bits
// that are left out matter, two words with the same prefix are compared again by their keys.
#pragma once
#include "operators/operators.cuh"

// gpuconn/_algorithms/forest/order.py lists the same types.
enum WeightType { ALL_EQUAL, FLOAT32, FLOAT64, INT32, INT64, UINT64 };

constexpr i64 NO_WORD = 0x7fffffffffffffff;  // It follows every word, and shares no word's prefix.

struct Key {
  i64 value;
  bool is_number;
};

// From a float's bits. Both zeros get the same key.
template <class Bits>
DEVICE Key key_of_float(Bits bits, Bits magnitude_mask, Bits infinity) {
  const Bits magnitude = bits & magnitude_mask;
  return {bits < 0 ? -i64(magnitude) : i64(magnitude), magnitude <= infinity};
}

DEVICE bool is_wide(const Weights& weights) {
  return weights.type == FLOAT64 || weights.type >= INT64;
}

DEVICE Key key_of(const Weights& weights, i64 edge) {
  Key key{0, true};
  if (is_wide(weights)) {
    const i64 bits = reinterpret_cast<const i64*>(weights.bytes)[edge];
    key.value = weights.type == UINT64 ? bits ^ ~NO_WORD : bits;
    if (weights.type == FLOAT64) key = key_of_float<i64>(bits, NO_WORD, 0x7ff0000000000000);
  } else if (weights.type != ALL_EQUAL) {
    const int bits = reinterpret_cast<const int*>(weights.bytes)[edge];
    key.value = bits;
    if (weights.type == FLOAT32) key = key_of_float<int>(bits, 0x7fffffff, 0x7f800000);
  }
  key.value ^= weights.flip;
  return key;
}

struct EdgeOrder {
  Weights weights;
  Ranking ranking;

  // NO_WORD for NaN.
  DEVICE i64 word_of(i64 edge) const {
    const Key key = key_of(weights, edge);
    const u64 prefix = (u64(key.value) - u64(ranking.least_key)) >> ranking.shift;
    return key.is_number ? i64(prefix << ranking.number_bits) | edge : NO_WORD;
  }
  DEVICE i64 edge_of(i64 word) const { return word & ((i64(1) << ranking.number_bits) - 1); }

  // Whether the words of two edges may be in the wrong order.
  DEVICE bool is_unsure(i64 a, i64 b) const {
    return !ranking.is_exact && (a ^ b) >> ranking.number_bits == 0 && a != b;
  }

  DEVICE bool precedes(i64 a, i64 b) const {
    if (!is_unsure(a, b)) return a < b;
    const i64 key_a = key_of(weights, edge_of(a)).value, key_b = key_of(weights, edge_of(b)).value;
    return key_a != key_b ? key_a < key_b : a < b;
  }

  // Leaves in *best the first of all the words that are offered. The atomic minimum may put out a
  // word that should have stayed. The thread that it hands that word to then puts it back.
  DEVICE void offer(i64* best, i64 word) const {
    if (!precedes(word, load(best))) return;
    const i64 other = fetch_min(best, word);
    if (!is_unsure(word, other)) return;
    if (precedes(other, word)) word = other;
    for (i64 seen = load(best); precedes(word, seen); seen = load(best)) {
      compare_and_swap(best, seen, word);
    }
  }
};
