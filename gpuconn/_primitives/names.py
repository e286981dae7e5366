"""The array of a graph's names: integers on its device, or anything else on the host."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._devices import CPU, NONE, Array, Device, Run
from .._devices.arrays import as_array, device_of, is_tensor, move
from . import labels, validate


def placed(names: Array, device: Device) -> Array:
    """Integers go to the device, and other names stay on the host."""
    return move(names, device) if names is not None and names.dtype.kind in "iu" else names


def select(run: Run, names: Array, ids: Array) -> Array:
    return names[run.fetch(ids) if isinstance(names, np.ndarray) else ids]


def names_at(names: Array, count: int, positions: Any) -> Array:
    """Integers on the device of `positions`, and other names on the host, in the same shape."""
    given = as_array(positions)
    home = device_of(given)
    with Run(home) as run:
        flat = validate.integer_vector(given.reshape(-1), "positions")
        (ids,) = validate.checked_ids(run, count, positions=flat)
    if names is None:
        return given if given.size else ids.reshape(given.shape)
    with Run(device_of(names)) as run:
        ids = move(ids, run.device)
        if names.dtype in (np.int32, np.int64) and names.flags.c_contiguous:
            found = labels.gather(run, ids, names)
        else:
            found = names[ids]
    return placed(found, home).reshape(given.shape)


def of_labels(given: Sequence[object]) -> Array:
    """Integers if they all are such, and otherwise as they are."""
    if all(type(label) is int and abs(label) < 2**63 for label in given):
        return np.array(given, np.int64)
    return np.fromiter(given, object, len(given))


class NameIndex:
    """Finds the positions of names, on the host. Without names, each vertex is its own position."""

    def __init__(self, names: Array, count: int) -> None:
        self._names = np.arange(count) if names is None else move(names, CPU)
        if self._names.dtype == object:
            self._position = {name: k for k, name in enumerate(self._names.tolist())}
        else:
            # A stable sort is quick where the names are sorted already.
            self._order = np.argsort(self._names, kind="stable")

    def _of_integers(self, wanted: list[object]) -> Array:
        limits = np.iinfo(self._names.dtype)
        fits = [
            isinstance(name, int | float)
            and not isinstance(name, bool)
            and limits.min <= name <= limits.max
            and name == int(name)
            for name in wanted
        ]
        if not self._names.size:
            return np.full(len(wanted), NONE)
        keys = np.array(
            [name if is_fit else 0 for name, is_fit in zip(wanted, fits, strict=True)],
            self._names.dtype,
        )
        places = np.searchsorted(self._names, keys, sorter=self._order).clip(
            max=self._names.size - 1
        )
        found = self._order[places]
        return np.where((self._names[found] == keys) & np.array(fits, bool), found, NONE)

    def positions_of(self, names: Any) -> Array:
        if is_tensor(names):
            names = move(as_array(names), CPU)
        if (
            isinstance(names, str | bytes)
            or not isinstance(names, Iterable)
            or getattr(names, "ndim", 1) == 0
        ):
            names = [names]
        wanted = (
            names.to_pylist()
            if hasattr(names, "to_pylist")
            else names.tolist()
            if hasattr(names, "tolist")
            else names
        )
        wanted = [name.item() if hasattr(name, "item") else name for name in wanted]
        if self._names.dtype == object:
            found = np.array([self._position.get(name, NONE) for name in wanted])
        else:
            found = self._of_integers(wanted)
        for k in np.flatnonzero(found == NONE)[:1]:
            raise KeyError(f"no vertex is named {wanted[k]!r}")
        return found.astype(np.int32)
