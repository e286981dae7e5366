"""Finds how a text table is cut into cells: its delimiter, its quotes and its comments."""

import re

from ..._ids.spelling import is_number
from ..._messages import Note
from ..._sources.source import Source
from ..column_names import ends_with_id, holds_names, id_columns
from ..options import Reading
from .header import is_header_like
from .sample import MAX_TITLE_LINES, Sample, common_width, is_sure_header
from .tokenizer import BLANKS, Comments, Dialect, Row

_TAB = ord("\t")
_UNSPLIT = 0x1F  # A control character, as the delimiter of a table of one column.
_PUNCTUATION = tuple(map(ord, "\t;,|"))  # The earlier is less likely to lie inside a cell.
_DELIMITER_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "blanks": " "}
_TUPLES = re.compile(r"\s*+\([^()]*+\)+(?:\s*+([;,|])\s*+|(\t)\s*+|\s++)\(")
_QUOTED_CELL = re.compile(r'(?<![^\s;,|])"[^"]*+"(?![^\s;,|])')


def _delimiter_code(source: Source, word: str) -> int:
    delimiter = _DELIMITER_WORDS.get(word, word)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise source.error(f"the delimiter must be one ASCII character, not {delimiter!r}")
    return BLANKS if delimiter == " " else ord(delimiter)


def _best_delimiter(sample: Sample, plain: Dialect, reading: Reading) -> int:
    lines = [
        _QUOTED_CELL.sub("", line.text) if plain.has_quotes else line.text for line in sample.lines
    ]
    allowed = (code for code in _PUNCTUATION if chr(code) != reading.options.list_separator)
    present = [code for code in allowed if any(chr(code) in line for line in lines)]
    rows = {
        code: sample.rows(plain._replace(delimiter=code), bool(present))
        for code in (*present, BLANKS)
    }
    fits = {code: common_width(found)[1] for code, found in rows.items()}
    for code in present:
        if code != _TAB and any(map(is_sure_header, rows[code][:MAX_TITLE_LINES])):
            return code
    # Blanks turn up in names and titles, so they win only where punctuation is the exception.
    best = max(present, key=fits.__getitem__, default=BLANKS)
    if present and rows[best] and is_header_like(top := rows[best][0].cells, reading):
        short = sum(1 < len(row.cells) <= len(top) for row in rows[best])
        fits[best] = max(fits[best], short)  # Under a header, a row may lack its last cells.
    is_tabbed_unevenly = best == _TAB and fits[best] < fits[BLANKS] == len(rows[BLANKS])
    before, _, after = sample.lines[-1].text.partition(chr(best)) if present else ("", "", "")
    is_in_attributes = before.count("{") > before.count("}") and "}" in after
    if 2 * fits[best] < max(1, fits[BLANKS]) or is_tabbed_unevenly or is_in_attributes:
        return BLANKS
    first_cells = [cell for row in rows[BLANKS][-3:] for cell in row.cells[:2]]
    are_numbers = all(is_number(cell) and chr(best) not in cell for cell in first_cells)
    if fits[BLANKS] >= fits[best] and best != _TAB and are_numbers:
        return BLANKS  # The punctuation is in a later column, as a decimal comma may be.
    if rivals := [code for code in present if code != best and fits[code] == fits[best]]:
        reading.note(
            Note(
                sample.source.name,
                "cells are split at {!r}, not {!r}",
                chr(best),
                chr(rivals[0]),
                remedy="{delimiter=} changes that",
            )
        )
    return best


