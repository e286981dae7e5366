"""Writes named columns as CSV, TSV, Parquet or a NumPy structured array."""

from __future__ import annotations

import io
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np

from ..._ids.arrow import Values, arrow_table, as_written, text_array
from ..._lazy import pa, pc
from ..._messages import Note, Notify, quote_for_message
from ..._sources.output import suffix_of, whole_file
from ..._tables import formula_guard

TABLE_SUFFIXES = (".csv", ".tsv", ".parquet", ".npy")

Columns: TypeAlias = "dict[str, Values]"

_ROWS_PER_BATCH = 1 << 20
_BLANK = r"[\t-\r\x1c-\x1f\x85\p{Z}\x{feff}]"  # What a reader trims from a bare cell.
_NEEDS_QUOTES = rf'[",;|\t\r\n]|^[#%]|^{_BLANK}|{_BLANK}$'
_MAX_NPY_PADDING = 10  # Times the text's own length,
_MIN_NOTED_NPY_BYTES = 1 << 22  # in a column that takes this much.


class Output(NamedTuple):
    path: str
    note: Notify
    guards_formulas: bool = True


def _flattened(columns: Columns) -> Columns:
    """Each part of a composite id becomes a column, such as `id.side`."""
    table = arrow_table(columns).flatten()
    return dict(zip(table.column_names, table.columns, strict=True))


def write_rows(
    file: BinaryIO, columns: Columns, delimiter: str, guard: Output | None = None
) -> None:
    import pyarrow.csv

    written, quoting = [], "none"
    for column in map(as_written, arrow_table(columns).columns):
        if column.type == pa.large_string():
            if pc.any(pc.match_substring_regex(column, _NEEDS_QUOTES)).as_py():
                quoting = "needed"
            column, changed = (column, None) if guard is None else formula_guard.guard(column)
            if guard is not None and changed is not None:
                guard.note(
                    Note(
                        guard.path,
                        "text like {} gets an apostrophe in front, so that no spreadsheet runs it",
                        quote_for_message(changed),
                        remedy="for a join, {formula_guard=False} writes it unchanged",
                    )
                )
        written.append(column)
    table = pa.table(written, list(columns))
    options = pyarrow.csv.WriteOptions(
        include_header=False, delimiter=delimiter, quoting_style=quoting
    )
    # Python does the writing, so that a closed pipe or Ctrl-C is seen between the batches.
    for batch in table.to_batches(_ROWS_PER_BATCH):
        text = io.BytesIO()
        pyarrow.csv.write_csv(batch, text, options)
        file.write(text.getbuffer())


def _note_padding(output: Output, name: str, values: pa.ChunkedArray) -> None:
    """NumPy gives every cell of text four bytes for each character of the longest."""
    if values.type != pa.large_string() or not values.nbytes:
        return
    size = 4 * len(values) * (pc.max(pc.utf8_length(values)).as_py() or 0)
    if size > max(_MIN_NOTED_NPY_BYTES, 4 * _MAX_NPY_PADDING * values.nbytes):
        kind = "each cell of {} is padded to the longest, so that column takes {:,} MB"
        remedy = ".parquet and .csv have no padding"
        output.note(Note(output.path, kind, name, size // 10**6, remedy=remedy))


def _write_npy(file: BinaryIO, columns: Columns, output: Output) -> None:
    for name, values in columns.items():
        _note_padding(output, name, as_written(values))
    arrays = (np.asarray(as_written(values)) for values in columns.values())
    plain = [values.astype(str) if values.dtype == object else values for values in arrays]
    layout = [(name, values.dtype) for name, values in zip(columns, plain, strict=True)]
    np.save(file, np.rec.fromarrays(plain, layout), allow_pickle=False)


def _write_text(file: BinaryIO, columns: Columns, output: Output) -> None:
    """A `.txt` file is for programs, which take its first line as a comment."""
    suffix, notes = suffix_of(output.path), list[Note]()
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
            _write_npy(file, _flattened(columns), output)
        elif suffix == ".parquet":
            import pyarrow.parquet

            pyarrow.parquet.write_table(arrow_table(columns), file)
        else:
            _write_text(file, _flattened(columns), output)
