// Finds what cells of text spell: integers, and the placeholders for a missing value.
#include "operators/operators.cuh"

namespace {

bool is_digit(u8 c) { return u8(c - '0') < 10; }

// Makes `digits` the whole number that a float's point and exponent give, if there is one below
// 2^53. An exponent needs its sign, since 12e3 is as likely a name.
bool scale_to_whole(const u8* at, const u8* end, u64& digits) {
  constexpr u64 EXACT = u64(1) << 53;
  i64 exponent = 0, zeros = 0;
  if (*at == '.') {
    if (++at == end || !is_digit(*at)) return false;
    for (; at < end && is_digit(*at); ++at) {
      if (++zeros, *at == '0') continue;
      for (; zeros > 0; --zeros, --exponent) {
        if (digits >= EXACT) return false;
        digits *= 10;
      }
      digits += *at - '0';
    }
  }
  if (at < end) {
    if (u64(end - at - 3) > 2 || (*at | 32) != 'e' || at[1] != '+') return false;
    i64 stated = 0;
    for (at += 2; at < end && is_digit(*at); ++at) stated = 10 * stated + (*at - '0');
    exponent += stated;
  }
  for (; exponent > 0 && digits < EXACT; --exponent) digits *= 10;
  return at == end && exponent == 0 && digits < EXACT;
}

}  // namespace

// Reads integers in the one form that would be written back, or as whole floats: 7.0 or 1e+05.
// `findings` is raised to count - the first row that holds no such integer; to 1 for a negative
// one, and for one of 2^63 or more; and to count - the first row that holds a float. `forms`
// receives each cell's Form.
extern "C" __global__ void parse_integers(Text cells, i64 count, i64* values, Maybe<u8> forms,
                                          i64* findings) {
  enum Form : u8 { OTHER, PLAIN, HUGE_PLAIN, WHOLE_FLOAT };  // As in gpuconn/_ids/spelling.py.
  for_each_index(count, [&](i64 i) {
    const u8 *at = cells.bytes + cells.offsets[i], *end = cells.bytes + cells.offsets[i + 1];
    const bool is_negative = at < end && *at == '-';
    const u8* const first = at += is_negative;
    bool is_good = true;
    u64 value = 0;
    for (; is_good && at < end && is_digit(*at); ++at) {
      is_good = !__builtin_mul_overflow(value, 10, &value) &&
                !__builtin_add_overflow(value, *at - '0', &value);
    }
    is_good = is_good && at > first && (*first != '0' || at - first == 1) &&
              (at == end || scale_to_whole(at, end, value));
    values[i] = i64(is_negative ? -value : value);
    is_good = is_good && !(is_negative && values[i] >= 0);
    if (forms != nullptr) {
      const Form plain = values[i] < 0 && !is_negative ? HUGE_PLAIN : PLAIN;
      forms[i] = !is_good ? OTHER : at < end ? WHOLE_FLOAT : plain;
    }
    if (!is_good) return void(atomic_max(findings, count - i));
    if (values[i] < 0) atomic_max(findings + (is_negative ? 1 : 2), i64(1));
    if (at < end) atomic_max(findings + 3, count - i);
  });
}

// For each of the words, raises `from_end` to count - the first row that holds it, and counts those
// rows in `totals`. A word has from 1 to 31 bytes.
extern "C" __global__ void find_placeholders(Text cells, i64 count, Text words, i64 word_count,
                                             i64* from_end, i64* totals) {
  u32 lengths_by_first_byte[256] = {};
  for (i64 k = 0; k < word_count; ++k) {
    const i64 start = words.offsets[k];
    lengths_by_first_byte[words.bytes[start]] |= 1u << (words.offsets[k + 1] - start);
  }
  for_each_index(count, [&](i64 i) {
    const u8* const cell = cells.bytes + cells.offsets[i];
    const i64 size = cells.offsets[i + 1] - cells.offsets[i];
    if (u64(size - 1) >= 31 || (lengths_by_first_byte[*cell] >> size & 1) == 0) return;
    for (i64 k = 0; k < word_count; ++k) {
      const u8* const word = words.bytes + words.offsets[k];
      if (words.offsets[k + 1] - words.offsets[k] != size || std::memcmp(cell, word, size))
        continue;
      atomic_max(from_end + k, count - i);
      fetch_add(totals + k, i64(1));
    }
  });
}
