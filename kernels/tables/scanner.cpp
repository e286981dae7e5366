// Scans lines of integers. It stands beside tokenizer.cpp for speed alone: it makes no string of a
// cell, and so reads an edge list of integers in about half the time.
//
// The text is a user's, and may even change underfoot: every read and write is checked.
#include <climits>

#include "operators/operators.cuh"
#include "tables/comments.h"

namespace {

constexpr i64 NOT_INTEGER = LLONG_MIN;

enum Fault { NO_FAULT, WRONG_WIDTH, BAD_ID, OUT_OF_RANGE, BAD_VALUE, BAD_TAG, QUOTED };

bool is_digit(u8 c) { return u8(c - '0') < 10; }
bool is_blank(u8 c) { return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v'; }

const u8* end_of_line(const u8* at, const u8* end) {
  const void* found = std::memchr(at, '\n', end - at);
  return found != nullptr ? static_cast<const u8*>(found) : end;
}

struct Field {
  const u8* begin;
  const u8* end;
  u64 digits;      // The value of its leading digits, modulo 2^64.
  bool is_digits;  // Whether those are all there is.

  // As a name, a number counts only in the one form that would be written back.
  i64 integer(bool as_name) const {
    if (is_digits && u64(end - begin - 1) < 18 && (*begin != '0' || end - begin == 1))
      return digits;
    const bool is_negative = begin < end && *begin == '-';
    const u8* at = begin + (is_negative || (begin < end && *begin == '+' && !as_name));
    if (at == end || (as_name && *at == '0')) return NOT_INTEGER;
    i64 value = 0;
    for (; at < end; ++at) {
      if (!is_digit(*at) || __builtin_mul_overflow(value, 10, &value) ||
          __builtin_add_overflow(value, *at - '0', &value)) {
        return NOT_INTEGER;
      }
    }
    return is_negative ? -value : value;
  }

  // 0 for a zero, 1 for any other number, and -1 for what is no number.
  int nonzero() const {
    const u8* at = begin + (begin < end && (*begin == '-' || *begin == '+'));
    if (end - at >= 3 && ((*at | 32) == 'n' || (*at | 32) == 'i')) {
      const char word[3] = {char(at[0] | 32), char(at[1] | 32), char(at[2] | 32)};
      return std::memcmp(word, "nan", 3) == 0 || std::memcmp(word, "inf", 3) == 0 ? 1 : -1;
    }
    int result = -1;
    for (; at < end && (is_digit(*at) || *at == '.'); ++at) {
      if (*at != '.') result = maximum(result, int(*at != '0'));
    }
    if (at == end) return result;
    const bool has_exponent = (*at | 32) == 'e' || (*at | 32) == 'd';  // Fortran writes a D.
    return has_exponent && Field{at + 1, end, 0, false}.integer(false) != NOT_INTEGER ? result : -1;
  }
};

struct Cursor {
  const u8* at;
  const u8* end;
  u8 delimiter;  // 0 for runs of blanks.
  bool saw_quote = false;

  bool at_line_end() const { return at == end || *at == '\n'; }
  bool at_padding() const { return at < end && *at <= ' ' && is_blank(*at) && *at != delimiter; }
  void skip_padding() {
    while (at_padding()) ++at;
  }
  void next_line() {
    if (!at_line_end()) at = end_of_line(at, end);
    at += at < end;
  }

  // Takes a field and the padding after it.
  Field take() {
    Field field{at, at, 0, true};
    for (; at < end && is_digit(*at); ++at) field.digits = field.digits * 10 + (*at - '0');
    field.end = at;
    while (!at_line_end() && (delimiter != 0 ? *at != delimiter : !is_blank(*at))) {
      saw_quote |= *at == '"';
      if (!is_blank(*at++)) field.end = at, field.is_digits = false;
    }
    skip_padding();
    return field;
  }

  // Moves to the next field of the line, if there is one.
  bool advance() {
    if (at_line_end()) return false;
    if (delimiter != 0) ++at;
    skip_padding();
    return true;
  }
};

// Among names only the tokenizer judges a marked line that may be a row, so here it is a fault.
bool may_be_name(const Cursor& line) { return !is_plain_comment(line.at, line.end); }

struct RowScanner {
  RowLayout layout;
  i64 source, target;
  bool is_zero, is_empty;

  bool is_comment(const Cursor& line) const {
    return *line.at == layout.comment || *line.at == '%';
  }

  Fault scan(Cursor& cursor) {
    Fault fault = NO_FAULT;
    source = target = NOT_INTEGER;
    is_zero = is_empty = true;
    i64 column = 0;
    do {
      // What NetworkX writes after an edge, or a remark.
      if (column >= 2 && cursor.delimiter == 0 && (*cursor.at == '{' || *cursor.at == '#')) break;
      const Field field = cursor.take();
      is_empty &= field.begin == field.end;
      if (column == layout.source) {
        source = field.integer(layout.are_names);
        if (layout.target == layout.source) target = source;
      } else if (column == layout.target) {
        target = field.integer(layout.are_names);
      } else if (column == 0 && layout.tag != 0) {
        if (field.end - field.begin != 1 || *field.begin != layout.tag) fault = BAD_TAG;
      } else if (column >= 2 && column < 2 + layout.values) {
        if (field.nonzero() < 0) fault = BAD_VALUE;
        is_zero &= field.nonzero() == 0;
      }
      ++column;
    } while (cursor.advance());
    if (is_empty) return NO_FAULT;
    if (cursor.saw_quote && layout.are_names) return QUOTED;
    if (fault == BAD_TAG) return fault;
    if (column < layout.min_width || column > layout.max_width) return WRONG_WIDTH;
    if (source == NOT_INTEGER || target == NOT_INTEGER) return BAD_ID;
    if (minimum(source, target) < layout.lowest || source > layout.highest_source ||
        target > layout.highest_target) {
      return OUT_OF_RANGE;
    }
    return fault;
  }
};

}  // namespace

// Piece p is the whole lines from bounds[p] to bounds[p + 1].
extern "C" __global__ void count_lines(const u8* text, const i64* bounds, i64 pieces, i64* lines) {
  for_each_chunk(pieces, 1, [&](i64 piece, i64) {
    const u8 *begin = text + bounds[piece], *end = text + bounds[piece + 1];
    lines[piece] = std::count(begin, end, '\n') + (begin < end && end[-1] != '\n');
  });
}

// Piece p writes its rows from slots[p] on, and how many there were to rows[p]. `fault` is raised
// to 8 times the bytes from the first bad line to the end, plus its Fault.
extern "C" __global__ void scan_rows(const u8* text, const i64* bounds, const i64* slots,
                                     i64 pieces, RowLayout layout, i64* sources, i64* targets,
                                     Maybe<u8> zeros, i64* rows, i64* fault) {
  for_each_chunk(pieces, 1, [&](i64 piece, i64) {
    Cursor cursor{text + bounds[piece], text + bounds[piece + 1], u8(layout.delimiter)};
    RowScanner row{layout, 0, 0, false, false};
    const i64 room = slots[piece + 1];
    i64 slot = slots[piece];
    for (; cursor.at < cursor.end && slot < room; cursor.next_line()) {
      const u8* line = cursor.at;
      cursor.skip_padding();
      if (cursor.at_line_end()) continue;
      const bool is_comment = row.is_comment(cursor);
      if (is_comment && !(layout.marks_may_be_names && may_be_name(cursor))) continue;
      if (const Fault found = is_comment ? BAD_ID : row.scan(cursor)) {
        atomic_max(fault, 8 * i64(text + bounds[pieces] - line) + found);
        break;
      }
      sources[slot] = row.source;
      targets[slot] = row.target;
      if (zeros != nullptr) zeros[slot] = row.is_zero;
      slot += !row.is_empty;
    }
    rows[piece] = slot - slots[piece];
  });
}

// Lists every field, as the least i64 if it is no integer, and for each line how many
// fields there were up to its end; -1 for a comment. Without room it only counts, into `totals`.
extern "C" __serial__ void scan_fields(const u8* text, i64 size, i64* fields, i64 field_room,
                                       i64* line_ends, i64 line_room, i64* totals) {
  Cursor cursor{text, text + size, 0};
  runtime::Worker& worker = runtime::this_worker();
  i64 field_count = 0, line_count = 0;
  for (; cursor.at < cursor.end; cursor.next_line(), ++line_count) {
    cursor.skip_padding();
    const bool is_comment = cursor.at < cursor.end && *cursor.at == '%';
    for (; !is_comment && !cursor.at_line_end(); ++field_count) {
      const Field field = cursor.take();
      if (field_count < field_room) fields[field_count] = field.integer(false);
      if (field_count % 65536 == 0 && worker.interrupted()) return;
    }
    if (line_count < line_room) line_ends[line_count] = is_comment ? -1 : field_count;
  }
  totals[0] = field_count;
  totals[1] = line_count;
}
