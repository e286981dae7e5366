"""Which pairs pass a threshold. Scores are compared in their own type."""

import decimal
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._devices import Array
from .._devices.arrays import is_on_gpu
from .._io.arrow_types import decoded, family_of
from .._io.model import shown
from .._io.tables.table import Table

_MISSING = ["", "NA", "N/A", "#N/A", "null", "NULL", "None", "\\N"]  # In a text file.


def thresholds_of(threshold: Any) -> dict[str, Any]:
    """Each threshold, by the suffix of its columns."""
    is_several = isinstance(threshold, Iterable) and getattr(threshold, "ndim", 1) == 1
    listed = list(threshold) if is_several and not isinstance(threshold, str) else [threshold]
    for one in listed:
        if isinstance(one, bool) or not isinstance(one, (numbers.Real, decimal.Decimal)):
            raise TypeError(f"threshold must be a number or a list of numbers, not {one!r}")
        if one != one:
            raise ValueError("threshold must be a number, not NaN")
    if not listed:
        raise ValueError("threshold is an empty list")
    return {f"_{one!s}" if is_several else "": one for one in listed}


def _parsed(table: Table, column: int, cells: Any) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    def parse(values: Any) -> Any:
        if table.has_decimal_commas:
            values = pc.replace_substring(values, ",", ".")
        try:
            return values.cast(pa.float64())
        except pa.ArrowInvalid:
            return None

    if (scores := parse(cells)) is not None:
        return scores
    cells = pc.if_else(pc.is_in(cells, pa.array(_MISSING, cells.type)), None, cells)
    if (scores := parse(cells)) is not None:
        return scores
    # The cells before `good` are all numbers, and those before `bad` are not.
    good, bad = 0, len(cells)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (good, middle) if parse(cells[good:middle]) is None else (middle, bad)
    raise table.error(column, good, f"is {shown(cells[good].as_py())}, which is not a number")


def _at_least(scores: Array, threshold: Any) -> Array:
    if scores.dtype.kind == "f":
        with np.errstate(over="ignore"):
            return scores >= scores.dtype.type(threshold)
    scores = scores.view(np.uint8) if scores.dtype.kind == "b" else scores
    limits = np.iinfo(scores.dtype)
    if threshold > limits.max:
        return scores > limits.max
    return scores >= math.ceil(max(threshold, limits.min))


def _decimals_at_least(scores: Any, threshold: Any) -> Array:
    import pyarrow as pa
    import pyarrow.compute as pc

    with decimal.localcontext(prec=100):
        step = decimal.Decimal(1).scaleb(-scores.type.scale)
        limit, exact = step * (10**scores.type.precision - 1), decimal.Decimal(str(threshold))
        if exact > limit:
            return np.zeros(len(scores), bool)
        least = max(exact, -limit).quantize(step, decimal.ROUND_CEILING)
    passes = pc.greater_equal(scores, pa.scalar(least, scores.type))
    return passes.fill_null(False).to_numpy(zero_copy_only=False)


def passing(table: Table, column: int, scores: Any, thresholds: Iterable[Any]) -> list[Array]:
    """For each threshold, whether each row passes. A null or NaN passes none."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if is_on_gpu(scores):
        if scores.ndim != 1 or scores.dtype.kind not in "biuf":
            raise TypeError(f"{table.name}: {table.label(column)} must be a column of numbers")
        return [_at_least(scores, one) for one in thresholds]
    scores = _parsed(table, column, scores) if table.is_untyped else decoded(scores)
    if scores.null_count == len(scores):
        return [np.zeros(len(scores), bool) for _ in thresholds]
    if pa.types.is_decimal(scores.type):
        return [_decimals_at_least(scores, one) for one in thresholds]
    if family_of(scores.type) != "numbers" and scores.type != pa.bool_():
        row = pc.index(scores.is_valid(), True).as_py()
        cause = f"is {scores[row].as_py()!r}, which is not a number: the column holds {scores.type}"
        raise table.error(column, row, cause)
    if not scores.null_count:
        return [_at_least(scores.to_numpy(zero_copy_only=False), one) for one in thresholds]
    is_valid = scores.is_valid().to_numpy(zero_copy_only=False)
    filled = scores.fill_null(pa.scalar(0).cast(scores.type)).to_numpy(zero_copy_only=False)
    return [_at_least(filled, one) & is_valid for one in thresholds]
