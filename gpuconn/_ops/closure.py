"""What one vertex reaches, and its SCC, in bitmaps and without a transpose (kernels/giant.cu).

Both searches give up on a deep graph. What they have found by then is still true.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._devices import Array, Csr, Run
from . import sets

_MOST_LEVELS = 64
_THIN_SHARE = 256  # A frontier of under one vertex in this many is thin.
_PATIENCE = 6  # A thin frontier must double within this many levels.
_MOST_SWEEPS = 16
_FEW_SHARE = 32  # Few have joined while under one row in this many is likely to lead to one.
_FEW_SHARE_ON_CPU = 3  # Of the vertices.
_SWEEPS_TO_GO = 2  # Pull on only if the present growth would cover the rest in this many sweeps,
_PATIENT_SWEEPS_TO_GO = 24  # or in this many, where the next phase costs about a hundred.
_BRISK_GROWTH = 1.25  # There, a sweep that multiplies the SCC by this is not counted either.


class Closure(NamedTuple):
    """Vertices that belong for certain, and whether those are all."""

    bits: Array
    size: int
    is_complete: bool
    depth: int = 0  # The level that held most.


def only(run: Run, n: int, vertex: int) -> Closure:
    bits = sets.empty_bitmap(run, n)
    run.launch("set_one_bit", 1, bits, vertex)
    return Closure(bits, 1, False)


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
        len(sizes) > _PATIENCE
        and max(sizes[-_PATIENCE:]) * _THIN_SHARE < n
        and sizes[-1 - _PATIENCE] < 2 * sizes[-1] < 4 * sizes[-1 - _PATIENCE]
    )
    return is_stalled or len(sizes) >= _MOST_LEVELS


def forward(run: Run, graph: Csr, seed: Closure, most: int | None = None) -> tuple[Closure, Array]:
    """What `seed` reaches, and a bitmap that holds every successor of those not among them.

    It stops once it has found more than `most`.
    """
    expanded = sets.empty_bitmap(run, graph.n)
    found = [run.convert(seed.bits, np.uint32), sets.empty_bitmap(run, graph.n)]

    def level(size: Array) -> None:
        run.launch("push_forward", graph.work, graph, found[0], expanded, found[1], size)
        found.reverse()

    sizes: list[int] = []
    for size in counted_sweeps(run, "giant", level):
        sizes.append(size)
        if size == 0 or is_too_deep(sizes, graph.n) or (most is not None and sum(sizes) > most):
            break
    return Closure(expanded, sum(sizes), sizes[-1] == 0, sizes.index(max(sizes))), found[0]


def backward(
    run: Run, graph: Csr, seed: Closure, reached: Closure, is_patient: bool = False
) -> Closure:
    """The part of `reached` that leads back to `seed`, written over the seed.

    It `is_patient` when the next phase is costly.
    """
    joined, size = seed.bits, seed.size
    # The way back is about as long as the way out, and a sweep may gain as little as one level. So
    # sweeps over much of the graph pay only if it is about as shallow as a random one.
    degree = max(2, graph.m / graph.n)
    if reached.size * 16 > graph.n and reached.depth > 2 * math.log(graph.n, degree) + 2:
        return Closure(joined, size, False)

    # A GPU gives each row its own lanes. A CPU reads one flat list twice as fast as it reads rows.
    few_share = degree * _FEW_SHARE if run.device.is_gpu else _FEW_SHARE_ON_CPU

    def sweep(joins: Array) -> None:
        few = size * few_share < graph.n and reached.size * 2 > graph.n
        run.launch("pull_backward", graph.work, graph, reached.bits, joined, few, joins)

    to_go, left = _PATIENT_SWEEPS_TO_GO if is_patient else _SWEEPS_TO_GO, _MOST_SWEEPS
    for sweeps, joins in enumerate(counted_sweeps(run, "giant", sweep), 1):
        growth = 1 + joins / size
        size += joins
        left -= not (is_patient and growth > _BRISK_GROWTH)
        is_slow = sweeps > 1 and size * growth**to_go * 2 < reached.size
        if joins == 0 or is_slow or left == 0:
            break
    return Closure(joined, size, joins == 0 and reached.is_complete)
