"""Works out from a text table's sample where its rows start, and what its columns are called."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..columns import VERTEX_NAMES, any_by_name, known_ends, paired_ends
from ..model import ReadOptions, shown
from ..source import Source
from .sample import MAX_TITLE_LINES, Sample, common_width, is_number, is_sure_header, take_sample
from .tokenizer import BLANKS, Grid, Row, ragged_row, ragged_rows


class Layout(NamedTuple):
    grid: Grid
    names: list[str] | None
    rows: list[list[str]]  # The first ones.
    comments: str  # Those above the table.


def are_row_numbers(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(k) for k in range(base, base + len(cells))] for base in (0, 1))


def _text_of(source: Source, row: Row) -> str:
    return shown(source.data[row.start : min(row.stop, row.start + 300)].decode("utf-8", "replace"))


def _with_row_names(source: Source, options: ReadOptions, sample: Sample) -> list[Row]:
    """R's write.table gives the column of row names no heading."""
    first, below = sample.rows[0], sample.rows[1:]
    names = [row.cells[0] for row in below]
    if (
        options.header is False
        or len(first.cells) < 2
        or {len(row.cells) for row in below} != {len(first.cells) + 1}
        or any(map(is_number, first.cells))
        or len(set(names)) < len(names)
    ):
        return sample.rows
    is_heading = first.starts_quoted or known_ends(first.cells) or paired_ends(first.cells)
    is_named = below[0].starts_quoted or are_row_numbers(names)
    if not is_named or not (is_heading or sample.dialect.delimiter != BLANKS):
        return sample.rows
    if not (first.starts_quoted and below[0].starts_quoted):
        options.note(
            f"{source.name}: its header is one cell short, so column 1 is taken as row names; "
            "--source and --target choose columns by number"
        )
    return [first._replace(cells=["", *first.cells]), *below]


def _skip_titles(source: Source, options: ReadOptions, sample: Sample) -> list[Row]:
    """Drop the text above the table. A row of numbers is never a title."""
    rows = _with_row_names(source, options, sample)
    width, _ = common_width(rows)
    first = next((i for i, row in enumerate(rows[:MAX_TITLE_LINES]) if is_sure_header(row)), None)
    if first is None or any(all(map(is_number, row.cells[:2])) for row in rows[:first]):
        for first, row in enumerate(rows):
            filled = [cell for cell in row.cells if cell]
            is_full = len(filled) > 1 or (first == 0 and not row.cells[0] and width == 2)
            if (len(row.cells) == width and is_full) or all(map(is_number, filled)):
                break
        else:
            first = 0
        if len(rows[first].cells) != width:
            cause = ragged_row(sample.dialect, width, len(rows[first].cells))
            if sample.dialect.delimiter != BLANKS:
                cause += "; --format and --delimiter say how to read it"
            raise source.error(cause, rows[first].start)
    if first:
        options.note(
            f"{source.name}: {_text_of(source, rows[0])} does not fit the rows, so the table is "
            f"taken to start at line {source.line_at(rows[first].start)}; "
            "--delimiter or --format may change that"
        )
    return rows[first:]


