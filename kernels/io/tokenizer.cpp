// Splits a text table into cells, and reads integers from cells. No table library takes runs of
// blanks, comments between the rows and rows of uneven length.
//
// The text is a user's, and may even change underfoot: every read and write is checked.
#include <string>
#include <string_view>

#include "operators/operators.cuh"

namespace {

using Bytes = std::string_view;

// As in gpuconn/_io/tokenizer.py, which says what each means.
enum Finding { ROWS, END, WRONG_WIDTH, WIDTH, BROKEN_CELL, FINDINGS };

bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }

// Whether these one to three bytes are one of Unicode's spaces.
bool is_space(Bytes c) {
  if (c.size() == 1) return c[0] == ' ' || u8(c[0] - '\t') < 5 || u8(c[0] - 0x1c) < 4;
  if (c.size() == 2) return c == "\xc2\x85" || c == "\xc2\xa0";
  const bool is_general = c.substr(0, 2) == "\xe2\x80";
  return (is_general && (u8(c[2]) <= 0x8a || c[2] == '\xa8' || c[2] == '\xa9' || c[2] == '\xaf')) ||
         c == "\xe1\x9a\x80" || c == "\xe2\x81\x9f" || c == "\xe3\x80\x80";
}

Bytes trimmed(Bytes cell) {
  const auto is_plain = [](char c) { return u8(c - '!') < 94; };
  for (size_t k = 1; k <= minimum<size_t>(3, cell.size()) && !is_plain(cell.front()); ++k) {
    if (is_space(cell.substr(0, k))) cell.remove_prefix(std::exchange(k, 0));
  }
  for (size_t k = 1; k <= minimum<size_t>(3, cell.size()) && !is_plain(cell.back()); ++k) {
    if (is_space(cell.substr(cell.size() - k))) cell.remove_suffix(std::exchange(k, 0));
  }
  return cell;
}

class Tokenizer {
 public:
  Tokenizer(const char* begin, const char* end, char delimiter)
      : at(begin), end_(end), delimiter_(delimiter) {
    for (const char c : delimiter != 0 ? Bytes(&delimiter_, 1) : Bytes(" \t\f\v"))
      stops_[u8(c)] = true;
    stops_[u8('\n')] = stops_[u8('\r')] = true;
  }

  const char* at;
  bool was_quoted = false;  // The last cell.
  bool is_open = false;     // The text has ended inside quotes.

  bool at_line_end() const { return at == end_ || is_line_end(*at); }
  void skip_line() {
    while (!at_line_end()) ++at;
  }

  // Among delimited cells, a mark before anything else may begin a name.
  enum Mark { UNMARKED, COMMENT, COMMENT_IF_RAGGED };
  Mark mark() const {
    const char* first = at;
    while (first < end_ && is_blank(*first)) ++first;
    if (first == end_ || (*first != '#' && *first != '%')) return UNMARKED;
    const char next = first + 1 < end_ ? first[1] : '\n';
    const bool is_plain = is_line_end(next) || is_blank(next) || next == '#' || next == '%';
    return delimiter_ == 0 || is_plain ? COMMENT : COMMENT_IF_RAGGED;
  }

  // Moves to the cell in this column, if the row has one.
  bool advance(i64 column) {
    if (delimiter_ != 0) return column == 0 || (!at_line_end() && ++at);
    while (at < end_ && is_blank(*at)) ++at;
    if (column >= 2 && at < end_ && (*at == '#' || *at == '{')) skip_line();  // As NetworkX writes.
    return !at_line_end();
  }

  // Valid until the next call.
  Bytes take() {
    while (at < end_ && *at == ' ') ++at;
    const char* const begin = at;
    if ((was_quoted = at < end_ && *at == '"')) {
      const bool is_closed = unquote();
      if (delimiter_ != 0) {
        is_open = !is_closed;
        return unquoted_.append(up_to_stop());
      }
      if (is_closed && (at == end_ || stops_[u8(*at)])) return unquoted_;
      at = begin;  // Among blanks, a quote that does not enclose the word is part of it.
    }
    return up_to_stop();
  }

 private:
  Bytes up_to_stop() {
    const char *begin = at, *stop = at;
    while (stop < end_ && !stops_[u8(*stop)]) ++stop;
    at = stop;
    return {begin, size_t(stop - begin)};
  }

  bool unquote() {
    unquoted_.clear();
    for (const char* run = ++at; at < end_ && (delimiter_ != 0 || !is_line_end(*at));) {
      if (*at++ != '"') continue;
      unquoted_.append(run, at - 1);
      if (at == end_ || *at != '"') return true;
      run = at++;
    }
    return false;
  }

