"""Turns a column of keys, or the columns of a compound key, into values that can be numbered."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._devices import CPU, Array, Text
from .._devices.arrays import device_of, move
from .._ids.arrow import Values, as_arrow, as_numpy, decoded, family_of, is_arrow, is_decimal
from .._ids.cells import Cells, Origin
from .._ids.composite import length_of, pack_parts, unpack_parts
from .._ids.placeholders import find_placeholders
from .._ids.rules import Encoded
from .._ids.spelling import ROUNDED, ROUNDING_WARNING
from .._lazy import pa, pc
from .._messages import Note, quote_for_message
from .._primitives import text

_WHOLE_FLOAT = r"^(0|-?[1-9]\d*)\.0+$"  # As pandas writes the integers of a column that has a gap.


class KeyValues(NamedTuple):
    """Values match only within one space."""

    space: str  # "integers", "fractions" or "text", which includes compound keys.
    values: Encoded
    rows: Array  # The row of each, or None if there is one for each row.


def _chosen(rows: Array, is_kept: Array) -> Array:
    (kept,) = is_kept.nonzero()
    return kept.astype(np.int32) if rows is None else rows[kept]


def _is_list(kind: pa.DataType) -> bool:
    return "list" in str(kind).partition("<")[0]


def _without_lists_or_gaps(keys: Values) -> tuple[Values, Array]:
    """Without nulls, NaN or empty text; and the row of each, if they have moved."""
    keys, rows = decoded(keys), None
    if not is_arrow(keys):
        width, keys = keys.size // len(keys), keys.ravel()
        if width != 1:
            rows = device_of(keys).xp.arange(keys.size, dtype=np.int32) // width
        if keys.dtype.kind != "f" or (is_kept := keys == keys).all():
            return keys, rows
        return keys[is_kept], _chosen(rows, is_kept)
    while _is_list(keys.type):
        lengths = as_numpy(keys.value_lengths().fill_null(as_arrow(np.zeros(1, np.int32))[0]))
        rows = np.repeat(np.arange(len(keys), dtype=np.int32) if rows is None else rows, lengths)
        keys = decoded(keys.flatten())
    keys = getattr(keys, "storage", keys)
    is_kept = ~as_numpy(keys.is_null(nan_is_null=True))
    if family_of(keys.type) in ("text", "bytes"):
        is_kept &= np.diff(text.from_arrow(keys := keys.cast(pa.large_binary())).offsets) > 0
    return (
        (keys, rows) if is_kept.all() else (keys.filter(as_arrow(is_kept)), _chosen(rows, is_kept))
    )


def _as_words(values: Array) -> Array:
    return values.view(np.int64) if values.dtype.itemsize == 8 else values


class KeyReader:
    """Reads the batches of one key, and remembers what it must say of them."""

    def __init__(self, note: Note) -> None:
        self._note = note
        self.kinds: tuple[str, ...] = ()  # What each part has held.
        self.has_huge = self.has_negative = False
        self.placeholders: dict[str, Counter[str]] = {}  # For each column, how often each has come.

    def read(self, parts: Sequence[Cells]) -> list[KeyValues]:
        found = [self._plain(cells, len(parts) > 1) for cells in parts]
        if any(len(values) == 0 for _, values, _ in found):
            return []
        kinds = tuple(kind for kind, _, _ in found)
        if self.kinds not in ((), kinds):
            raise parts[0].error(
                0, f"holds {' + '.join(kinds)}, after rows of {' + '.join(self.kinds)}"
            )
        self.kinds = kinds
        if len(parts) > 1:
            return self._compound(found, len(parts[0]))
        ((kind, values, rows),) = found
        if kind == "text":
            return [KeyValues("text", text.from_arrow(values), rows)]
        with device_of(values).activate():
            words, is_fraction = self._words(values)
            if is_fraction is None:
                return [KeyValues("integers", words, rows)]
            spaces = (("integers", ~is_fraction), ("fractions", is_fraction))
            return [
                KeyValues(space, words[mask], _chosen(rows, mask))
                for space, mask in spaces
                if mask.any()
            ]

    def _plain(self, cells: Cells, is_part: bool) -> tuple[str, Values, Array]:
        """Their kind, and the keys as Arrow's bytes or as numbers, with their rows."""
        given = decoded(cells.values)
        if is_part and (_is_list(given.type) if is_arrow(given) else given.ndim > 1):
            raise TypeError(
                f"{cells.table}: {cells.label} holds lists, which cannot be part of a compound key"
            )
        with (CPU if is_arrow(given) else device_of(given)).activate():
            keys, rows = _without_lists_or_gaps(given)
        if len(keys) == 0:
            return "", keys, rows
        if is_arrow(keys):
            if is_decimal(keys.type):
                keys = self._of_decimals(keys)
            if family_of(keys.type) in ("text", "bytes"):
                return "text", self._of_text(cells, keys), rows
            if pa.types.is_temporal(keys.type) and keys.type.bit_width <= 64:
                return str(keys.type), as_numpy(keys.view(f"int{keys.type.bit_width}")), rows
            if family_of(keys.type) is None and keys.type != pa.bool_():
                raise TypeError(
                    f"{cells.table}: {cells.label} holds {keys.type}, which cannot be a key"
                )
            keys = as_numpy(keys)
        if keys.dtype.kind == "f":
            with device_of(keys).activate():
                bits = np.finfo(keys.dtype).nmant + 1
                if ((abs(keys) >= 2.0**bits) & (abs(keys) < np.inf)).any():
                    self._note(
                        f"{cells.table}: {cells.label} holds floats of 2^{bits} or more, which "
                        "have "
                        "lost their last digits, so different keys may have become equal"
                    )
        return "numbers", keys, rows

    @staticmethod
    def _of_decimals(keys: pa.Array) -> pa.Array:
        """As text, in which the scale leaves no trace."""
        spelled = keys.cast(pa.large_string())
        return pc.replace_substring_regex(spelled, r"\.0+$|(\.\d*[1-9])0+$", r"\1")

    def _of_text(self, cells: Cells, keys: pa.Array) -> pa.Array:
        offsets, data = encoded = text.from_arrow(keys)
        counts = self.placeholders.setdefault(cells.label, Counter())
        counts.update({word: count for word, (_, count) in find_placeholders(encoded).items()})
        if cells.origin != Origin.TEXT:
            return keys
        # Looking at a few bytes first spares most columns the regular expressions.
        third_last = data[np.maximum(offsets[1:] - 3, 0)]
        if (third_last == ord("+")).any() and len(
            rounded := keys.filter(pc.match_substring_regex(keys, ROUNDED))
        ):
            example = quote_for_message(rounded[0].as_py().decode())
            self._note(f"{cells.table}: {cells.label} has keys like {example}; {ROUNDING_WARNING}")
        ends_in_zero = data[offsets[1:] - 1] == ord("0")
        if ends_in_zero.any() and (data[offsets[0] : offsets[-1]] == ord(".")).any():
            candidates = keys.filter(as_arrow(ends_in_zero))
            if len(floats := candidates.filter(pc.match_substring_regex(candidates, _WHOLE_FLOAT))):
                example = floats[0].as_py().decode()
                self._note(
                    f"{cells.table}: in {cells.label}, {example!r} is taken as the key "
                    f"{example.partition('.')[0]}"
                )
                return pc.replace_substring_regex(keys, _WHOLE_FLOAT, r"\1")
        return keys

    def _words(self, values: Array) -> tuple[Array, Array]:
        """Integers that are equal where the values are; and which are fractions, if any are.

        A whole float is the integer of its value, as it is among ids.
        """
        is_fraction = None
        if values.dtype.kind == "f":
            values = values.astype(np.float64)
            with np.errstate(invalid="ignore"):
                is_fraction = ~(abs(values) < 2.0**63) | (values % 1 != 0)
                whole = values.astype(np.int64)
            words = device_of(values).xp.where(is_fraction, values.view(np.int64), whole)
            return words, is_fraction if is_fraction.any() else None
        words = _as_words(values)
        is_unsigned = values.dtype == np.uint64
        if not (self.has_huge if is_unsigned else self.has_negative) and words.min() < 0:
            self.has_huge |= is_unsigned
            self.has_negative |= not is_unsigned
        return words, is_fraction

    def _compound(self, found: list[tuple[str, Values, Array]], count: int) -> list[KeyValues]:
        """Of the rows that have every part. A number takes two parts: its sort, and its word."""
        holders = [np.arange(count) if rows is None else move(rows, CPU) for _, _, rows in found]
        is_whole = np.bincount(np.concatenate(holders), minlength=count) == len(found)
        parts: list[Encoded] = []
        for (kind, values, _), rows in zip(found, holders, strict=True):
            is_kept = is_whole[rows]
            if kind == "text":
                parts.append(
                    text.from_arrow(values if is_kept.all() else values.filter(as_arrow(is_kept)))
                )
                continue
            values = move(values, CPU)[is_kept]
            words, is_fraction = (
                self._words(values) if values.size else (values.astype(np.int64), None)
            )
            sort = (
                (words < 0) * 2 * (values.dtype == np.uint64)
                if is_fraction is None
                else is_fraction
            )
            parts += [sort.astype(np.int64), words]
        packed = pack_parts(parts, [False] * len(parts))
        return [KeyValues("text", packed, _chosen(None, is_whole))] if length_of(packed) else []


def describe_key(value: Encoded, space: str, kinds: Sequence[str], is_unsigned: bool) -> str:
    """One value, for a note."""

    def plain(part: Encoded, sort: int) -> object:
        if isinstance(part, Text):
            return text.to_arrow(part, is_utf8=False)[0].as_py().decode(errors="replace")[:60]
        return move(part, CPU).view((np.int64, np.float64, np.uint64)[sort]).item()

    if len(kinds) == 1:
        return repr(plain(value, 1 if space == "fractions" else 2 * is_unsigned))
    are_text = [flag for kind in kinds for flag in ([True] if kind == "text" else [False, False])]
    parts = iter(unpack_parts(value, are_text))
    sorts = (0 if kind == "text" else int(next(parts)[0]) for kind in kinds)
    return repr(tuple(plain(next(parts), sort) for sort in sorts))
