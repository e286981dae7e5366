// Splits a text table into cells. No table library takes runs of blanks, comments between the rows
// and rows of uneven length. scanner.cpp is the quicker way through a table of integers.
//
// The text is a user's, and may even change underfoot: every read and write is checked.
#include <string>
#include <string_view>

#include "operators/operators.cuh"
#include "tables/comments.h"

namespace {

using Bytes = std::string_view;

// As in gpuconn/_tables/text/tokenizer.py, which says what each means.
enum Comments { NO_COMMENTS, IF_RAGGED, ALWAYS, AMONG_NUMBERS };
enum Finding {
  ROWS,
  END,
  WRONG_WIDTH,
  WIDTH,
  BROKEN_CELL,
  STRAY_QUOTE,
  MARKED_ROW,
  REPEATED_HEADER,
  SHORT_ROW,
  FITTING_COMMENT,
  FINDINGS
};
enum RowField { START, STOP, CELLS_SO_FAR, STARTS_QUOTED, HAS_STRAY_QUOTE, ROW_FIELDS };

constexpr Bytes BYTE_ORDER_MARK = "\xef\xbb\xbf";  // Files that were joined have it in the middle.

bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }

// Whether these one to three bytes are one of Unicode's spaces.
bool is_space(Bytes c) {
  if (c.size() == 1) return c[0] == ' ' || u8(c[0] - '\t') < 5 || u8(c[0] - 0x1c) < 4;
  if (c.size() == 2) return c == "\xc2\x85" || c == "\xc2\xa0";
  const bool is_general = c.substr(0, 2) == "\xe2\x80";
  return (is_general && (u8(c[2]) <= 0x8a || c[2] == '\xa8' || c[2] == '\xa9' || c[2] == '\xaf')) ||
         c == "\xe1\x9a\x80" || c == "\xe2\x81\x9f" || c == "\xe3\x80\x80" || c == BYTE_ORDER_MARK;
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
  Tokenizer(const char* begin, const char* end, const Dialect& dialect)
      : at(begin), end_(end), delimiter_(char(dialect.delimiter)), dialect_(dialect) {
    for (const char c : delimiter_ != 0 ? Bytes(&delimiter_, 1) : Bytes(" \t\f\v"))
      stops_[u8(c)] = true;
    stops_[u8('\n')] = stops_[u8('\r')] = true;
  }

  const char* at;
  bool was_quoted = false;       // The last cell.
  bool is_open = false;          // The text has ended inside quotes.
  bool has_stray_quote = false;  // Text has followed a closing quote.

  bool at_line_end() const { return at == end_ || is_line_end(*at); }
  void skip_line() {
    while (!at_line_end()) ++at;
  }

  // Passes over the line if it is this one.
  bool skip_if(Bytes line) {
    const char* const start = at;
    if (line.empty() || (*at != line[0] && *at != BYTE_ORDER_MARK[0])) return false;
    const Bytes rest(at, end_ - at);
    const size_t mark = rest.substr(0, 3) == BYTE_ORDER_MARK ? 3 : 0;
    if (rest.substr(mark, line.size()) != line) return false;
    at += mark + line.size();
    return at_line_end() || (at = start, false);
  }

  enum Mark { UNMARKED, COMMENT, LIKELY_COMMENT, LIKELY_NAME };
  Mark mark() const {
    const char* first = at;
    while (first < end_ && is_blank(*first)) ++first;
    if (first == end_ || (*first != '#' && *first != '%')) return UNMARKED;
    if (dialect_.comments == NO_COMMENTS) return UNMARKED;
    if (is_plain_comment(first, end_)) return COMMENT;
    const bool is_before_word = u8(first[1]) >= 'A';
    const bool is_likely_name =
        dialect_.comments == IF_RAGGED || (dialect_.comments == AMONG_NUMBERS && is_before_word);
    return is_likely_name ? LIKELY_NAME : LIKELY_COMMENT;
  }

  // Moves to the cell in this column, if the row has one.
  bool advance(i64 column) {
    if (delimiter_ != 0) return column == 0 || (!at_line_end() && ++at);
    while (at < end_ && is_blank(*at)) ++at;
    const bool may_remark = column >= 2 && at < end_ && dialect_.comments != NO_COMMENTS;
    if (may_remark && (*at == '#' || *at == '{')) skip_line();  // As NetworkX writes.
    return !at_line_end();
  }

  // Valid until the next call.
  Bytes take_cell() {
    const Bytes cell = take();
    return was_quoted && dialect_.keeps_quoted_blanks ? cell : trimmed(cell);
  }

 private:
  Bytes take() {
    while (at < end_ && *at == ' ') ++at;
    const char* const begin = at;
    if ((was_quoted = at < end_ && *at == '"' && dialect_.has_quotes)) {
      bool is_closed = unquote(dialect_.has_escapes);
      // A backslash before the quote that seems to close a cell too soon has escaped it.
      if (is_closed && !at_stop() && at[-2] == '\\') at = begin, is_closed = unquote(true);
      if (delimiter_ != 0) {
        is_open = !is_closed;
        const Bytes rest = up_to_stop(at);
        has_stray_quote |= !trimmed(rest).empty();
        return unquoted_.append(rest);
      }
      if (is_closed && at_stop()) return unquoted_;
      at = begin;  // Among blanks, a quote that does not enclose the word is part of it.
    }
    if (dialect_.has_brackets && at < end_ && *at == '(') {
      for (i64 depth = 0; !at_line_end() && (depth += (*at == '(') - (*at == ')')) > 0;) ++at;
    }
    return up_to_stop(begin);
  }

  bool at_stop() const { return at == end_ || stops_[u8(*at)]; }

  Bytes up_to_stop(const char* begin) {
    const char* stop = at;
    while (stop < end_ && !stops_[u8(*stop)]) ++stop;
    at = stop;
    return {begin, size_t(stop - begin)};
  }

  bool unquote(bool has_escapes) {
    unquoted_.clear();
    for (const char* run = ++at; at < end_ && (delimiter_ != 0 || !is_line_end(*at));) {
      if (has_escapes && *at == '\\' && at + 1 < end_ && (at[1] == '"' || at[1] == '\\')) {
        unquoted_.append(run, at);
        run = at + 1, at += 2;
        continue;
      }
      if (*at++ != '"') continue;
      unquoted_.append(run, at - 1);
      if (at == end_ || *at != '"') return true;
      run = at++;
    }
    return false;
  }

  const char* const end_;
  const char delimiter_;  // 0 for runs of blanks.
  const Dialect dialect_;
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
// start. If `is_by_rows`, the places take turns in one copy of the text's room. A row may stop
// after `min_width` cells, and then the rest are empty. A piece ends early at any other row of the
// wrong width, or at one that its last quote leaves open.
extern "C" __global__ void split_cells(const u8* text, const i64* bounds, const i64* slots,
                                       i64 pieces, Dialect dialect, i64 width, i64 min_width,
                                       bool keeps_empty_rows, const int* place_of, int places,
                                       bool is_by_rows, const u8* holds_ids, const u8* header,
                                       i64 header_size, u8* bytes, i64* offsets, i64* starts,
                                       i64* findings) {
  const char* const chars = reinterpret_cast<const char*>(text);
  const Bytes header_line(reinterpret_cast<const char*>(header), header_size);
  const i64 byte_room = bounds[pieces] - bounds[0], slot_room = slots[pieces];
  for_each_chunk(pieces, 1, [&](i64 piece, i64) {
    const char* const end = chars + bounds[piece + 1];
    Tokenizer line(chars + bounds[piece], end, dialect);
    i64 *const found = findings + FINDINGS * piece, slot = slots[piece];
    std::fill_n(found, FINDINGS, NONE);
    const auto span_of = [&](i64 place) {
      return offsets + (is_by_rows ? slot * places + place : place * slot_room + slot);
    };
    for (int k = 0; k < (is_by_rows ? 1 : places); ++k)
      *span_of(k) = k * byte_room + bounds[piece] - bounds[0];
    for (; line.at < end && slot + 1 < slots[piece + 1]; line.at += line.at < end) {
      const char* const start = line.at;
      const auto report = [&](Finding kind, bool holds) {
        if (holds && found[kind] == NONE) found[kind] = start - chars;
        return holds;
      };
      if (report(REPEATED_HEADER, line.skip_if(header_line))) continue;
      const Tokenizer::Mark mark = line.mark();
      if (mark == Tokenizer::COMMENT) line.skip_line();
      i64 column = 0, filled = 0;
      bool is_broken = false;
      for (line.has_stray_quote = false; line.advance(column); ++column) {
        const Bytes cell = line.take_cell();
        if (!cell.empty()) filled = column + 1;
        if (column >= width) continue;
        if (line.was_quoted && cell.find('\n') != Bytes::npos) {
          is_broken |=
              holds_ids[column] || (dialect.delimiter == '\t' && cell.find('\t') != Bytes::npos);
        }
        if (place_of[column] < 0) continue;
        i64* const span = span_of(place_of[column]);
        std::copy(cell.begin(), cell.end(), reinterpret_cast<char*>(bytes) + span[0]);
        span[1] = span[0] + i64(cell.size());
      }
      const bool is_marked = mark == Tokenizer::LIKELY_COMMENT || mark == Tokenizer::LIKELY_NAME;
      const bool fits = is_marked && column == width && !line.is_open;
      report(mark == Tokenizer::LIKELY_NAME ? MARKED_ROW : FITTING_COMMENT, fits);
      if (is_marked && !(fits && mark == Tokenizer::LIKELY_NAME)) {
        line.at = start, line.is_open = false;
        line.skip_line();
        continue;
      }
      const bool is_blank_line =
          mark == Tokenizer::COMMENT || (column < 2 && (width > 1 || line.at == start));
      if (!line.is_open && filled == 0 && (is_blank_line || !keeps_empty_rows)) continue;
      const i64 needed =
          line.at == end ? width : min_width;  // With no line end, it may be cut off.
      if (line.is_open || column < needed || filled > width) {
        if (!line.is_open) found[WRONG_WIDTH] = start - chars, found[WIDTH] = column;
        line.at = start;
        break;
      }
      report(BROKEN_CELL, is_broken), report(SHORT_ROW, column < width);
      for (; column < width; ++column) {
        if (place_of[column] < 0) continue;
        i64* const span = span_of(place_of[column]);
        span[1] = span[0];
      }
      report(STRAY_QUOTE, line.has_stray_quote);
      starts[slot++] = start - chars;
    }
    found[ROWS] = slot - slots[piece];
    found[END] = line.at - chars;
  });
}

// Copies every cell of rows of any width, and describes each row that has any text. A quote that
// is never closed ends with its line. `bytes` has the text's room, and `offsets` two more.
extern "C" __serial__ void list_cells(const u8* text, i64 size, Dialect dialect, i64 row_room,
                                      u8* bytes, i64* offsets, i64* rows, i64* row_count) {
  const char* const chars = reinterpret_cast<const char*>(text);
  Tokenizer line(chars, chars + size, dialect);
  i64 count = 0, cells = offsets[0] = 0;
  for (; line.at < chars + size && count < row_room; line.at += line.at < chars + size) {
    const Tokenizer::Mark mark = line.mark();
    if (mark == Tokenizer::COMMENT || mark == Tokenizer::LIKELY_COMMENT) {
      line.skip_line();
      continue;
    }
    i64 *const row = rows + ROW_FIELDS * count, end = cells;
    row[START] = line.at - chars, line.has_stray_quote = false;
    for (; end <= size && line.advance(end - cells); ++end) {
      const char* const begin = line.at;
      Bytes cell = line.take_cell();
      if (std::exchange(line.is_open, false)) {
        line.at = begin, line.skip_line();
        cell = Bytes(begin, line.at - begin);
      }
      cell = cell.substr(0, size - offsets[end]);
      std::copy(cell.begin(), cell.end(), reinterpret_cast<char*>(bytes) + offsets[end]);
      offsets[end + 1] = offsets[end] + i64(cell.size());
      if (end == cells) row[STARTS_QUOTED] = line.was_quoted;
    }
    if (offsets[end] == offsets[cells]) continue;
    row[STOP] = line.at - chars, row[HAS_STRAY_QUOTE] = line.has_stray_quote;
    row[CELLS_SO_FAR] = cells = end, ++count;
  }
  *row_count = count;
}