  const char* const end_;
  const char delimiter_;  // 0 for runs of blanks.
  bool stops_[256] = {};
  std::string unquoted_;
};

}  // namespace

// At least as many as there are rows in each piece, from bounds[p] to bounds[p + 1].
extern "C" __global__ void count_line_ends(const u8* text, const i64* bounds, i64 pieces,
                                           i64* lines) {
  for_each_chunk(pieces, 1, [&](i64 piece, i64) {
    i64 count = 1;
    for (i64 i = bounds[piece]; i < bounds[piece + 1]; ++i) count += is_line_end(char(text[i]));
    lines[piece] = count + 1;
  });
}

// Copies the cells of each column c with place_of[c] >= 0. Each place has a copy of the text's room
// in `bytes`, and of the room that `slots` divides in `offsets`; `starts` receives where rows
// start. A piece ends early at a row of the wrong width, or at one that its last quote leaves open.
extern "C" __global__ void split_cells(const u8* text, const i64* bounds, const i64* slots,
                                       i64 pieces, int delimiter, i64 width, const int* place_of,
                                       int places, u8* bytes, i64* offsets, i64* starts,
                                       i64* findings) {
  const char* const chars = reinterpret_cast<const char*>(text);
  const i64 byte_room = bounds[pieces] - bounds[0], slot_room = slots[pieces];
  for_each_chunk(pieces, 1, [&](i64 piece, i64) {
    const char* const end = chars + bounds[piece + 1];
    Tokenizer line(chars + bounds[piece], end, char(delimiter));
    i64 *const found = findings + FINDINGS * piece, slot = slots[piece];
    std::fill_n(found, FINDINGS, NONE);
    for (int k = 0; k < places; ++k)
      offsets[k * slot_room + slot] = k * byte_room + bounds[piece] - bounds[0];
    for (; line.at < end && slot + 1 < slots[piece + 1]; line.at += line.at < end) {
      const char* const start = line.at;
      const Tokenizer::Mark mark = line.mark();
      if (mark == Tokenizer::COMMENT) line.skip_line();
      i64 column = 0, filled = 0;
      for (; line.advance(column); ++column) {
        const Bytes cell = trimmed(line.take());
        if (!cell.empty()) filled = column + 1;
        if (column >= width || place_of[column] < 0) continue;
        i64* const span = offsets + place_of[column] * slot_room + slot;
        std::copy(cell.begin(), cell.end(), reinterpret_cast<char*>(bytes) + span[0]);
        span[1] = span[0] + i64(cell.size());
        if (found[BROKEN_CELL] == NONE && line.was_quoted && cell.find('\n') != Bytes::npos) {
          found[BROKEN_CELL] = start - chars;
        }
      }
      if (mark == Tokenizer::COMMENT_IF_RAGGED && (column != width || line.is_open)) {
        line.at = start, line.is_open = false;
        line.skip_line();
        continue;
      }
      if (!line.is_open && filled == 0) continue;
      if (line.is_open || column < width || filled > width) {
        if (!line.is_open) found[WRONG_WIDTH] = start - chars, found[WIDTH] = column;
        line.at = start;
        break;
      }
      starts[slot++] = start - chars;
    }
    found[ROWS] = slot - slots[piece];
    found[END] = line.at - chars;
  });
}

// Reads integers in the one form that would be written back, or as pandas writes them in a column
// that once had a gap: 7.0. `findings` is raised to count - the first row that holds no such
// integer, and to 1 for: a negative one, one of 2^63 or more, and one in the other form.
extern "C" __global__ void parse_integers(Text cells, i64 count, i64* values, i64* findings) {
  constexpr size_t MAX_EXACT_DIGITS = 15;  // Of a float.
  for_each_index(count, [&](i64 i) {
    const u8 *at = cells.bytes + cells.offsets[i], *end = cells.bytes + cells.offsets[i + 1];
    const bool is_negative = at < end && *at == '-';
    at += is_negative;
    const bool has_point = u64(end - at - 3) < MAX_EXACT_DIGITS && end[-2] == '.' && end[-1] == '0';
    end -= 2 * has_point;
    bool is_good = at < end && (*at != '0' || (end - at == 1 && !is_negative));
    u64 value = 0;
    for (; is_good && at < end; ++at) {
      is_good = u8(*at - '0') < 10 && !__builtin_mul_overflow(value, 10, &value) &&
                !__builtin_add_overflow(value, *at - '0', &value);
    }
    values[i] = i64(is_negative ? -value : value);
    if (!is_good || (is_negative && values[i] >= 0)) return void(atomic_max(findings, count - i));
    if (values[i] < 0) atomic_max(findings + (is_negative ? 1 : 2), i64(1));
    if (has_point) atomic_max(findings + 3, i64(1));
  });
}
