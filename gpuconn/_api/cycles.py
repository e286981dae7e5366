"""The result of `find_cycles`."""

import operator
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Self, overload

from .._devices import CPU, Array, Device, DeviceLike
from .._devices.arrays import device_of, move
from .._devices.choice import on_device
from . import pickling
from .pickling import State
from .results import Stats

_MAX_NAMES_SHOWN = 20  # Of one cycle, in a message.


class Cycles(Sequence[Array]):
    """A sequence of cycles, each an int32 array of its vertices, on the device that did the work.

    Attributes
    ----------
    offsets, vertices : arrays
        Cycle k is ``vertices[offsets[k]:offsets[k + 1]]``.
    sizes : int64 array
        The size of the strong component that each cycle stands for. It is None in a pickle from
        before version 0.2.
    stats : Stats

    Examples
    --------
    >>> cycles = gpuconn.find_cycles(gpuconn.Graph.from_edges([0, 1, 2], [1, 0, 2]))
    >>> len(cycles), cycles[-1].tolist(), cycles.offsets.tolist()
    (2, [2], [0, 2, 3])
    """

    def __init__(self, offsets: Array, vertices: Array, stats: Stats, sizes: Array = None) -> None:
        self.offsets, self.vertices, self.stats, self.sizes = offsets, vertices, stats, sizes

    @cached_property
    def _bounds(self) -> Array:
        return move(self.offsets, CPU)

    def __len__(self) -> int:
        return int(self.offsets.size) - 1

    @overload
    def __getitem__(self, index: int) -> Array: ...
    @overload
    def __getitem__(self, index: slice) -> list[Array]: ...
    def __getitem__(self, index: int | slice) -> Array:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"cycle {index} is out of range: there are {len(self):,} cycles")
        k = operator.index(index) % len(self)
        return self.vertices[int(self._bounds[k]) : int(self._bounds[k + 1])]

    def __iter__(self) -> Iterator[Array]:
        return (self.vertices[start:stop] for start, stop in pairwise(self._bounds.tolist()))

    def to(self, device: DeviceLike) -> Self:
        """The same result with its arrays on another device.

        Examples
        --------
        >>> gpuconn.find_cycles(gpuconn.Graph.from_edges([0], [0])).to("cpu").vertices
        array([0], dtype=int32)
        """
        target = on_device(device, device_of(self.vertices), 0, lambda chosen: chosen)
        offsets, vertices, sizes = _moved(target, self.offsets, self.vertices, self.sizes)
        return type(self)(offsets, vertices, self.stats, sizes)

    def __repr__(self) -> str:
        return f"<Cycles: {len(self):,}>"

    def __getstate__(self) -> State:
        offsets, vertices, sizes = _moved(CPU, self.offsets, self.vertices, self.sizes)
        arrays = {"offsets": offsets, "vertices": vertices, "sizes": sizes}
        return pickling.state_of(device_of(self.vertices), stats=self.stats, **arrays)

    def __setstate__(self, state: State) -> None:
        pickling.version_of(state)
        self.stats = state["stats"]
        arrays = (state["offsets"], state["vertices"], state.get("sizes"))
        self.offsets, self.vertices, self.sizes = pickling.restore(
            state, lambda device: _moved(device, *arrays)
        )


def _moved(target: Device, *arrays: Array) -> list[Array]:
    return [None if array is None else move(array, target) for array in arrays]


def name_as_text(name: object) -> str:
    """The parts of a composite id are joined as they are on the command line."""
    return "+".join(map(str, name)) if isinstance(name, tuple) else str(name)


def describe_cycle(names: Sequence[object]) -> str:
    """As `a -> b -> a`. A long one loses its middle."""
    half, hidden = _MAX_NAMES_SHOWN // 2, len(names) - _MAX_NAMES_SHOWN
    shown = [*names[:half], f"... {hidden:,} more ...", *names[-half:]] if hidden > 1 else names
    return " -> ".join(map(name_as_text, [*shown, names[0]]))
