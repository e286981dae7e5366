"""Writes named columns as CSV, TSV, Parquet or a NumPy structured array."""

import io
from collections.abc import Callable
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..arrow_types import arrow_table, as_written
from ..model import shown
from .output import suffix_of, whole_file

TABLE_SUFFIXES = (".csv", ".tsv", ".parquet", ".npy")

Columns = dict[str, Any]  # Arrays of NumPy or Arrow.

_ROWS_PER_BATCH = 1 << 20
# Apostrophes that are there already get one more, so that no two names become one.
_STARTS_FORMULA = r"^'*([\t\r]|\s*[=+\-@])"
_PLAIN_NUMBER = r"^-([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_NEEDS_QUOTES = r'[",;|\t\r\n]|^[#%\s]|\s$'


class Output(NamedTuple):
    path: str
    note: Callable[[str], None]
    guards_formulas: bool = True


def _guarded(column: Any, output: Output) -> Any:
    """An apostrophe in front stops a spreadsheet from running a cell as a formula."""
    import pyarrow as pa
    import pyarrow.compute as pc

    runs = pc.match_substring_regex(column, _STARTS_FORMULA)
    if not pc.any(runs).as_py():
        return column
    runs = pc.and_not(runs, pc.match_substring_regex(column, _PLAIN_NUMBER))
    if len(changed := column.filter(runs)):
        output.note(
            f"{output.path}: text like {shown(changed[0].as_py())} gets an apostrophe in front, so "
            "that no spreadsheet runs it; for a join, --no-formula-guard writes it unchanged"
        )
    quote, nothing = (pa.scalar(text, column.type) for text in ("'", ""))
    return pc.if_else(runs, pc.binary_join_element_wise(quote, column, nothing), column)


def write_rows(
    file: BinaryIO, columns: Columns, delimiter: str, guard: Output | None = None
) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    table, quoting = arrow_table(columns), "none"
    for i, column in enumerate(map(as_written, table.columns)):
        if column.type == pa.large_string():
            if pc.any(pc.match_substring_regex(column, _NEEDS_QUOTES)).as_py():
                quoting = "needed"
            column = column if guard is None else _guarded(column, guard)
        table = table.set_column(i, table.column_names[i], column)
    options = pyarrow.csv.WriteOptions(
        include_header=False, delimiter=delimiter, quoting_style=quoting
    )
    # Python does the writing, so that a closed pipe or Ctrl-C is seen between the batches.
    for batch in table.to_batches(_ROWS_PER_BATCH):
        text = io.BytesIO()
        pyarrow.csv.write_csv(batch, text, options)
        file.write(text.getbuffer())


def _write_npy(file: BinaryIO, columns: Columns) -> None:
    arrays = (
        v if isinstance(v, np.ndarray) else np.asarray(as_written(v)) for v in columns.values()
    )
    plain = [values.astype(str) if values.dtype == object else values for values in arrays]
    layout = [(name, values.dtype) for name, values in zip(columns, plain, strict=True)]
    np.save(file, np.rec.fromarrays(plain, layout), allow_pickle=False)


def _write_text(file: BinaryIO, columns: Columns, output: Output) -> None:
    """A `.txt` file is for programs, which take its first line as a comment."""
    import pyarrow as pa

    suffix, notes = suffix_of(output.path), list[str]()
    delimiter, is_plain = "," if suffix == ".csv" else "\t", suffix == ".txt"
    guard = output._replace(note=notes.append) if output.guards_formulas and not is_plain else None
    file.write(b"# " * is_plain)
    write_rows(file, {name: pa.array([name]) for name in columns}, delimiter, guard)
    write_rows(file, columns, delimiter, guard)
    for note in notes[:1]:
        output.note(note)


def write_table(output: Output, columns: Columns) -> None:
    suffix = suffix_of(output.path)
    with whole_file(output.path) as file:
        if suffix == ".npy":
            _write_npy(file, columns)
        elif suffix == ".parquet":
            import pyarrow.parquet

            pyarrow.parquet.write_table(arrow_table(columns), file)
        else:
            _write_text(file, columns, output)