def _is_one_column(sample: Sample, dialect: Dialect, reading: Reading) -> bool:
    """Of records, whose one column may hold what would otherwise be a delimiter."""
    rows = sample.rows(dialect)
    if not rows or len(rows[0].cells) > 1:
        is_even = len({len(row.cells) for row in rows}) == 1
        has_numbers = 2 * sum(any(map(is_number, row.cells[:-1])) for row in rows) > len(rows)
        return dialect.delimiter == BLANKS and not (is_even or has_numbers)
    top, asked = rows[0].cells, reading.asked_names
    if id_columns(top) or (asked and holds_names(top, asked)):
        return True
    # What stands alone above a header is a title.
    if any(
        len(row.cells) > 1 and is_header_like(row.cells, reading) for row in rows[:MAX_TITLE_LINES]
    ):
        return False
    is_whole = sum(len(row.cells) == 1 for row in rows) > 1 and dialect.delimiter != BLANKS
    return (
        is_whole
        or ends_with_id(top[0])
        or not any(is_number(c) for r in rows for c in r.cells[:-1])
    )


def detect_delimiter(sample: Sample, reading: Reading) -> Dialect:
    plain = Dialect(BLANKS, sample.comment_rule, reading.options.quotes is not False)
    plain = plain._replace(keeps_quoted_blanks=reading.is_own_result)
    given, source = reading.options.delimiter or sample.declared_delimiter, sample.source
    found = [_TUPLES.match(line.text) for line in sample.lines[len(sample.lines) > 1 :]]
    if found and all(found) and found[0] is not None:  # Coordinates, as NetworkX writes them.
        code = _delimiter_code(source, given or found[0][1] or found[0][2] or " ")
        return plain._replace(delimiter=code, has_brackets=True)
    if given is not None or reading.options.delimiter is not None:
        return plain._replace(delimiter=_delimiter_code(source, given or ""))
    dialect = plain._replace(delimiter=_best_delimiter(sample, plain, reading))
    is_unsplit = reading.holds_records and _is_one_column(sample, dialect, reading)
    return plain._replace(delimiter=_UNSPLIT) if is_unsplit else dialect


def detect_quotes(sample: Sample, dialect: Dialect, reading: Reading) -> Dialect:
    source, rows = sample.source, sample.rows(dialect)
    if dialect.has_quotes and (escaped := [line for line in sample.lines if '\\"' in line.text]):
        other = sample.rows(with_escapes := dialect._replace(has_escapes=True))
        fits = [
            (common_width(one)[1], -sum(r.has_stray_quote for r in one)) for one in (rows, other)
        ]
        if fits[1] >= fits[0] and not any(
            '""' in line.text.replace('\\"', "").replace(',""', "") for line in escaped
        ):
            reading.note(
                Note(
                    source.name,
                    "a backslash is taken to escape the quote after it",
                    line=source.line_at(escaped[0].start),
                )
            )
            dialect, rows = with_escapes, other
    stray = next((row for row in rows if row.has_stray_quote), None)
    if stray and dialect.delimiter == _TAB and reading.options.quotes is None:
        reading.note(
            Note(
                source.name,
                "text follows a closing quote, so quotes are taken as part of the names",
                remedy="{quotes=True} changes that",
                line=source.line_at(stray.start),
            )
        )
        return dialect._replace(has_quotes=False)
    return dialect


def detect_comments(
    sample: Sample, dialect: Dialect, reading: Reading
) -> tuple[Dialect, list[Row]]:
    """Whether a line that begins with # or % may be a row; and the sample's rows."""
    rows = sample.rows(dialect)
    if sample.comment_rule == Comments.IF_RAGGED:
        rows = [row for row in rows if len(row.cells) > 1 or reading.holds_records]
        are_tags = any(cell[:1] in "#%" for row in rows for cell in row.cells[1:2])
        return dialect, rows if are_tags or dialect.delimiter != BLANKS else []
    are_tags = any(cell.startswith(("#", "%")) for row in rows for cell in row.cells[1:2])
    if reading.options.comments is not None or (dialect.delimiter == BLANKS and not are_tags):
        return dialect, rows
    are_numbers = bool(rows) and all(is_number(row.cells[0]) for row in rows[1:] or rows)
    rule = Comments.AMONG_NUMBERS if are_numbers and not are_tags else Comments.IF_RAGGED
    return dialect._replace(comments=rule), rows
