// The rule for comments, which both row parsers follow.
#pragma once

// Of a line whose first character, at `mark`, is # or %. Before anything but a blank or another
// mark, that may also begin a name.
template <class Char>
bool is_plain_comment(const Char* mark, const Char* end) {
  const Char next = mark + 1 < end ? mark[1] : '\n';
  return next == ' ' || (next >= '\t' && next <= '\r') || next == '#' || next == '%';
}