def _guess_header(first: list[str], below: list[list[str]], is_csv: bool) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether that is beyond doubt."""
    columns = list(zip(*(cells for cells in below if len(cells) == len(first)), strict=True))
    numeric = [any(cells) and all(map(is_number, filter(None, cells))) for cells in columns]
    recurs = any(cell in first[:2] for cells in below for cell in cells[:2])
    if not first[0] and columns and all(columns[0]):  # The heading of an index, in pandas and R.
        return True, True
    if first == [str(k) for k in range(len(first))] and columns:  # pandas' default names.
        if not all(numeric[:2]):
            return not recurs, False
        return False, recurs or not is_csv or len(below) < 3
    if any(map(is_number, first)):
        is_above_numbers = len(numeric) > 1 and all(numeric[:2])
        is_header = is_above_numbers and not any(map(is_number, first[:2]))
        return is_header, not is_header
    if len(first) == 1 and first[0].casefold() in VERTEX_NAMES:
        return True, True
    is_named = known_ends(first) or paired_ends(first) or first[0].casefold() in VERTEX_NAMES
    is_sure = not recurs and any(numeric) and len(first) > 2 and bool(paired_ends(first))
    return not recurs and bool(any(numeric) or is_named), is_sure


def _is_underlined(rows: list[Row]) -> bool:
    """As Markdown and the SQL shells print a header."""
    rule = [cell for row in rows[1:2] for cell in row.cells if cell]
    return bool(rule) and all(re.fullmatch(r":?(-{3,}|={3,}):?|:-+:?|-+:", cell) for cell in rule)


def _has_header(
    source: Source, options: ReadOptions, rows: list[Row], is_csv: bool, is_expected: bool
) -> bool:
    if options.header is not None:
        return options.header
    is_implied = is_expected or any_by_name((options.source, options.target))
    if is_implied or is_sure_header(rows[0]) or _is_underlined(rows):
        return True
    is_header, is_sure = _guess_header(rows[0].cells, [row.cells for row in rows[1:]], is_csv)
    if not is_sure:
        taken, flag = ("a header", "--no-header") if is_header else ("data", "--header")
        options.note(
            f"{source.name}: line {source.line_at(rows[0].start)}, {_text_of(source, rows[0])}, "
            f"is taken as {taken}; {flag} changes that"
        )
    return is_header


def _check_not_tuples(source: Source, options: ReadOptions, rows: list[Row]) -> None:
    """A printed list of pairs would give names like '(1' and '2)'."""
    if options.delimiter is None and all(
        re.fullmatch(r"[(\[]+[^)\]]*", row.cells[0])
        and any(re.fullmatch(r"[^(\[]*[)\]]+,?", cell) for cell in row.cells[1:])
        for row in rows[len(rows) > 1 :]
    ):
        raise source.error(
            "its rows seem to be tuples in brackets; remove the brackets, or give --delimiter to "
            "keep them in the names",
            rows[0].start,
        )


def find_layout(
    source: Source, options: ReadOptions, min_width: int = 2, usual_names: list[str] | None = None
) -> Layout:
    """A first row of `usual_names`, as the other parts of a table have, is a header."""
    sample, size = take_sample(source, options, min_width), len(source.data)
    dialect, comments = sample.dialect, "\n".join(line.text for line in sample.comments[:100])
    if not sample.rows:
        return Layout(Grid(dialect, min_width, size, size), None, [], comments)
    is_column = min_width == 1 and all(len(row.cells) == 1 for row in sample.rows)
    rows = sample.rows if is_column else _skip_titles(source, options, sample)
    _check_not_tuples(source, options, rows)
    first, cells = rows[0], [row.cells for row in rows]
    grid = Grid(dialect, len(first.cells), first.start, size)
    is_usual = sorted(first.cells) == sorted(usual_names or [])
    is_usual |= min_width == 1 and first.cells[0].casefold() == "id"
    if _has_header(source, options, rows, dialect.delimiter == ord(","), is_usual):
        line = bytes(source.data[first.start : first.stop])
        is_distinct = not all(map(is_number, first.cells)) and not is_column
        height = 1 + _is_underlined(rows)
        grid = grid._replace(start=rows[height - 1].stop, header=line if is_distinct else b"")
        below = [row for row in cells[height:] if row != first.cells or not is_distinct]
        return Layout(grid, first.cells, below, comments)
    if sample.comments and first.start == sample.rows[0].start:
        line = sample.comments[-1].text.lstrip("#% \t").encode()
        found = ragged_rows(Source(source.name, line), dialect, 0, len(line)).decoded()
        words = found[0].cells if found else []
        if len(words) == grid.width and known_ends(words, sure=True):
            return Layout(grid, words, cells, comments)
        if any(map(is_number, words)) or not all(map(is_number, first.cells[:2])):
            grid = grid._replace(start=sample.comments[0].start)  # Some may be names like #tag.
    return Layout(grid, None, cells, comments)
