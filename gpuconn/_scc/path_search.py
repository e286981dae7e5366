"""The CPU's finish: a depth-first search, linear on any shape (kernels/host/path_search.cpp)."""

from .._devices import Array, Csr, Run
from .._ops import labels
from .giant import Giant

_SAMPLES = 256
_NEAR = 32768  # The rows and states of this many vertices fit a core's cache.
_DOUBLINGS = 3  # Prefetch 2³ steps ahead, about as many misses as a core keeps in flight.
# With fewer edges a vertex, a search mostly follows first edges, and is too deep to sweep.
SPARSE_DEGREE = 1.5


def _survey(run: Run, graph: Csr) -> tuple[bool, bool]:
    """Whether most edges lead to higher ids, and whether most lead to far ones.

    Roots are taken against the lean of the edges, so that in a graph which is nearly in topological
    order a vertex finds its successors done.
    """
    if graph.n <= _NEAR:
        return False, False
    balances = run.counters(2)
    run.launch("survey_edges", 1, graph, _SAMPLES, _NEAR, balances)
    upward, far = run.read(balances)
    return upward > 0, far > 0


def path_search(run: Run, graph: Csr, giant: Giant | None = None, numbered: bool = False) -> Array:
    """For each vertex, the smallest of its SCC.

    If `numbered`, each gets instead its SCC's place in a reverse topological order.
    """
    n = graph.n
    descending, scattered = _survey(run, graph)
    joined, expanded, found = (
        (giant.joined.bits, giant.reached.bits, giant.frontier) if giant else (None, None, None)
    )
    trims = not numbered and (giant is None or giant.joined.is_complete)
    rows, state, stack, path = run.empty(4 * n), run.empty(n), run.empty(n + 2), run.empty(n)
    ahead = run.empty(n) if scattered and graph.m < SPARSE_DEGREE * n else None
    run.launch("pack_rows", n, graph, joined, trims, rows, state, ahead)
    if ahead is not None:
        for _ in range(_DOUBLINGS):
            ahead, path = labels.look_up(run, ahead, ahead, out=path), ahead
    if giant is None and not (scattered or numbered) and n > _NEAR:
        run.launch("search_stretches", n, graph, rows, state)
    run.report("depth-first")
    giant_size = run.counters()
    arrays = (ahead, rows, state, stack, path, giant_size)
    run.launch("search_paths", 1, graph, expanded, found, numbered, descending, scattered, *arrays)
    run.rounds += 1
    run.settle("giant", run.read_one(giant_size))
    run.settle_rest("depth-first")
    return state
