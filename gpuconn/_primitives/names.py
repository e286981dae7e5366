"""The array of a graph's names: integers on its device, or anything else on the host."""

from collections.abc import Sequence

import numpy as np

from .._devices import Array, Device, Run
from .._devices.arrays import move


def placed(names: Array, device: Device) -> Array:
    """Integers go to the device, and other names stay on the host."""
    return move(names, device) if names is not None and names.dtype.kind in "iu" else names


def select(run: Run, names: Array, ids: Array) -> Array:
    return names[run.fetch(ids) if isinstance(names, np.ndarray) else ids]


def of_labels(labels: Sequence[object]) -> Array:
    """Integers if they all are such, and otherwise as they are."""
    if all(type(label) is int and abs(label) < 2**63 for label in labels):
        return np.array(labels, np.int64)
    return np.fromiter(labels, object, len(labels))
