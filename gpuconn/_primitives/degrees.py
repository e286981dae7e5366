"""The vertices of least and greatest degree, and those that have too few neighbours."""

from .._devices import NONE, Array, Csr, Run

_WINDOW_VERTICES = 256  # Whose neighbours are counted, in the hope that one can be trimmed.


def hub(run: Run, graph: Csr) -> int:
    """The first of the vertices with most out-edges."""
    best = run.counters()
    run.launch("find_max_degree", graph.n, graph, best)
    return ~run.read_one(best) & 0xFFFFFFFF


def minimum(run: Run, graph: Csr, cap: int) -> tuple[int, int]:
    """The least out-degree, if that is below `cap`, and the last vertex that has it."""
    best = run.counters()
    run.launch("find_min_degree", graph.n, graph, cap, best)
    shortfall, vertex = divmod(run.read_one(best), 1 << 32)
    return cap - shortfall, vertex


def capped(run: Run, graph: Csr, cap: int) -> Array:
    degrees = run.empty(graph.n)
    run.launch("list_degrees", graph.n, graph, cap, degrees)
    return degrees


def has_isolated_near(run: Run, graph: Csr, vertex: int, with_leaves: bool) -> bool:
    """Whether this vertex or one of those just before it has no neighbour, or is a leaf."""
    start = max(0, vertex + 1 - _WINDOW_VERTICES)
    sole, isolated = run.full(vertex + 1 - start, NONE), run.counters()
    run.launch("record_window_neighbours", graph.work, graph, start, sole.size, sole)
    run.launch("count_isolated", sole.size, sole, sole.size, with_leaves, isolated)
    return run.read_one(isolated) > 0
