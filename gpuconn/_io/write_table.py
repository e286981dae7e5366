"""Writes named columns as CSV, TSV, Parquet or a NumPy structured array."""

import io
import uuid
from typing import Any, BinaryIO

import numpy as np

from .output import suffix_of, whole_file

TABLE_SUFFIXES = (".csv", ".tsv", ".parquet", ".npy")

Columns = dict[str, Any]  # Arrays of NumPy or Arrow.

_ROWS_PER_BATCH = 1 << 20
_STARTS_FORMULA = r"^[\t\r]|^\s*[=+\-@]"
_PLAIN_NUMBER = r"^-[0-9]+(\.[0-9]+)?$"


def _arrow_table(columns: Columns) -> Any:
    import pyarrow as pa

    return pa.table(
        {
            name: pa.array(values, pa.string() if values.dtype == object else None)
            if isinstance(values, np.ndarray)
            else values
            for name, values in columns.items()
        }
    )


def as_written(column: Any) -> Any:
    """Bytes in hexadecimal, and UUIDs in their usual form."""
    import pyarrow as pa

    if column.type == pa.uuid():
        return pa.array(
            [str(uuid.UUID(bytes=raw)) for raw in column.cast(pa.binary(16)).to_pylist()],
            pa.string(),
        )
    if "binary" in str(column.type):
        return pa.array([raw.hex() for raw in column.to_pylist()], pa.large_string())
    return column.cast(pa.large_string()) if "string" in str(column.type) else column


def _kept_as_text(column: Any) -> Any:
    """An apostrophe in front stops a spreadsheet from running a cell as a formula."""
    import pyarrow as pa
    import pyarrow.compute as pc

    quote, nothing = (pa.scalar(text, column.type) for text in ("'", ""))
    runs = pc.and_not(
        pc.match_substring_regex(column, _STARTS_FORMULA),
        pc.match_substring_regex(column, _PLAIN_NUMBER),
    )
    return pc.if_else(runs, pc.binary_join_element_wise(quote, column, nothing), column)


def write_rows(file: BinaryIO, columns: Columns, delimiter: str) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    table, quoting = _arrow_table(columns), "none"
    for i, column in enumerate(map(as_written, table.columns)):
        if column.type in (pa.string(), pa.large_string()):
            table = table.set_column(i, table.column_names[i], _kept_as_text(column))
            if pc.any(pc.match_substring_regex(column, r'[",;\t\r\n]|^[#%\s]|\s$')).as_py():
                quoting = "needed"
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


def write_table(path: str, columns: Columns) -> None:
    suffix = suffix_of(path)
    with whole_file(path) as file:
        if suffix == ".npy":
            _write_npy(file, columns)
        elif suffix == ".parquet":
            import pyarrow.parquet

            pyarrow.parquet.write_table(_arrow_table(columns), file)
        else:
            delimiter = "\t" if suffix == ".tsv" else ","
            file.write(f"{delimiter.join(columns)}\n".encode())
            write_rows(file, columns, delimiter)
