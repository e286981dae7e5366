// The floating-point instructions, which only CuPy's own kernels use. They round to nearest.
#pragma once
#include <cmath>
#include <cstring>

#include "arithmetic.h"

// A float16 has 10 bits of fraction, and its least step is 2^-24.
inline double from_half(u64 word) {
  const int exponent = word >> 10 & 31, fraction = word & 1023;
  const double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(fraction + 1024, exponent - 25);
  return word & 0x8000 ? -size : size;
}

inline u64 to_half(double value) {
  if (std::isnan(value)) return 0x7fff;
  const u64 sign = std::signbit(value) ? 0x8000 : 0;
  const double size = std::fmin(std::fabs(value), 65536);  // Which becomes infinity.
  const int exponent = size < 0x1p-14 ? -14 : std::ilogb(size);
  return sign | (((exponent + 14) << 10) + int(std::nearbyint(std::ldexp(size, 10 - exponent))));
}

inline double as_real(u64 word, int bits) {
  if (bits == 16) return from_half(word);
  float narrow;
  double wide;
  std::memcpy(&narrow, &word, sizeof narrow);
  std::memcpy(&wide, &word, sizeof wide);
  return bits == 32 ? narrow : wide;
}

template <class Number>
u64 as_word(Number value, int bits) {
  if (bits == 16) return to_half(double(value));
  const float narrow = float(value);
  const double wide = double(value);
  u64 word = 0;
  bits == 32 ? std::memcpy(&word, &narrow, sizeof narrow) : std::memcpy(&word, &wide, sizeof wide);
  return word;
}

inline double rounded(double x, i64 mode) {
  if (mode == RZI) return std::trunc(x);
  if (mode == RMI) return std::floor(x);
  return mode == RPI ? std::ceil(x) : mode == RNI ? std::nearbyint(x) : x;
}

// Saturates, and takes NaN to 0.
inline u64 to_integer(double x, int bits, bool is_signed) {
  const long double limit = std::ldexp(1.0L, bits - is_signed);
  if (std::isnan(x)) return 0;
  return u64(__int128(std::clamp<long double>(x, is_signed ? -limit : 0, limit - 1)));
}

// With is_signed, the comparison also holds where either side is NaN.
inline u32 compare_reals(const Instruction& in, const u64* a, const u64* b) {
  return lanes_where([&](int l) {
    const double x = as_real(a[l], in.bits), y = as_real(b[l], in.bits);
    if (std::isnan(x) || std::isnan(y)) return bool(in.is_signed);
    const bool outcomes[] = {x == y, x != y, x<y, x <= y, x> y, x >= y};
    return in.mode == ALL || (in.mode <= GE && outcomes[in.mode]);
  });
}

inline void compute_reals(const Instruction& in, u32 mask, Register& d, const u64* a, const u64* b,
                          const u64* c) {
  assign(d, mask, low_bits(in.bits), [&](int l) {
    const int from = in.source_bits, to = in.bits;
    const double x = as_real(a[l], from), y = as_real(b[l], from), z = as_real(c[l], from);
    // clang-format off
    switch (in.op) {
      case F_ADD: return as_word(x + y, to);
      case F_SUB: return as_word(x - y, to);
      case F_MUL: return as_word(x * y, to);
      case F_DIV: return as_word(x / y, to);
      case F_FMA: return to == 32 ? as_word(std::fmaf(x, y, z), to) : as_word(std::fma(x, y, z), to);
      case F_NEG: return as_word(-x, to);
      case F_ABS: return as_word(std::fabs(x), to);
      case F_MIN: return as_word(std::fmin(x, y), to);
      case F_MAX: return as_word(std::fmax(x, y), to);
      case F_COPYSIGN: return as_word(std::copysign(y, x), to);
      case F_TO_F: return as_word(rounded(x, in.mode), to);
      case F_TO_I: return to_integer(rounded(x, in.mode), to, in.is_signed);
      default: return in.is_signed ? as_word(extend(a[l], from), to) : as_word(a[l] & low_bits(from), to);
    }
    // clang-format on
  });
}
