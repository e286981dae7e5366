"""One column of keys: which records hold each value."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._devices import CPU, Array, Run
from .._devices.arrays import is_on_gpu, move
from .._io.arrow_types import decoded, family_of
from .._io.tables.table import Table
from .._primitives import labels, text, validate
from .._primitives.growing import GrowingArray
from .._primitives.numbering import IntegerNumbering, Numbering, TextNumbering

_LOOK_MISSING = ["NA", "N/A", "#N/A", "nan", "NaN", "null", "NULL", "None", "\\N"]


def _without_gaps(keys: Any) -> tuple[Any, Array | None]:
    """Arrow's keys without lists, nulls or empty ones; and their rows, if those have moved."""
    import pyarrow as pa
    import pyarrow.compute as pc

    keys, rows = decoded(keys), None
    while "list" in str(keys.type).partition("<")[0]:
        lengths = keys.value_lengths().fill_null(0).to_numpy()
        rows = np.repeat(np.arange(len(keys), dtype=np.int32) if rows is None else rows, lengths)
        keys = decoded(keys.flatten())
    keys = getattr(keys, "storage", keys)
    if family_of(keys.type) in ("text", "bytes"):
        keys = keys.cast(pa.large_binary())
        is_kept = pc.greater(pc.binary_length(keys), 0).fill_null(False)
    else:
        is_kept = pc.invert(keys.is_null(nan_is_null=True))
    if is_kept.false_count == 0:
        return keys, rows
    kept = np.flatnonzero(is_kept.to_numpy(zero_copy_only=False)).astype(np.int32)
    return keys.filter(is_kept), kept if rows is None else rows[kept]


def _as_words(values: Array) -> Array:
    """Integers that are equal where the values are."""
    if values.dtype.kind == "f":
        return (values.astype(np.float64) + 0.0).view(np.int64)  # The sum turns -0.0 into 0.0.
    return values.view(np.int64) if values.dtype.itemsize == 8 else values


class KeyColumn:
    def __init__(self, run: Run, table: Table, column: int, note: Callable[[str], None]) -> None:
        self._run, self._table, self._column, self._note = run, table, column, note
        self._numbering: Numbering | None = None
        self._kind = ""
        self._holders = GrowingArray(run, np.int32)
        self._has_noted = not table.is_untyped

    def unite(self, sets: Any, keys: Any, records: Array) -> None:
        """Unite each row's record with the others that have held one of its keys."""
        if (found := self._with_records(keys, records)) is None:
            return
        run, (encoded, records) = self._run, found
        if self._numbering is None:
            is_text = self._kind == "text"
            self._numbering = TextNumbering(Run(CPU)) if is_text else IntegerNumbering(run)
        numbers = move(self._numbering.add(encoded), run.device)
        sets.unite_by_keys(numbers, self._numbering.count, records, self._holders)

    def _with_records(self, keys: Any, records: Array) -> tuple[Any, Array] | None:
        """Every key, as int64 or Text, and the record of each."""
        if is_on_gpu(keys):
            width, keys = keys.size // len(keys), keys.ravel()
            rows = (
                None
                if width == 1
                else self._table.home.xp.arange(keys.size, dtype=np.int32) // width
            )
            if keys.dtype.kind == "f":
                (kept,) = (keys == keys).nonzero()
                keys, rows = keys[kept], (kept // width).astype(np.int32)
        else:
            self._note_missing(keys)
            keys, rows = _without_gaps(keys)
        if len(keys) == 0:
            return None
        if rows is not None:
            records = labels.gather(self._run, move(rows, self._run.device), records)
        kind, encoded = self._encode(keys)
        self._meet(kind)
        return encoded, records

    def _meet(self, kind: str) -> None:
        if self._kind not in ("", kind):
            raise self._table.error(self._column, 0, f"holds {kind}, after rows of {self._kind}")
        self._kind = kind

    def _encode(self, keys: Any) -> tuple[str, Any]:
        import pyarrow as pa

        if not is_on_gpu(keys):
            if pa.types.is_decimal(keys.type):
                keys = keys.cast(pa.large_string())
            if family_of(keys.type) in ("text", "bytes"):
                return "text", text.from_arrow(keys)
            if pa.types.is_temporal(keys.type) and keys.type.bit_width <= 64:
                keys = keys.view(f"int{keys.type.bit_width}")
            elif family_of(keys.type) is None and keys.type != pa.bool_():
                place = f"{self._table.name}: {self._table.label(self._column)}"
                raise TypeError(f"{place} holds {keys.type}, which cannot be a key")
            keys = keys.to_numpy(zero_copy_only=False)
        words = validate.as_dtype(self._run, move(_as_words(keys), self._run.device), np.int64)
        return "floats" if keys.dtype.kind == "f" else "integers", words

    def _note_missing(self, keys: Any) -> None:
        import pyarrow as pa
        import pyarrow.compute as pc

        if (
            not self._has_noted
            and len(found := keys.filter(pc.is_in(keys, pa.array(_LOOK_MISSING, keys.type)))) > 1
        ):
            self._has_noted = True
            self._note(
                f"{self._table.name}: {found[0].as_py()!r} in {self._table.label(self._column)} is "
                "taken as a key, and so joins its rows; an empty cell joins nothing"
            )
