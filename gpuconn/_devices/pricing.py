"""Whether a GPU would finish before the CPU, for `device="auto"`.

The CPU's rates and the costs of importing and compiling are measured. The others are assumptions,
since nobody has timed a card yet.
"""

import math
from typing import NamedTuple

from .compiler import Unit
from .threads import thread_count

IMPORT_SECONDS = 0.45  # For CuPy.
CONTEXT_SECONDS = 0.3
_COMPILE_SECONDS_PER_UNIT = 0.3
_GPU_CALL_SECONDS = 0.002  # For the launches and reads of one call.
_UPLOADED_ITEMS_PER_SECOND = 2e9
_GPU_SPEED_IN_THREADS = 50
_THREAD_SCALING = 0.8  # So 32 threads count as 16.


class Problem(NamedTuple):
    """The defaults are for building a graph, when nothing is known of what it is for."""

    items_per_second: float = 1e8  # Vertices plus edges, on one thread of the CPU.
    units: tuple[Unit, ...] = ()  # What a GPU needs, with the slowest to compile first.


def compile_seconds(unit_count: int) -> float:
    return _COMPILE_SECONDS_PER_UNIT * math.ceil(unit_count / thread_count())


def seconds_saved(problem: Problem, work: int) -> float:
    """By a GPU that is ready, on a graph that lies on the host."""
    serial = work / problem.items_per_second
    on_gpu = _GPU_CALL_SECONDS + work / _UPLOADED_ITEMS_PER_SECOND + serial / _GPU_SPEED_IN_THREADS
    return serial / thread_count() ** _THREAD_SCALING - on_gpu
