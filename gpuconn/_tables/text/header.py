"""Finds where the rows of a text table start, and what its columns are called."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._ids.spelling import is_number
from ..._messages import Note, Phrase, quote_for_message
from ..._sources.source import Source
from ..column_names import ends_with_id, holds_names, id_columns, likely_ends
from ..options import Reading
from .sample import MAX_TITLE_LINES, Sample, common_width, is_sure_header
from .tokenizer import BLANKS, Dialect, Row, ragged_row, ragged_rows


class Header(NamedTuple):
    names: list[str] | None
    start: int  # Of the rows below it.
    line: bytes  # As it is written, if a repeat of it could be no row.
    rows: list[list[str]]  # The first ones.


def are_row_numbers(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(k) for k in range(base, base + len(cells))] for base in (0, 1))


def _text_of(source: Source, row: Row) -> str:
    return quote_for_message(
        source.data[row.start : min(row.stop, row.start + 300)].decode("utf-8", "replace")
    )


def is_header_like(cells: Sequence[str], reading: Reading) -> bool:
    """Whether a row has the names that were asked for, or else names like those of ids."""
    if asked := reading.asked_names:
        return holds_names(cells, asked)
    names_ids = bool(cells) and (cells[0].casefold() == "name" or ends_with_id(cells[0]))
    return bool(names_ids or id_columns(cells) or likely_ends(cells))


def _with_row_names(
    source: Source, rows: list[Row], dialect: Dialect, reading: Reading
) -> list[Row]:
    """R's write.table gives the column of row names no heading."""
    first, below = rows[0], rows[1:]
    names = [row.cells[0] for row in below]
    if (
        reading.options.header is False
        or len(first.cells) < 2
        or {len(row.cells) for row in below} != {len(first.cells) + 1}
        or any(map(is_number, first.cells))
        or len(set(names)) < len(names)
    ):
        return rows
    is_heading = first.starts_quoted or likely_ends(first.cells)
    is_named = below[0].starts_quoted or are_row_numbers(names)
    if not is_named or not (is_heading or dialect.delimiter != BLANKS):
        return rows
    if not (first.starts_quoted and below[0].starts_quoted):
        reading.note(
            Note(
                source.name,
                "its header is one cell short, so column 1 is taken as row names",
                remedy="{source=} and {target=} choose columns by number",
            )
        )
    return [first._replace(cells=["", *first.cells]), *below]


def _named_header(rows: list[Row], dialect: Dialect, reading: Reading) -> int | None:
    """The row whose names show that it is the header, if one near the top does."""
    top, asked = rows[:MAX_TITLE_LINES], reading.asked_names
    if asked and (found := [i for i, row in enumerate(top) if holds_names(row.cells, asked)]):
        return found[0]
    is_widest = len(rows[0].cells) >= max(len(row.cells) for row in rows)
    if (
        is_widest
        and all(rows[0].cells)
        and dialect.delimiter != BLANKS
        and is_header_like(rows[0].cells, reading)
    ):
        return 0
    sure = next((i for i, row in enumerate(top) if is_sure_header(row)), None)
    has_data_above = any(all(map(is_number, row.cells[:2])) for row in rows[:sure])
    return None if has_data_above else sure


def skip_titles(source: Source, rows: list[Row], dialect: Dialect, reading: Reading) -> list[Row]:
    """Drops the text above the table. A row of numbers is never a title."""
    if not rows or (reading.holds_records and all(len(row.cells) == 1 for row in rows)):
        return rows
    rows = _with_row_names(source, rows, dialect, reading)
    width, _ = common_width(rows)
    if (first := _named_header(rows, dialect, reading)) is None:
        for first, row in enumerate(rows):
            filled = [cell for cell in row.cells if cell]
            is_full = len(filled) > 1 or (first == 0 and not row.cells[0] and width == 2)
            if (len(row.cells) == width and is_full) or all(map(is_number, filled)):
                break
        else:
            first = 0
        if len(rows[first].cells) != width:
            cause = ragged_row(dialect, width, len(rows[first].cells))
            if dialect.delimiter != BLANKS:
                cause = Phrase("{}; {format=} and {delimiter=} say how to read it", cause)
            raise source.error(cause, rows[first].start)
    if first:
        reading.note(
            Note(
                source.name,
                "{} does not fit the rows, so the table is taken to start at line {}",
                _text_of(source, rows[0]),
                source.line_at(rows[first].start),
                remedy="{delimiter=} or {format=} may change that",
            )
        )
    return rows[first:]


def _is_like(cell: str, column: Sequence[str]) -> bool:
    """Whether a cell differs from all of those below it only in its digits, as v0 does from v7."""
    return len({re.sub(r"\d+", "0", one) for one in (cell, *column)}) == 1


