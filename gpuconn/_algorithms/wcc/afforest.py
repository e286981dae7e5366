"""The GPU's weak components, by Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018)."""

from ..._devices import Array, Csr, Run
from ..._primitives import union_find


def afforest(run: Run, graph: Csr, parent: Array, forest: Array) -> None:
    run.launch("seed_parents", graph.n, graph, parent, forest)
    giant = union_find.no_giant(run)
    if union_find.is_worth_sampling(graph):
        run.launch("link_sampled_edges", graph.n, graph, parent, forest)
        giant = union_find.giant(run, graph, parent)
        run.report("union-find")
    run.launch("link_other_edges", graph.work, graph, *giant, parent, forest)
