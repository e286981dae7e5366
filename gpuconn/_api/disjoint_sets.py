"""Connected components of edges that arrive in chunks."""

import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._devices import CPU, MAX_VERTICES, Array, Device, DeviceLike, Run
from .._devices.arrays import common_device, move
from .._devices.choice import on_device
from .._primitives import labels, union_find, validate
from . import pickling
from .pickling import State
from .results import Components, components_of

_EDGES_PER_SLICE = 1 << 23  # Converted at a time, so that a chunk may be a map larger than memory.


class DisjointSets:
    """Connected components, kept up as edges arrive, in four bytes a vertex and none an edge.

    Without `device`, the sets live where the first chunk is.

    Examples
    --------
    >>> sets = gpuconn.DisjointSets(5)
    >>> sets.add_edges([0, 2], [1, 3])
    >>> sets.add_edges([1], [2])
    >>> sets.components().labels
    array([0, 0, 0, 0, 1], dtype=int32)
    """

    def __init__(self, num_vertices: int, *, device: DeviceLike = None) -> None:
        self._n = validate.whole_number(num_vertices, "num_vertices", MAX_VERTICES)
        self._lock = threading.Lock()
        self._device: Device | None = None
        self._parent: Array = None
        if device is not None:
            on_device(device, CPU, self._n, self._start)

    @property
    def num_vertices(self) -> int:
        """How many vertices there are."""
        return self._n

    def add_edges(self, src: Any, dst: Any) -> None:
        """Join ``src[i]`` with ``dst[i]``. A chunk with any bad id is rejected whole.

        Examples
        --------
        >>> gpuconn.DisjointSets(2).add_edges([0], [1])
        """
        sources, targets = validate.integer_vector(src, "src"), validate.integer_vector(dst, "dst")
        validate.same_length(sources, targets)
        home = common_device(src=sources, dst=targets)
        with self._lock, Run(self._device or home) as run:
            if sources.size > _EDGES_PER_SLICE:
                for _ in self._checked_slices(run, sources, targets):
                    pass  # All are checked before any is joined.
            for tails, heads in self._checked_slices(run, sources, targets):
                if self._device is None:
                    self._start(home)
                union_find.unite_edges(run, self._parent, tails, heads)

    def components(self) -> Components:
        """The components so far. More edges may be added afterwards.

        Examples
        --------
        >>> gpuconn.DisjointSets(3).components().count
        3
        """
        with self._lock, Run(self._device or CPU, total=self._n) as run:
            if self._device is None:
                parent = labels.identity(run, self._n)
            else:
                parent = run.convert(self._parent, np.int32)
            run.settle_rest("union-find")
            return components_of(run, "auto", union_find.compress(run, parent))

    def __getstate__(self) -> State:
        with self._lock:
            parent = None if self._device is None else move(self._parent, CPU).copy()
            return pickling.state_of(self._device, num_vertices=self._n, parent=parent)

    def __setstate__(self, state: State) -> None:
        def place(device: Device) -> None:
            # The unions are made again, since each device hooks in an order of its own.
            self._start(device)
            self.add_edges(np.arange(self._n, dtype=np.int32), state["parent"])

        pickling.version_of(state)
        DisjointSets.__init__(self, state["num_vertices"])
        if state["parent"] is not None:
            pickling.restore(state, place)

    def _start(self, device: Device) -> None:
        with Run(device) as run:
            self._parent = labels.identity(run, self._n)
        self._device = device

    def _checked_slices(self, run: Run, sources: Array, targets: Array) -> Iterator[list[Array]]:
        for start in range(0, sources.size, _EDGES_PER_SLICE):
            src, dst = (ids[start : start + _EDGES_PER_SLICE] for ids in (sources, targets))
            yield validate.checked_ids(run, self._n, start, src=src, dst=dst)
