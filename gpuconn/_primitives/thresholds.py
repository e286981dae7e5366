"""Compares numbers with a threshold, in the numbers' own type."""

import decimal
import math
import numbers
from typing import Any, TypeAlias

import numpy as np

from .._devices import CPU, Array
from .._devices.arrays import as_array, is_tensor, move

Threshold: TypeAlias = Any  # A real number or a decimal, of any library.


def checked_threshold(value: Any, allowed: str = "a number") -> Threshold:
    if is_tensor(value) or isinstance(value, np.ndarray):
        value = move(as_array(value), CPU)[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real | decimal.Decimal):
        raise TypeError(f"threshold must be {allowed}, not {value!r}")
    if value != value:
        raise ValueError("threshold must be a number, not NaN")
    return value


def passing(values: Array, threshold: Threshold, is_upper_bound: bool) -> Array:
    """Whether each is at most the threshold, or else at least. NaN is neither."""
    if values.dtype.kind == "f":
        with np.errstate(over="ignore"):
            limit = values.dtype.type(threshold)
        return values <= limit if is_upper_bound else values >= limit
    values = values.view(np.uint8) if values.dtype.kind == "b" else values
    least, most = np.iinfo(values.dtype).min, np.iinfo(values.dtype).max
    if isinstance(threshold, np.generic):
        threshold = threshold.item()  # NumPy would compare a large integer as a float.
    if is_upper_bound:
        return values < least if threshold < least else values <= math.floor(min(threshold, most))
    return values > most if threshold > most else values >= math.ceil(max(threshold, least))
