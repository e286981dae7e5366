"""A workbook's sheet as CSV, so that the rules for text tables hold for it, with rows for lines."""

import csv
import io
import re
import warnings
from typing import Any, TypeAlias

from .._messages import InputError, Note, import_extra, list_for_message
from .._sources.archives import zip_members
from .._sources.memory import check_unpacked, unpacked_limit
from .._sources.source import Source
from .column_names import holds_names
from .options import Reading

Sheet: TypeAlias = Any  # openpyxl declares no types.
Rows: TypeAlias = list[list[object]]

_EXACT_BELOW = 1e15  # Excel keeps 15 digits.
_MAX_ROWS = 1 << 20
# A cell with a formula and no value. One whose value is empty text says so by t="str".
_UNSAVED = re.compile(
    rb'<(?:\w+:)?c (?![^>]*t="str")[^>]*?r="(\w+)"[^>]*+>\s*+'
    rb"<(?:\w+:)?f\b[^<]*+(?:</(?:\w+:)?f>)?\s*+"
    rb"(?:<(?:\w+:)?v ?/>|<v></v>)?\s*+</(?:\w+:)?c>"
)


def _rows_of(name: str, sheet: Sheet) -> Rows:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows: Rows = []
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
            raise InputError(name, f"a sheet has more than Excel's {_MAX_ROWS:,} rows")
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _is_table(rows: Rows, reading: Reading) -> bool:
    """A cover sheet has a few lines of prose, and not the columns that were asked for."""
    if asked := reading.asked_names:
        return any(holds_names(list(map(str, row)), asked) for row in rows[:100])
    return any(sum(cell is not None for cell in row) >= 2 - reading.holds_records for row in rows)


def _chosen_sheet(source: Source, sheets: list[Sheet], reading: Reading) -> tuple[Sheet, Rows]:
    titles = [sheet.title for sheet in sheets]
    if reading.options.member is not None:
        if reading.options.member not in titles:
            raise source.error(
                f"{reading.options.member!r} is not one of its sheets: {list_for_message(titles)}"
            )
        sheets = [sheets[titles.index(reading.options.member)]]
    likely = (
        ("nodes", "vertices", "records") if reading.holds_records else ("edges", "links", "pairs")
    )
    sheets = sorted(
        sheets, key=lambda one: (one.title.casefold() not in likely, one.sheet_state != "visible")
    )
    chosen = None
    for sheet in sheets:
        rows = _rows_of(source.name, sheet)
        if (is_table := _is_table(rows, reading)) or (
            chosen is None and (rows or reading.options.member)
        ):
            chosen = sheet, rows
        if is_table:
            break
    if chosen is None:
        raise source.error("its sheets are empty")
    if len(sheets) > 1:
        others = list_for_message([title for title in titles if title != chosen[0].title])
        reading.note(
            Note(
                source.name,
                "the sheet {!r} is read, and not {}",
                chosen[0].title,
                others,
                remedy="{member=} changes that",
            )
        )
    return chosen


def _note_unsaved_formulas(source: Source, sheet: Sheet, reading: Reading) -> None:
    _, contents = zip_members(source)[sheet._worksheet_path]
    if found := _UNSAVED.search(contents()):
        reading.note(
            Note(
                source.name,
                "the formula in {} has no saved value, so it and any others like it are taken "
                "as empty",
                found[1].decode(),
                remedy="open the workbook in a spreadsheet and save it",
            )
        )


def as_csv(source: Source, reading: Reading) -> Source:
    import_extra(source.name, "defusedxml", "xlsx")  # With it, openpyxl expands no entity.
    openpyxl = import_extra(source.name, "openpyxl", "xlsx")
    limit = unpacked_limit()
    check_unpacked(source.name, sum(size for size, _ in zip_members(source).values()), limit)
    # It warns of the styles and charts that it passes over.
    warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
    try:
        book = openpyxl.load_workbook(source.as_file(), True, data_only=True, keep_links=False)
        sheet, rows = _chosen_sheet(source, book.worksheets, reading)
        _note_unsaved_formulas(source, sheet, reading)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise source.error(f"the workbook is damaged: {error.__cause__ or error}") from error
    if any(isinstance(v, int | float) and abs(v) >= _EXACT_BELOW for row in rows for v in row):
        reading.note(
            Note(source.name, "Excel keeps 15 digits, so longer ids may have become equal")
        )
    width, text = max(map(len, rows), default=0), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(row + [None] * (width - len(row)))
        check_unpacked(source.name, text.tell(), limit)
    return Source(source.name, text.getvalue().encode())
