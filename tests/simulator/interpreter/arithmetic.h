// The instructions that touch only registers, 32 lanes at a time.
#pragma once
#include <algorithm>

#include "program.h"

template <class Rule>
inline void assign(Register& d, u32 mask, u64 keep, Rule rule) {
  Register result;
  for (int l = 0; l < LANES; ++l) result.lane[l] = u64(rule(l)) & keep;
  for (u64 l = 0; l < LANES; ++l) d.lane[l] = u64(mask) >> l & 1 ? result.lane[l] : d.lane[l];
}

template <class Test>
inline u32 lanes_where(Test test) {
  u64 found = 0;
  for (u64 l = 0; l < LANES; ++l) found |= u64(test(l)) << l;
  return u32(found);
}

// Maps a value to an i64 that orders as the instruction's type does.
struct Order {
  int shift;
  u64 flip;
  explicit Order(const Instruction& in)
      : shift(64 - in.bits), flip(in.is_signed ? 0 : u64(1) << 63) {}
  i64 operator()(u64 value) const { return i64(value << shift ^ flip); }
};

inline u32 compare(const Instruction& in, const u64* a, const u64* b) {
  const Order key(in);
  if (in.mode == EQ || in.mode == NE) {
    return lanes_where([&](int l) { return key(a[l]) == key(b[l]); }) ^ (in.mode == NE ? ~0u : 0);
  }
  if (in.mode == GT || in.mode == LE) std::swap(a, b);
  const u32 less = lanes_where([&](int l) { return key(a[l]) < key(b[l]); });
  return in.mode == LT || in.mode == GT ? less : ~less;
}

inline u64 permute_bytes(u64 bytes, u64 selectors) {
  u64 result = 0;
  for (int i = 0; i < 4; ++i) {
    const int selector = selectors >> 4 * i & 15;
    const u64 byte = bytes >> 8 * (selector & 7) & 255;
    result |= (selector & 8 ? (byte >> 7) * 255 : byte) << 8 * i;
  }
  return result;
}

inline u64 reverse_bits(u64 x) {
  x = (x >> 1 & 0x5555555555555555) | (x & 0x5555555555555555) << 1;
  x = (x >> 2 & 0x3333333333333333) | (x & 0x3333333333333333) << 2;
  x = (x >> 4 & 0x0f0f0f0f0f0f0f0f) | (x & 0x0f0f0f0f0f0f0f0f) << 4;
  return __builtin_bswap64(x);
}

inline int leading_zeros(u64 x, int bits) { return x ? __builtin_clzll(x) - (64 - bits) : bits; }

inline void compute(const Instruction& in, u32 mask, Register& d, const u64* a, const u64* b,
                    const u64* c, const u64* e) {
  const int bits = in.bits;
  const bool is_signed = in.is_signed;
  const u64 keep = low_bits(bits);
  const Order key(in);
  const auto widen = [=](u64 x, int width) {
    return is_signed ? u64(extend(x, width)) : x & low_bits(width);
  };
  const auto huge = [=](u64 x) {
    return is_signed ? __int128(extend(x, bits)) : __int128(x & keep);
  };
  const auto set = [&](auto rule) { assign(d, mask, keep, rule); };
  const auto set_wide = [&](auto rule) { assign(d, mask, low_bits(2 * bits), rule); };
  const auto divisor = [&](int l) {
    if (huge(b[l]) == 0 && mask >> l & 1) throw Fault("division by zero");
    return huge(b[l]) == 0 ? 1 : huge(b[l]);
  };
  // clang-format off
  switch (in.op) {
    case MOV: return set([&](int l) { return a[l]; });
    case CVT: return set([&](int l) { return widen(a[l], in.source_bits); });
    case ADD: return set([&](int l) { return a[l] + b[l]; });
    case SUB: return set([&](int l) { return a[l] - b[l]; });
    case MUL_LO: return set([&](int l) { return a[l] * b[l]; });
    case MUL_HI: return set([&](int l) { return (unsigned __int128)huge(a[l]) * huge(b[l]) >> bits; });
    case MUL_WIDE: return set_wide([&](int l) { return widen(a[l], bits) * widen(b[l], bits); });
    case MAD_LO: return set([&](int l) { return a[l] * b[l] + c[l]; });
    case MAD_WIDE: return set_wide([&](int l) { return widen(a[l], bits) * widen(b[l], bits) + c[l]; });
    case DIV: return set([&](int l) { return huge(a[l]) / divisor(l); });
    case REM: return set([&](int l) { return huge(a[l]) % divisor(l); });
    case MIN: return set([&](int l) { return key(a[l]) < key(b[l]) ? a[l] : b[l]; });
    case MAX: return set([&](int l) { return key(a[l]) < key(b[l]) ? b[l] : a[l]; });
    case NEG: return set([&](int l) { return -a[l]; });
    case ABS: return set([&](int l) { return extend(a[l], bits) < 0 ? -a[l] : a[l]; });
    case AND: return set([&](int l) { return a[l] & b[l]; });
    case OR: return set([&](int l) { return a[l] | b[l]; });
    case XOR: return set([&](int l) { return a[l] ^ b[l]; });
    case NOT: return set([&](int l) { return ~a[l]; });
    case SHL: return set([&](int l) { return (b[l] & ~u32(0)) < 64 ? a[l] << (b[l] & 63) : 0; });
    case SHR:
      if (is_signed) return set([&](int l) { return extend(a[l], bits) >> std::min<u64>(b[l] & ~u32(0), 63); });
      return set([&](int l) { return (b[l] & ~u32(0)) < 64 ? (a[l] & keep) >> (b[l] & 63) : 0; });
    case SHF_L: return set([&](int l) { return (b[l] << 32 | (a[l] & keep)) << (c[l] & 31) >> 32; });
    case SHF_R: return set([&](int l) { return (b[l] << 32 | (a[l] & keep)) >> (c[l] & 31); });
    case POPC: return set([&](int l) { return __builtin_popcountll(a[l] & keep); });
    case CLZ: return set([&](int l) { return leading_zeros(a[l] & keep, bits); });
    case BREV: return set([&](int l) { return reverse_bits(a[l]) >> (64 - bits); });
    case PRMT: return set([&](int l) { return permute_bytes(b[l] << 32 | (a[l] & keep), c[l]); });
    case PACK: return set([&](int l) { return b[l] << bits / 2 | (a[l] & low_bits(bits / 2)); });
    // clang-format on
    case BFIND:
      return set([&](int l) {
        const u64 x = (is_signed && extend(a[l], bits) < 0 ? ~a[l] : a[l]) & keep;
        const int zeros = leading_zeros(x, bits);
        return x == 0 ? ~u32(0) : u32(in.mode == SHIFTAMT ? zeros : bits - 1 - zeros);
      });
    case BFE:
      return set([&](int l) {
        const int start = std::min<int>(b[l] & 255, bits - 1), length = c[l] & 255;
        if (length == 0 || (!is_signed && int(b[l] & 255) >= bits)) return u64(0);
        return widen((a[l] & keep) >> start, std::min(length, bits - start));
      });
    case BFI:
      return set([&](int l) {
        const int start = c[l] & 255;
        const u64 field = start < 64 ? low_bits(e[l] & 255) << start : 0;
        return (b[l] & ~field) | (a[l] << (start & 63) & field);
      });
    default:
      throw Fault("unknown operation");
  }
}
