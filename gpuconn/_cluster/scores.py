"""Which pairs pass a threshold. Scores and distances are compared in their own type."""

from __future__ import annotations

import decimal
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._devices import CPU, Array
from .._devices.arrays import move
from .._ids.arrow import (
    Values,
    as_numpy,
    decoded,
    family_of,
    is_arrow,
    is_decimal,
    text_array,
)
from .._ids.cells import Cells, Origin
from .._ids.placeholders import PLACEHOLDERS
from .._lazy import pa, pc
from .._messages import Note, Notify, quote_for_message
from .._primitives.thresholds import Threshold, checked_threshold, passing

_TRUTH_VALUES = {
    "true": "1",
    "t": "1",
    "yes": "1",
    "y": "1",
    "false": "0",
    "f": "0",
    "no": "0",
    "n": "0",
}


class Criterion(NamedTuple):
    """What a pair must meet to join."""

    column: int
    thresholds: dict[str, Threshold]  # By the suffix of their columns.
    is_distance: bool

    def passes(self, cells: Cells, scores: Values) -> list[Array]:
        """For each threshold, whether each row passes. A null or NaN passes none."""
        limits = self.thresholds.values()
        if not is_arrow(scores):
            if scores.ndim != 1 or scores.dtype.kind not in "biuf":
                raise TypeError(f"{cells.table}: {cells.label} must be a column of numbers")
            return [self._compared(scores, limit) for limit in limits]
        if scores.null_count == len(scores):
            return [np.zeros(len(scores), bool) for _ in limits]
        is_valid = as_numpy(scores.is_valid()) if scores.null_count else True
        if is_decimal(scores.type):
            return [self._decimals_compared(scores, limit) & is_valid for limit in limits]
        if family_of(scores.type) != "numbers" and scores.type != pa.bool_():
            row = int(np.argmax(is_valid))
            cause = (
                f"is {cells.value_at(row)!r}, which is not a number: the column holds {scores.type}"
            )
            raise cells.error(row, cause)
        if scores.null_count:
            scores = scores.fill_null(scores.drop_null()[0])
            return [self._compared(as_numpy(scores), limit) & is_valid for limit in limits]
        return [self._compared(as_numpy(scores), limit) for limit in limits]

    def _compared(self, scores: Array, threshold: Threshold) -> Array:
        return passing(scores, threshold, self.is_distance)

    def _decimals_compared(self, scores: pa.Array, threshold: Threshold) -> Array:
        sign = -1 if self.is_distance else 1
        with decimal.localcontext(prec=100):
            step = decimal.Decimal(1).scaleb(-scores.type.scale)
            most = step * (10**scores.type.precision - 1)
            exact = sign * decimal.Decimal(str(threshold))
            if exact > most:
                return np.zeros(len(scores), bool)
            limit = sign * max(exact, -most).quantize(step, decimal.ROUND_CEILING)
        compare = pc.less_equal if self.is_distance else pc.greater_equal
        return as_numpy(compare(scores, pa.scalar(limit, scores.type)).fill_null(False))


def thresholds_of(threshold: Any) -> dict[str, Threshold]:
    """Each threshold, by the suffix of its columns."""
    is_several = isinstance(threshold, Iterable) and getattr(threshold, "ndim", 1) == 1
    listed = list(threshold) if is_several and not isinstance(threshold, str) else [threshold]
    listed = [checked_threshold(one, "a number or a list of numbers") for one in listed]
    if not listed:
        raise ValueError("threshold is an empty list")
    return {f"_{one!s}" if is_several else "": one for one in listed}


def _as_floats(cells: pa.Array) -> pa.Array | None:
    try:
        return cells.cast(pa.float64())
    except pa.ArrowInvalid:
        return None


def _respelled(cells: Cells, note: Notify) -> pa.Array:
    """With nulls for placeholders, 1 and 0 for true and false, and points for decimal commas."""
    values = cells.values.cast(pa.large_string())
    is_missing = pc.is_in(values, text_array(["", *PLACEHOLDERS]))
    values = pc.if_else(is_missing, pa.nulls(1, values.type)[0], values)
    truth = pc.index_in(pc.utf8_lower(values), text_array(list(_TRUTH_VALUES)))
    values = pc.coalesce(text_array(list(_TRUTH_VALUES.values())).take(truth), values)
    commas = values.filter(pc.match_substring(values, ","))
    if len(commas) and pc.match_substring_regex(commas, r"^-?[1-9]\d{0,2},\d{3}$").false_count == 0:
        example = quote_for_message(commas[0].as_py())
        note(
            Note(
                cells.table, "the comma in {} is taken as a decimal one, not as thousands", example
            )
        )
    return pc.replace_substring(values, ",", ".")


def scores_of(cells: Cells, note: Notify) -> Values:
    """A file's text is read as numbers."""
    values = decoded(cells.values)
    if cells.origin == Origin.MEMORY or not is_arrow(values) or family_of(values.type) != "text":
        return values
    if (scores := _as_floats(values)) is not None:
        return scores
    if (scores := _as_floats(values := _respelled(cells.with_values(values), note))) is not None:
        return scores
    # The cells before `good` are all numbers, and those before `bad` are not.
    good, bad = 0, len(values)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (good, middle) if _as_floats(values[good:middle]) is None else (middle, bad)
    raise cells.error(
        good, f"is {quote_for_message(str(cells.value_at(good)))}, which is not a number"
    )


def as_weights(scores: Values) -> Array:
    """On the host, with any number in the place of a null. A decimal is its nearest float64."""
    if not is_arrow(scores):
        found = move(scores, CPU)
    elif is_decimal(scores.type):
        found = as_numpy(scores.cast(pa.string()).cast(pa.float64()))
    elif scores.null_count == len(scores):
        found = np.zeros(len(scores), np.uint8)
    else:
        found = as_numpy(scores.fill_null(scores.drop_null()[0]) if scores.null_count else scores)
    return found.astype(np.uint8) if found.dtype == bool else found
