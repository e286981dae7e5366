"""A workbook's sheet as CSV, so that the rules for text tables hold for it, with rows for lines."""

import csv
import io
import warnings
from typing import Any

from ..archives import View, zip_members
from ..model import FileError, ReadOptions, check_unpacked, library, listed, unpacked_limit
from ..source import Source

_EXACT_BELOW = 1e15  # Excel keeps 15 digits.
_MAX_ROWS = 1 << 20


def _rows_of(name: str, sheet: Any) -> list[list[Any]]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows: list[list[Any]] = []
    cells, limit = 0, unpacked_limit()
    for values in sheet.iter_rows(values_only=True):
        row = [
            int(v) if isinstance(v, float) and v.is_integer() and abs(v) < _EXACT_BELOW else v
            for v in values
        ]
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        check_unpacked(name, 8 * (cells := cells + len(row)), limit)
        if len(rows) > _MAX_ROWS:
            raise FileError(name, f"a sheet has more than Excel's {_MAX_ROWS:,} rows")
    return rows


def _chosen_rows(source: Source, book: Any, options: ReadOptions) -> list[list[Any]]:
    titles = [sheet.title for sheet in book.worksheets]
    if options.member is not None:
        if options.member not in titles:
            raise source.error(f"{options.member!r} is not one of its sheets: {listed(titles)}")
        return _rows_of(source.name, book[options.member])
    sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    for sheet in sorted(sheets, key=lambda sheet: sheet.title.casefold() not in ("edges", "links")):
        if any(rows := _rows_of(source.name, sheet)):
            if others := [title for title in titles if title != sheet.title]:
                options.note(
                    f"{source.name}: the sheet {sheet.title!r} is read, and not {listed(others)}; "
                    "--member changes that"
                )
            return rows
    raise source.error("its sheets are empty")


def as_csv(source: Source, options: ReadOptions) -> Source:
    library(source.name, "defusedxml", "xlsx")  # With it, openpyxl expands no entity.
    openpyxl = library(source.name, "openpyxl", "xlsx")
    limit = unpacked_limit()
    check_unpacked(source.name, sum(size for size, _ in zip_members(source).values()), limit)
    # It warns of the styles and charts that it passes over.
    warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
    try:
        book = openpyxl.load_workbook(View(source), True, data_only=True, keep_links=False)
        rows = _chosen_rows(source, book, options)
    except (FileError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise source.error(f"the workbook is damaged: {error.__cause__ or error}") from error
    if any(isinstance(v, int | float) and abs(v) >= _EXACT_BELOW for row in rows for v in row):
        options.note(f"{source.name}: Excel keeps 15 digits, so longer ids may have become equal")
    width, text = max(map(len, rows), default=0), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(row + [None] * (width - len(row)) if row else [])
        check_unpacked(source.name, text.tell(), limit)
    return Source(source.name, text.getvalue().encode())
