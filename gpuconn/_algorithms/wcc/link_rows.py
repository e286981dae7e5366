"""The CPU's weak components, by one pass of union-find over the rows."""

from ..._devices import Array, Csr, Run


def link_rows(run: Run, graph: Csr, parent: Array, forest: Array) -> None:
    run.launch("seed_flat_trees", graph.n, graph, parent, forest)
    run.launch("link_rows", graph.work, graph, parent, forest)
