// Packs the parts of composite ids into strings of bytes that sort as the tuples of parts do.
//
// An integer is a byte for its sign and length, and then its significant bytes, highest first. Text
// ends with a 0, so its own bytes 0 and 1 are written as 1 1 and 1 2. No part's form is the start
// of another's, so two strings are equal only if all their parts are.
//
// Row i is read or written at cursors[i], which then moves past the part.
#include "operators/operators.cuh"

namespace {

constexpr int NOT_NEGATIVE = 0x80;  // Plus the length. A negative one has 0x7f less its length.
constexpr u8 END = 0, ESCAPE = 1;

}  // namespace

// Without `packed`, this and append_text only move the cursors, and so measure the rows.
extern "C" __global__ void append_integers(const i64* values, bool is_unsigned, i64 count,
                                           i64* cursors, Maybe<u8> packed) {
  for_each_index(count, [&](i64 i) {
    const bool is_negative = values[i] < 0 && !is_unsigned;
    const u64 value = u64(values[i]), significant = is_negative ? ~value : value;
    const int length = 8 - __builtin_clzll(significant | 1) / 8;
    if (packed != nullptr) {
      u8* at = packed + cursors[i];
      *at++ = u8(is_negative ? NOT_NEGATIVE - 1 - length : NOT_NEGATIVE + length);
      for (int k = length; k-- > 0;) *at++ = u8(value >> 8 * k);
    }
    cursors[i] += 1 + length;
  });
}

extern "C" __global__ void append_text(Text values, i64 count, i64* cursors, Maybe<u8> packed) {
  for_each_index(count, [&](i64 i) {
    const u8 *at = values.bytes + values.offsets[i], *end = values.bytes + values.offsets[i + 1];
    if (packed == nullptr) {
      cursors[i] += (end - at) + std::count_if(at, end, [](u8 c) { return c <= ESCAPE; }) + 1;
      return;
    }
    u8* out = packed + cursors[i];
    for (; at < end; ++at) {
      if (*at <= ESCAPE) *out++ = ESCAPE;
      *out++ = u8(*at + (*at <= ESCAPE));
    }
    *out++ = END;
    cursors[i] = out - packed;
  });
}

extern "C" __global__ void take_integers(const u8* packed, i64* cursors, i64 count, i64* values) {
  for_each_index(count, [&](i64 i) {
    const u8* const at = packed + cursors[i];
    const bool is_negative = *at < NOT_NEGATIVE;
    const int length = is_negative ? NOT_NEGATIVE - 1 - *at : *at - NOT_NEGATIVE;
    u64 value = -u64(is_negative);
    for (int k = 1; k <= length; ++k) value = value << 8 | at[k];
    values[i] = i64(value);
    cursors[i] += 1 + length;
  });
}

// Without `bytes`, it leaves the cursors alone, and writes each length to offsets[i + 1].
extern "C" __global__ void take_text(const u8* packed, i64* cursors, i64 count, i64* offsets,
                                     Maybe<u8> bytes) {
  for_each_index(count, [&](i64 i) {
    const u8* at = packed + cursors[i];
    i64 length = 0;
    for (; *at != END; ++at, ++length) {
      const u8 byte = *at == ESCAPE ? u8(*++at - 1) : *at;
      if (bytes != nullptr) bytes[offsets[i] + length] = byte;
    }
    if (bytes == nullptr) offsets[i + 1] = length;
    if (bytes != nullptr) cursors[i] = at + 1 - packed;
  });
}
