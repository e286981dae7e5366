"""Forward and backward closures in bitmaps. See kernels/primitives/closure.cu."""

from typing import NamedTuple

from .._devices import MAX_VERTICES, NONE, Array, Csr, Frontiers, Run


class Closure(NamedTuple):
    """How many vertices a search has found, and whether those are all."""

    size: int
    is_complete: bool
    is_dying: bool = False


class Patience(NamedTuple):
    """When a search by levels gives up."""

    max_levels: int
    max_vertices: int = MAX_VERTICES
    min_levels: int = 0  # After these it also gives up if
    min_rate: int = 0  # a level has brought fewer vertices than this, on average.


class Pulling(NamedTuple):
    """When the sweeps give up."""

    max_sweeps: int
    max_full_sweeps: int  # Their cost in sweeps over all the reached rows, unless they speed up.
    max_tail_share: int = 0  # If set, they are dying once one adds less than one part in so many.


def by_levels(
    run: Run,
    phase: str,
    graph: Csr,
    frontiers: Frontiers,
    patience: Patience,
    reached: Array,
    pivot: int = NONE,
    joined: Array = None,
) -> Closure:
    """Add to `reached` what the frontier reaches, and to `joined` those with an edge to `pivot`."""
    search = (graph, frontiers, *patience, reached, pivot, joined)
    size, is_complete, *_ = run.loop("reach_by_levels", phase, graph.work, *search)
    return Closure(size, bool(is_complete))


def by_pulling(
    run: Run, graph: Csr, reached: Array, reached_count: int, joined: Array, limits: Pulling
) -> Closure:
    """Add to `joined` the reached vertices that lead to it, with no need for a transpose."""
    search = (graph, reached, reached_count, *limits, joined)
    size, is_complete, is_dying, *_ = run.loop("pull_backward", "giant", graph.work, *search)
    return Closure(size, bool(is_complete), bool(is_dying))
