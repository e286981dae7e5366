"""SCC by multi-source Partition and forward-backward search (Li, Zhu, Cong and Yang, 2013)."""

import numpy as np

from ..._devices import Csr, Run
from ..._primitives.adjacency import Adjacency
from ..._primitives.labels import Grouping
from .subgraphs import Decomposition, forward_backward, split_by_sources


def default_sources(graph: Csr) -> int:
    """The paper's k = min(n/10, n/d²), where d is the average degree."""
    return max(1, min(graph.n // 10, graph.n**3 // max(1, graph.m**2)))


def partition(run: Run, edges: Adjacency, seed: int, sources: int | None) -> Grouping:
    state = Decomposition(run, edges, seed)
    count = default_sources(state.graph) if sources is None else min(sources, state.graph.n)
    generators = run.empty(count, np.uint32)
    run.launch("seed_sources", count, generators, count, state.random.getrandbits(32))
    while state.remaining.size:
        if count:
            split_by_sources(state, generators)
        forward_backward(state)
    return state.finish()
