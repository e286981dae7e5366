"""Forward and backward closures in bitmaps, by push and pull sweeps that need no transpose.

Both searches give up on a deep graph. What they have found by then is still true.
"""

from typing import NamedTuple

import numpy as np

from .._devices import Array, Csr, Run
from . import bitmaps

_MAX_LEVELS = 64
_MAX_THIN_FRACTION = 1 / 256  # Of the vertices, in a thin frontier.
_MAX_THIN_LEVELS = 6  # A thin frontier must double within this many levels.


class Closure(NamedTuple):
    """Vertices that belong for certain, and whether those are all."""

    bits: Array
    size: int
    is_complete: bool


def is_too_deep(sizes: list[int], n: int) -> bool:
    """Whether a search with these frontiers so far should be left to another method."""
    is_stalled = (
        len(sizes) > _MAX_THIN_LEVELS
        and max(sizes[-_MAX_THIN_LEVELS:]) < n * _MAX_THIN_FRACTION
        and sizes[-1 - _MAX_THIN_LEVELS] < 2 * sizes[-1] < 4 * sizes[-1 - _MAX_THIN_LEVELS]
    )
    return is_stalled or len(sizes) >= _MAX_LEVELS


def push(run: Run, graph: Csr, given: Array, expanded: Array, found: Array, size: Array) -> None:
    """Expand the given vertices that are not yet expanded, and count them in `size`."""
    frontier = run.empty(given.size, np.uint32)
    run.launch("take_frontier", given.size, given, given.size, expanded, frontier, size)
    run.launch("push_forward", graph.work, graph, frontier, found)


def forward(
    run: Run,
    graph: Csr,
    found: Array,
    done: Closure | None = None,
) -> tuple[Closure, Array]:
    """What a bitmap reaches, and a bitmap that holds every successor of those not among them.

    `found` is added to, and must hold all the successors of `done` that are outside it. The
    search stops once it has found more than `max_vertices`.
    """
    expanded = run.convert(done.bits, np.uint32) if done else bitmaps.empty_bitmap(run, graph.n)

    sizes: list[int] = []
    while not sizes or (sizes[-1] and not is_too_deep(sizes, graph.n)):
        counter = run.counters()
        push(run, graph, found, expanded, found, counter)
        sizes.append(run.read_one(counter))
        run.report("giant")
    size = sum(sizes) + (done.size if done else 0)
    return Closure(expanded, size, sizes[-1] == 0), found
