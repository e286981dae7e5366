"""An array on a device that is added to at its end."""

from numpy.typing import DTypeLike

from .._devices import Array, Run


class GrowingArray:
    def __init__(self, run: Run, dtype: DTypeLike) -> None:
        self._run, self._size = run, 0
        self.room = run.empty(1, dtype)

    @property
    def values(self) -> Array:
        return self.room[: self._size]

    def extend(self, count: int) -> Array:
        """The new items, which are still to be written."""
        start = self._size
        if start + count > self.room.size:
            held = self.values
            self.room = self._run.empty(max(start + count, 2 * self.room.size), held.dtype)
            self.room[:start] = held
        self._size += count
        return self.room[start : self._size]
