"""The first phase of `auto`: as much of one vertex's SCC as two cheap searches can prove."""

from typing import NamedTuple

from .._devices import Array, Csr, Run
from .._ops import closure, csr, sets
from .._ops.closure import Closure
from .survey import Survey, survey

# The CPU's head start; see kernels/host/head_start.cpp.
_WALK_SHARE = 32  # The walk is serial, so it takes at most one step for this many vertices.
_WALK_DEGREE = (
    4  # With fewer edges a vertex, a walk pays only in a graph that is like a random one.
)
_WIDE_SHARE = 4  # A core that reaches one vertex in this many is as good a pivot as any.
_GLANCE_GROWTH = 4  # Glances go on while each multiplies the core by this,
_GLANCE_SHARE = 8  # and one in this many of the reached vertices is left.


class Giant(NamedTuple):
    pivot: int
    reached: Closure
    frontier: Array  # A bitmap that holds every successor of `reached` that is outside it.
    joined: Closure


def _walk_to_core(run: Run, graph: Csr, plan: Survey, start: int) -> tuple[Closure, int]:
    """Some strongly connected vertices that `start` reaches, and one of them."""
    is_like_random = plan.is_scattered and not plan.is_regular
    if run.device.is_gpu or (graph.m < _WALK_DEGREE * graph.n and not is_like_random):
        return closure.only(run, graph.n, start), start
    members, found = sets.empty_bitmap(run, graph.n), run.counters()
    run.launch("walk_to_core", 1, graph, start, graph.n // _WALK_SHARE + 1, members, found)
    size, member = divmod(run.read_one(found), 1 << 32)
    return Closure(members, size, False), member


def _glance(run: Run, graph: Csr, core: Closure, reached: Closure) -> Closure:
    """Adds to the core the reached vertices whose first edges lead to it."""
    is_growing = core.size > 1
    while is_growing and (reached.size - core.size) * _GLANCE_SHARE > reached.size:
        counter = run.counters()
        run.launch("glance_backward", graph.n, graph, reached.bits, core.bits, counter)
        size = core.size + run.read_one(counter)
        is_growing, core = size >= _GLANCE_GROWTH * core.size, core._replace(size=size)
    return core


def find_giant(run: Run, graph: Csr, pivot: int | None = None) -> Giant:
    """By default from the vertex of highest degree, or from a wide SCC that it leads to."""
    start = csr.hub(run, graph) if pivot is None else pivot
    plan = Survey() if run.device.is_gpu else survey(run, graph)
    core, member = _walk_to_core(run, graph, plan, start)
    reached, frontier = closure.forward(run, graph, core)
    if member != start and not sets.has(run, reached.bits, start):  # The walk has left its SCC.
        if pivot is None and reached.size * _WIDE_SHARE > graph.n:
            start = member
        else:
            core = closure.only(run, graph.n, start)
            reached, frontier = closure.forward(run, graph, core)
    run.rounds += 1
    core = _glance(run, graph, core, reached)
    # Among scattered ids, the CPU's depth-first finish waits on memory at every step.
    joined = closure.backward(run, graph, core, reached, is_patient=plan.is_scattered)
    return Giant(start, reached, frontier, joined)
