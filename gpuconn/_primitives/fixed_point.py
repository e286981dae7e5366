"""Weights as int64, whose sums are exact, and so the same in any order and on any device."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._devices import Array

_MAX_DECIMALS = 9


class FixedPoint(NamedTuple):
    """A weight is its unit times 2**exponent, over `divisor`."""

    units: NDArray[np.int64]
    divisor: int | None = None  # None for integers.
    exponent: int = 0

    def values_of(self, sums: Array) -> Array:
        if self.divisor is None:
            return sums
        half = self.exponent // 2  # A float may not hold the whole power.
        return sums.astype(np.float64) / self.divisor * 2.0**half * 2.0 ** (self.exponent - half)


def _too_large(name: str, limit: str) -> ValueError:
    return ValueError(f"the sums of {name} would overflow: their sizes add up to more than {limit}")


def _of_integers(values: NDArray[Any], name: str) -> FixedPoint:
    sizes = (
        values.astype(np.uint64)
        if values.dtype.kind in "bu"
        else abs(values.astype(np.int64)).view(np.uint64)
    )
    if (int((sizes >> 32).sum()) << 32) + int((sizes & 0xFFFFFFFF).sum()) >= 2**63:
        raise _too_large(name, "an int64 holds; give them as floats")
    return FixedPoint(values.astype(np.int64))


def fixed_point(values: NDArray[Any], name: str) -> FixedPoint:
    """Floats of a few decimal places stay exact. Others keep 62 bits of their total size."""
    if values.dtype.kind != "f":
        return _of_integers(values, name)
    if not (is_finite := np.isfinite(values)).all():
        at = int(is_finite.argmin())
        raise ValueError(f"{name}[{at}] is {'NaN' if np.isnan(values[at]) else values[at]}")
    with np.errstate(over="ignore"):
        wide = values.astype(np.float64)
        total = float(abs(wide).sum())
    if total == math.inf:
        raise _too_large(name, "a float64 holds")
    for divisor in (10**places for places in range(_MAX_DECIMALS + 1)):
        if total * divisor >= 2**52:
            break
        if all(
            np.array_equal(
                (np.rint(part * divisor) / divisor).astype(values.dtype), values[: part.size]
            )
            for part in (wide[:64], wide)
        ):
            return FixedPoint(np.rint(wide * divisor).astype(np.int64), divisor)
    exponent = math.frexp(total)[1] - 62
    return FixedPoint(np.rint(np.ldexp(wide, -exponent)).astype(np.int64), 1, exponent)
