"""The first rows of a text table, and the dialect that fits them best."""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from ..columns import known_ends
from ..model import ReadOptions
from ..source import Source
from .scanner import Line, content_lines
from .tokenizer import BLANKS, Comments, Dialect, Row, ragged_rows

SAMPLE_ROWS = 200
MAX_TITLE_LINES = 30
_SAMPLE_BYTES = 1 << 18  # Or three rows, if they are longer.
_MAX_COLUMNS = 1 << 17
_TAB, _COMMA = map(ord, "\t,")
_PUNCTUATION = tuple(map(ord, "\t;,|"))  # The earlier is less likely to lie inside a cell.
_DELIMITER_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "blanks": " "}
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|\.\d++)([eE][-+]?\d++)?")
_TUPLES = re.compile(r"\s*+\([^()]*+\)+(?:\s*+([;,|])\s*+|(\t)\s*+|\s++)\(")


class Sample(NamedTuple):
    dialect: Dialect
    rows: list[Row]
    comments: list[Line]  # Those above the rows.
    is_whole: bool  # It has all the rows of the file.


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def common_width(rows: list[Row]) -> tuple[int, int]:
    """The commonest width of two or more, and how many rows have it. Numbers outvote prose."""
    votes = Counter[int]()
    for row in rows:
        if len(row.cells) > 1:
            votes[len(row.cells)] += 100 + all(map(is_number, row.cells[:2]))
    width, score = (votes.most_common(1) or [(2, 0)])[0]
    return width, score and sum(len(row.cells) == width for row in rows)


def is_sure_header(row: Row) -> bool:
    return not all(map(is_number, row.cells[:3])) and bool(known_ends(row.cells, sure=True))


def _delimiter_code(source: Source, word: str) -> int:
    delimiter = _DELIMITER_WORDS.get(word, word)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise source.error(f"the delimiter must be one ASCII character, not {delimiter!r}")
    return BLANKS if delimiter == " " else ord(delimiter)


