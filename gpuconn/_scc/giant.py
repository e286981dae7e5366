"""The first phase of `auto`: as much of one vertex's SCC as two cheap searches can prove."""

from typing import NamedTuple

from .._devices import Array, Csr, Run
from .._ops import closure, csr


class Giant(NamedTuple):
    pivot: int
    reached: closure.Closure
    frontier: Array  # A bitmap that holds every successor of `reached` that is outside it.
    joined: closure.Closure


def find_giant(run: Run, graph: Csr, pivot: int | None = None) -> Giant:
    """By default from the vertex of highest degree."""
    if pivot is None:
        pivot = csr.hub(run, graph)
    reached, frontier = closure.forward(run, graph, pivot)
    run.rounds += 1
    return Giant(pivot, reached, frontier, closure.backward(run, graph, pivot, reached))
