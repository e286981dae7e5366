"""What the decompositions return."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from .._devices import CPU, Array, Device, DeviceLike, Run
from .._devices.arrays import device_of, move
from .._devices.choice import on_device
from .._primitives import labels, pairs, validate
from . import pickling
from .pickling import State


@dataclass(frozen=True)
class Stats:
    """How a result was reached, not counting the building and checking of the graph.

    Attributes
    ----------
    method : str
        The one that was asked for.
    plan : str
        What really ran. For "auto" that is "tarjan", "giant, then tarjan", "parallel" or
        "union-find". It is None in a result from a release that did not record it.
    device : str
    rounds : int
        Passes of the method's main loop.
    launches, host_reads : int
        Kernels and library calls, and the times that the host waited for a counter.
    settled : dict
        For each phase, how many vertices it placed in their components.

    Examples
    --------
    >>> gpuconn.connected_components(gpuconn.Graph.from_edges([0], [1])).stats.settled
    {'union-find': 2}
    """

    method: str
    device: str
    rounds: int
    launches: int
    host_reads: int
    settled: dict[str, int]
    plan: str | None = None


def stats_of(run: Run, method: str) -> Stats:
    counts = (run.rounds, run.launches, run.host_reads, run.settled)
    return Stats(method, run.device.name, *counts, run.plan or method)


class PlacedResult:
    """A dataclass whose arrays are on one device, but for those of a type that no GPU has."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def _device(self) -> Device:
        return device_of(next(iter(self._values().values())))

    def _to(self, device: DeviceLike) -> Self:
        def moved(target: Device) -> Any:
            return type(self)(**_placed(self._values(), target))

        return on_device(device, self._device, 0, moved)

    def __getstate__(self) -> State:
        return pickling.state_of(self._device, fields=_placed(self._values(), CPU))

    def __setstate__(self, state: State) -> None:
        pickling.version_of(state)
        vars(self).update(pickling.restore(state, lambda to: _placed(state["fields"], to)))


def _placed(fields: dict[str, Any], device: Device) -> dict[str, Any]:
    def can_move(value: Any) -> bool:
        return hasattr(value, "dtype") and value.dtype.kind in "biuf" and value.itemsize <= 8

    return {name: move(one, device) if can_move(one) else one for name, one in fields.items()}


def label_sizes(values: Array, count: int) -> Array:
    with Run(device_of(values)) as run:
        # The caller has had the labels, and may have written to them.
        (checked,) = validate.checked_ids(run, count, labels=values)
        return labels.sizes(run, checked, count)


@dataclass(frozen=True, eq=False, repr=False)
class Components:
    """A division of the vertices into components. Its arrays are on the device that did the work.

    Attributes
    ----------
    count : int
    labels : int32 array
        Each vertex's component, from 0 in the order of the components' smallest vertices.
    stats : Stats

    Examples
    --------
    >>> result = gpuconn.connected_components(gpuconn.Graph.from_edges([0, 1], [3, 2]))
    >>> result.count, result.labels.tolist(), result.sizes.tolist()
    (2, [0, 1, 1, 0], [2, 2])
    """

    count: int
    labels: Array
    stats: Stats

    @cached_property
    def sizes(self) -> Array:
        """How many vertices each component has, as int64."""
        return label_sizes(self.labels, self.count)

    def members(self, label: int) -> Array:
        """One component's vertices, ascending. The first call sorts them all, so looping is cheap.

        Examples
        --------
        >>> gpuconn.connected_components(gpuconn.Graph.from_edges([0, 1], [3, 2])).members(1)
        array([1, 2], dtype=int32)
        """
        label = validate.index_below(label, "label", self.count, "components")
        starts, vertices = self._grouped
        with device_of(vertices).activate():
            return vertices[int(starts[label]) : int(starts[label + 1])].copy()

    def to(self, device: DeviceLike) -> Self:
        """The same result with its arrays on another device.

        Examples
        --------
        >>> gpuconn.connected_components(gpuconn.Graph.from_edges([0], [1])).to("cpu").labels
        array([0, 0], dtype=int32)
        """
        moved = on_device(device, device_of(self.labels), 0, lambda to: move(self.labels, to))
        return type(self)(self.count, moved, self.stats)

    def __repr__(self) -> str:
        return f"<Components: {self.count:,} among {self.labels.size:,} vertices>"

    def __getstate__(self) -> State:
        fields = {"count": self.count, "labels": move(self.labels, CPU), "stats": self.stats}
        return pickling.state_of(device_of(self.labels), **fields)

    def __setstate__(self, state: State) -> None:
        values = state["labels"]
        if pickling.version_of(state) > 1:
            values = pickling.restore(state, lambda device: move(state["labels"], device))
        vars(self).update(count=state["count"], labels=values, stats=state["stats"])

    @cached_property
    def _grouped(self) -> tuple[NDArray[Any], Array]:
        with Run(device_of(self.labels)) as run:
            keys = pairs.pack(run, self.labels, labels.identity(run, self.labels.size))
            run.sort(keys)
            return np.append(0, np.cumsum(run.fetch(self.sizes))), pairs.split(run, keys)[1]


def components_of(run: Run, method: str, grouping: labels.Grouping) -> Components:
    count, values = labels.canonical(run, grouping)
    return Components(count, values, stats_of(run, method))
