"""What a device offers, and Python's side of the structs in kernels/operators/types.cuh."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import AbstractContextManager
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import DTypeLike, NDArray

from .compiler import Unit
from .signatures import Kernel

Array: TypeAlias = Any  # A NumPy array on the CPU, and a CuPy array on a GPU.

DeviceLike: TypeAlias = Any  # A name, a torch.device, a CuPy Device, or None.

NONE = -1
MAX_VERTICES = 2**31 - 1


class Csr(NamedTuple):
    offsets: Array
    targets: Array
    n: int

    @property
    def m(self) -> int:
        return int(self.targets.size)

    @property
    def work(self) -> int:
        return self.n + int(self.targets.size)


class EdgeList(NamedTuple):
    sources: Array
    targets: Array
    m: int


class Segments(NamedTuple):
    lengths: Array
    count: int  # type: ignore[assignment]
    room: int


class Weights(NamedTuple):
    bytes: Array
    type: int
    flip: int


class Ranking(NamedTuple):
    least_key: int
    shift: int
    number_bits: int
    is_exact: int


class Queue(NamedTuple):
    items: Array
    size: Array
    room: int


class PairQueue(NamedTuple):
    items: Array
    size: Array
    room: int


class Frontiers(NamedTuple):
    items: Array
    counts: Array
    room: int


class Loop(NamedTuple):
    words: Array
    mode: int
    signals_before: int
    budget: int
    grain: int
    max_team: int


WHOLE, PLAN_ONLY, STEP_ONLY = range(3)  # The modes of a Loop.
LOOP_IS_FINISHED, LOOP_SIGNALS, LOOP_WORDS = 16, 17, 36


class RankedSet(NamedTuple):
    bits: Array
    totals: Array


class Summary(NamedTuple):
    bits: Array
    words: int
    shift: int


class Text(NamedTuple):
    offsets: Array
    bytes: Array


class IdTable(NamedTuple):
    slots: Array
    size: int


class Device(ABC):
    name: str
    is_gpu: bool
    hooks_by_id: bool  # So that a root of union-find is its smallest vertex. See HOOK_BY_HASH.
    min_parallel_items: int  # One thread is done with fewer before a parallel launch would be.
    resident_threads: int  # A graph with this many vertices keeps all of the device busy.
    batch_items: int  # How many of a stream to take at a time.
    segment_items: int  # The room in each of Segments, which one worker takes at a time.
    xp: ModuleType  # NumPy or CuPy.

    @property
    def threads(self) -> int:
        """How many can run at once."""
        return self.resident_threads

    def out_of_memory(self, detail: str) -> MemoryError:
        advice = "; device='cpu' or 'auto' uses main memory" if self.is_gpu else ""
        return MemoryError(f"out of memory on {self.name}: {detail}{advice}")

    @abstractmethod
    def activate(self) -> AbstractContextManager[Any]:
        """Make this the current device. All the calls below need that."""

    @abstractmethod
    def prepare(self, units: Iterable[Unit]) -> None:
        """Compile these side by side. Any other kernel file is compiled when first needed."""

    @abstractmethod
    def empty(self, count: int, dtype: DTypeLike) -> Array: ...

    @abstractmethod
    def launch(self, kernel: Kernel, work: int, arguments: tuple[Any, ...]) -> None:
        """Run a kernel. `work` sizes the grid or the team; any value gives the same result."""

    @abstractmethod
    def launch_loop(
        self, kernel: Kernel, work: int, words: Array, signals: int, arguments: tuple[Any, ...]
    ) -> int:
        """Take some more steps of a loop, and say how many launches that was.

        `work` is about that of its widest step, and `signals` is as the last call left it.
        """

    @abstractmethod
    def fill(self, array: Array, value: int) -> None: ...

    @abstractmethod
    def accumulate(self, array: Array) -> None:
        """Replace int64 counts by their running sum."""

    @abstractmethod
    def from_host(self, array: NDArray[Any]) -> Array: ...

    @abstractmethod
    def narrow_from_host(self, ids: NDArray[Any]) -> Array:
        """A vector of 64-bit ids as int32. One that does not fit becomes NONE."""

    @abstractmethod
    def to_host(self, array: Array) -> NDArray[Any]: ...
