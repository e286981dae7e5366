"""Writes named columns as CSV, TSV, Parquet or a NumPy structured array."""

from __future__ import annotations

import io
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np

from ..._ids.arrow import Values, arrow_table, as_written, text_array
from ..._lazy import pa, pc
from ..._messages import Note, quote_for_message
from ..._sources.output import suffix_of, whole_file
from ..._tables import formula_guard

TABLE_SUFFIXES = (".csv", ".tsv", ".parquet", ".npy")

Columns: TypeAlias = "dict[str, Values]"

_ROWS_PER_BATCH = 1 << 20
_NEEDS_QUOTES = r'[",;|\t\r\n]|^[#%\s]|\s$'


class Output(NamedTuple):
    path: str
    note: Note
    guards_formulas: bool = True


def _flattened(columns: Columns) -> Columns:
    """Each part of a composite id becomes a column, such as `id.side`."""
    table = arrow_table(columns).flatten()
    return dict(zip(table.column_names, table.columns, strict=True))


def write_rows(
    file: BinaryIO, columns: Columns, delimiter: str, guard: Output | None = None
) -> None:
    import pyarrow.csv

    table, quoting = arrow_table(columns), "none"
    for i, column in enumerate(map(as_written, table.columns)):
        if column.type == pa.large_string():
            if pc.any(pc.match_substring_regex(column, _NEEDS_QUOTES)).as_py():
                quoting = "needed"
            column, changed = (column, None) if guard is None else formula_guard.guard(column)
            if guard is not None and changed is not None:
                guard.note(
                    f"{guard.path}: text like {quote_for_message(changed)} gets an apostrophe in "
                    "front, so that no spreadsheet runs it; for a join, --no-formula-guard writes "
                    "it unchanged"
                )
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
    arrays = (np.asarray(as_written(values)) for values in columns.values())
    plain = [values.astype(str) if values.dtype == object else values for values in arrays]
    layout = [(name, values.dtype) for name, values in zip(columns, plain, strict=True)]
    np.save(file, np.rec.fromarrays(plain, layout), allow_pickle=False)


def _write_text(file: BinaryIO, columns: Columns, output: Output) -> None:
    """A `.txt` file is for programs, which take its first line as a comment."""
    suffix, notes = suffix_of(output.path), list[str]()
    delimiter, is_plain = "," if suffix == ".csv" else "\t", suffix == ".txt"
    guard = output._replace(note=notes.append) if output.guards_formulas and not is_plain else None
    file.write(b"# " * is_plain)
    write_rows(file, {name: text_array([name]) for name in columns}, delimiter, guard)
    write_rows(file, columns, delimiter, guard)
    for note in notes[:1]:
        output.note(note)


def write_table(output: Output, columns: Columns) -> None:
    suffix = suffix_of(output.path)
    with whole_file(output.path) as file:
        if suffix == ".npy":
            _write_npy(file, _flattened(columns))
        elif suffix == ".parquet":
            import pyarrow.parquet

            pyarrow.parquet.write_table(arrow_table(columns), file)
        else:
            _write_text(file, _flattened(columns), output)
