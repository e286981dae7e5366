"""Forward and backward closures in bitmaps, by push and pull sweeps that need no transpose.

Both searches give up on a deep graph. What they have found by then is still true.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._devices import Array, Csr, Run
from . import bitmaps

_MAX_LEVELS = 64
_MAX_THIN_FRACTION = 1 / 256  # Of the vertices, in a thin frontier.
_MAX_THIN_LEVELS = 6  # A thin frontier must double within this many levels.
_MAX_FLAT_FRACTION = 1 / 32  # Of the rows. While fewer lead to the SCC, a sweep ignores rows.


class Closure(NamedTuple):
    """Vertices that belong for certain, and whether those are all."""

    bits: Array
    size: int
    is_complete: bool


def counted_sweeps(run: Run, phase: str, sweep: Callable[[Array], None]) -> Iterator[int]:
    """Launch `sweep(counter)` again and again, and yield the counts, a few sweeps to each read."""
    while True:
        counters = run.counters(run.device.sweeps_per_read)
        for i in range(counters.size):
            sweep(counters[i : i + 1])
        run.report(phase)
        yield from run.read(counters)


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
    max_vertices: int | None = None,
) -> tuple[Closure, Array]:
    """What a bitmap reaches, and a bitmap that holds every successor of those not among them.

    `found` is added to, and must hold all the successors of `done` that are outside it. The
    search stops once it has found more than `max_vertices`.
    """
    expanded = run.convert(done.bits, np.uint32) if done else bitmaps.empty_bitmap(run, graph.n)

    def level(size: Array) -> None:
        push(run, graph, found, expanded, found, size)

    sizes: list[int] = []
    for size in counted_sweeps(run, "giant", level):
        sizes.append(size)
        if (
            size == 0
            or is_too_deep(sizes, graph.n)
            or (max_vertices is not None and sum(sizes) > max_vertices)
        ):
            break
    size = sum(sizes) + (done.size if done else 0)
    return Closure(expanded, size, sizes[-1] == 0), found


def backward(run: Run, graph: Csr, seed: Closure, reached: Closure, max_sweeps: int) -> Closure:
    """The part of `reached` that leads back to `seed`, written over the seed, on the CPU.

    It stops as soon as the sweeps that are left, growing at the present rate, would not get half of
    what is still missing.
    """
    joined, size = seed.bits, seed.size
    degree = max(2, graph.m / graph.n)

    def sweep(joins: Array) -> None:
        few = size * degree < graph.n * _MAX_FLAT_FRACTION and reached.size * 2 > graph.n
        kernel = "pull_backward_flat" if few else "pull_backward"
        run.launch(kernel, graph.work, graph, reached.bits, joined, joins)

    for sweeps, joins in enumerate(counted_sweeps(run, "giant", sweep), 1):
        growth = (1 + joins / size) ** (max_sweeps - sweeps)
        size += joins
        if joins == 0 or sweeps == max_sweeps or 2 * size * growth < size + reached.size:
            break
    return Closure(joined, size, joins == 0 and reached.is_complete)