class _Sampler:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self.options = source, options
        marks = () if options.comments is False else ("#", "%")
        self.comments: list[Line] = []
        self.lines: list[Line] = []
        self.is_whole = False
        filled = content_lines(source, ())
        for line in filled:
            (self.comments if line.text.lstrip().startswith(marks) else self.lines).append(line)
            if self.lines:
                break
        for line in islice(filled, 10 * SAMPLE_ROWS):
            size = line.start - self.lines[0].start
            if len(self.lines) > SAMPLE_ROWS or (size > _SAMPLE_BYTES and len(self.lines) > 2):
                break
            if not line.text.lstrip().startswith(marks):
                self.lines.append(line)
        else:
            self.is_whole = next(filled, None) is None
        self.rule = Comments.ALWAYS if marks else Comments.NONE
        if not self.lines and not options.comments:  # Every line may begin with a name like #tag.
            self.lines, self.comments = self.comments[-SAMPLE_ROWS:], self.comments[:-SAMPLE_ROWS]
            self.rule = Comments.IF_RAGGED

    def dialect(self, delimiter: int) -> Dialect:
        return Dialect(delimiter, self.rule, self.options.quotes is not False)

    def rows(self, dialect: Dialect, is_trial: bool = False) -> list[Row]:
        """A trial of a dialect that makes absurdly many cells gives no rows."""
        if not self.lines:
            return []
        found = ragged_rows(self.source, dialect, self.lines[0].start, self.lines[-1].end)
        if (widths := found.bounds[1:] - found.bounds[:-1]).max(initial=0) > _MAX_COLUMNS:
            if is_trial:
                return []
            cause = f"a row of {widths.max():,} cells; a table has at most {_MAX_COLUMNS:,} columns"
            raise self.source.error(cause, int(found.facts[widths.argmax(), 0]))
        return found.decoded()

    def best_delimiter(self) -> int:
        text = "".join(line.text for line in self.lines)
        present = [code for code in _PUNCTUATION if chr(code) in text]
        rows = {
            code: self.rows(self.dialect(code), len(present) > 0) for code in (*present, BLANKS)
        }
        fits = {code: common_width(found)[1] for code, found in rows.items()}
        for code in present:
            if code != _TAB and any(map(is_sure_header, rows[code][:MAX_TITLE_LINES])):
                return code
        # Blanks turn up in names and titles, so they win only where punctuation is the exception.
        best = max(present, key=fits.__getitem__, default=BLANKS)
        is_tabbed_unevenly = best == _TAB and fits[best] < fits[BLANKS] == len(rows[BLANKS])
        before, _, after = self.lines[-1].text.partition(chr(best)) if present else ("", "", "")
        is_in_attributes = before.count("{") > before.count("}") and "}" in after
        if 2 * fits[best] < max(1, fits[BLANKS]) or is_tabbed_unevenly or is_in_attributes:
            return BLANKS
        first_cells = [cell for row in rows[BLANKS][-3:] for cell in row.cells[:2]]
        are_numbers = all(is_number(cell) and chr(best) not in cell for cell in first_cells)
        if fits[BLANKS] >= fits[best] and best != _TAB and are_numbers:
            return BLANKS  # The punctuation is in a later column, as a decimal comma may be.
        if rivals := [code for code in present if code != best and fits[code] == fits[best]]:
            self.options.note(
                f"{self.source.name}: cells are split at {chr(best)!r}, not {chr(rivals[0])!r}; "
                "--delimiter changes that"
            )
        return best

    def choose(self, min_width: int) -> Dialect:
        given, lines = self.options.delimiter, self.lines
        if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].text, re.IGNORECASE)):
            given, self.lines = given or declared[1], lines[1:]  # Excel's own first line.
        found = [_TUPLES.match(line.text) for line in self.lines[len(self.lines) > 1 :]]
        if found and all(found) and found[0] is not None:  # Coordinates, as NetworkX writes them.
            code = _delimiter_code(self.source, given or found[0][1] or found[0][2] or " ")
            return self.dialect(code)._replace(has_brackets=True)
        if given is not None:
            return self.dialect(_delimiter_code(self.source, given))
        code = self.best_delimiter()
        if min_width == 1 and code == BLANKS:  # Blanks may lie inside the names of one column.
            rows = self.rows(self.dialect(BLANKS))
            is_even = len({len(row.cells) for row in rows}) == 1 and len(rows[0].cells) > 1
            if not (
                is_even or 2 * sum(any(map(is_number, r.cells[:-1])) for r in rows) > len(rows)
            ):
                return self.dialect(_COMMA)
        return self.dialect(code)


def take_sample(source: Source, options: ReadOptions, min_width: int = 2) -> Sample:
    sampler = _Sampler(source, options)
    dialect = sampler.choose(min_width)
    rows = sampler.rows(dialect)
    stray = next((row for row in rows if row.has_stray_quote), None)
    if stray and dialect.delimiter == _TAB and options.quotes is None:
        dialect = dialect._replace(has_quotes=False)
        rows = sampler.rows(dialect)
        options.note(
            f"{source.name}, line {source.line_at(stray.start)}: text follows a closing quote, so "
            "quotes are taken as part of the names; --quotes changes that"
        )
    if sampler.rule == Comments.IF_RAGGED:
        rows = [row for row in rows if len(row.cells) >= min_width]
        if dialect.delimiter == BLANKS and not any(row.cells[1][:1] in "#%" for row in rows):
            rows = []
    elif options.comments is None and (
        dialect.delimiter != BLANKS
        or any(cell.startswith(("#", "%")) for row in rows for cell in row.cells[1:2])
    ):
        dialect = dialect._replace(comments=Comments.IF_RAGGED)
    return Sample(dialect, rows, sampler.comments, sampler.is_whole)
