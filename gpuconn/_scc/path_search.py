"""The CPU's finish: a depth-first search, linear on any shape (kernels/host/path_search.cpp)."""

import numpy as np

from .._devices import Array, Csr, Run
from .giant import Giant


def path_search(
    run: Run, graph: Csr, giant: Giant | None = None, numbered: bool = False
) -> tuple[int, Array]:
    """The number of SCCs, and for each vertex the smallest of its SCC.

    If `numbered`, each gets instead its SCC's place in a reverse topological order.
    """
    n = graph.n
    joined, expanded, found = (
        (giant.joined.bits, giant.reached.bits, giant.frontier) if giant else (None, None, None)
    )
    nodes = run.empty(4 * n, np.uint32)
    run.launch("pack_nodes", n, graph, joined, nodes)
    run.report("depth-first")
    stack, result = run.empty(n + 2), run.counters(3)
    scratch = (stack, run.empty(n, np.uint32), run.empty(3 * n, np.int64))
    run.launch("search_paths", 1, graph, expanded, found, numbered, nodes, *scratch, result)
    count, giant_name, _ = run.read(result)
    run.launch("unpack_nodes", n, nodes, n, giant_name, stack, result[2:])
    run.rounds += 1
    run.settle("giant", run.read_one(result[2:]))
    run.settle_rest("depth-first")
    return count, stack[:n]