def _guess_header(rows: list[Row], dialect: Dialect, reading: Reading) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether that is beyond doubt."""
    first = rows[0].cells
    below = [row.cells for row in rows[1:] if row.cells != first]
    columns = list(zip(*(cells for cells in below if len(cells) == len(first)), strict=True))
    numeric = [any(cells) and all(map(is_number, filter(None, cells))) for cells in columns]
    recurs = any(cell in first[:2] for cells in below for cell in cells[:2])
    if not first[0] and columns and all(columns[0]):  # The heading of an index, in pandas and R.
        return True, True
    if first == [str(k) for k in range(len(first))] and columns:  # pandas' default names.
        if not all(numeric[:2]):
            return not recurs, False
        return False, recurs or dialect.delimiter != ord(",") or len(below) < 3
    if any(map(is_number, first)):
        is_above_numbers = len(numeric) > 1 and all(numeric[:2])
        is_header = is_above_numbers and not any(map(is_number, first[:2]))
        return is_header, not is_header
    if reading.holds_records and (id_columns(first) or first == ["name"]):
        return True, True
    is_like_the_rest = bool(columns) and all(map(_is_like, first[:2], columns))
    is_named = is_header_like(first, reading) and not is_like_the_rest
    is_sure = not recurs and any(numeric) and bool(likely_ends(first))
    return not recurs and (any(numeric) or is_named), is_sure


def _is_underlined(rows: list[Row]) -> bool:
    """As Markdown and the SQL shells print a header."""
    rule = [cell for row in rows[1:2] for cell in row.cells if cell]
    return bool(rule) and all(re.fullmatch(r":?(-{3,}|={3,}):?|:-+:?|-+:", cell) for cell in rule)


def _has_header(source: Source, rows: list[Row], dialect: Dialect, reading: Reading) -> bool:
    if reading.options.header is not None:
        return reading.options.header
    if reading.asked_names or is_sure_header(rows[0]) or _is_underlined(rows):
        return True
    is_header, is_sure = _guess_header(rows, dialect, reading)
    if not is_sure:
        remedy = "{header=False} changes that" if is_header else "{header=True} changes that"
        reading.note(
            Note(
                source.name,
                "line {}, {}, is taken as " + ("a header" if is_header else "data"),
                source.line_at(rows[0].start),
                _text_of(source, rows[0]),
                remedy=reading.header_remedy or remedy,
            )
        )
    return is_header


def check_not_tuples(source: Source, rows: list[Row], reading: Reading) -> None:
    """A printed list of pairs would give names like '(1' and '2)'."""
    if reading.options.delimiter is None and all(
        re.fullmatch(r"[(\[]+[^)\]]*", row.cells[0])
        and any(re.fullmatch(r"[^(\[]*[)\]]+,?", cell) for cell in row.cells[1:])
        for row in rows[len(rows) > 1 :]
    ):
        raise source.error(
            Phrase(
                "its rows seem to be tuples in brackets; remove the brackets, or give "
                "{delimiter=} to keep them in the names"
            ),
            rows[0].start,
        )


def _names_in_comments(
    sample: Sample, dialect: Dialect, width: int, reading: Reading
) -> list[str] | None:
    """A header may begin with #, as those of SNAP and of many biologists' files do."""
    for comment in reversed(sample.comments[-MAX_TITLE_LINES if reading.asked_names else -1 :]):
        bare = comment.text.lstrip("#% \t")
        for line in (bare.encode(), comment.text.strip().encode()):
            found = ragged_rows(
                Source("", line), dialect._replace(comments=0), 0, len(line)
            ).decoded()
            cells = found[0].cells if found else []
            if len(cells) != width:
                continue
            if reading.asked_names and holds_names(cells, reading.asked_names):
                return cells
            # Among blanks, a remark may happen to have as many words as there are columns.
            is_heading = likely_ends(cells) and (
                dialect.delimiter != BLANKS or is_sure_header(found[0])
            )
            if is_heading and not reading.asked_names and not any(map(is_number, cells)):
                return cells
    return None


def detect_header(
    sample: Sample, rows: list[Row], dialect: Dialect, reading: Reading, usual: list[str] | None
) -> Header:
    """A first row of the `usual` names, as the other parts of a table have, is a header."""
    source, first, cells = sample.source, rows[0], [row.cells for row in rows]
    is_at_top = bool(sample.comments) and first.start < sample.lines[0].end
    is_usual = sorted(first.cells) == sorted(usual or []) and reading.options.header is None
    is_plain = (
        is_usual
        or is_sure_header(first)
        or (reading.asked_names and is_header_like(first.cells, reading))
    )
    if is_at_top and not is_plain and not reading.options.header:
        names = _names_in_comments(sample, dialect, len(first.cells), reading)
        if names is not None:
            return Header(names, first.start, b"", cells)
    if is_usual or _has_header(source, rows, dialect, reading):
        is_distinct = len(first.cells) > 1 and not all(map(is_number, first.cells))
        line, height = bytes(source.data[first.start : first.stop]), 1 + _is_underlined(rows)
        below = [row for row in cells[height:] if row != first.cells or not is_distinct]
        return Header(first.cells, rows[height - 1].stop, line if is_distinct else b"", below)
    if is_at_top:
        words = re.split(r"[\s,;|]+", sample.comments[-1].text.lstrip("#% \t"))
        if any(map(is_number, words)) or not all(map(is_number, first.cells[:2])):
            # Some may be names like #tag.
            return Header(None, sample.comments[0].start, b"", cells)
    return Header(None, first.start, b"", cells)
