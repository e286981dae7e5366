"""The SCCs of a list of edges on a GPU, by signature propagation (Alabandi, Sands, Biros and
Burtscher, ECL-SCC, SC 2023). See kernels/scc/signatures.cu.
"""

import random

import numpy as np

from ..._devices import CPU, Array, Run
from ..._devices.arrays import move
from ..._primitives import bitmaps, csr, pairs
from ..._primitives.reachability import counted_sweeps
from .shrink import EdgeList
from .tarjan import Tarjan

# A sweep costs a GPU at least 1/500 of what the host's whole search costs, at any size.
_MAX_SWEEPS = 500
_EDGES_PER_THREAD = 4  # Each block first copies the summary, so a sweep should have few.


def _propagate(run: Run, graph: EdgeList, salt: int, signatures: Array, budget: int) -> int:
    """Sweep until nothing changes, and return what is left of the budget; or 0, if it runs out."""
    edges, n = graph.edges, graph.leader.size
    run.launch("reset_signatures", n, n, salt, signatures)
    summaries = [bitmaps.summary(run, 2 * n, is_full) for is_full in (True, False, False)]

    def sweep(changed: Array) -> None:
        state = (edges, edges.size, n, salt, signatures, *summaries, changed)
        run.launch("sweep_signatures", max(edges.size, n) // _EDGES_PER_THREAD, *state)
        summaries.append(summaries.pop(0))

    sweeps = zip(range(budget, 0, -1), counted_sweeps(run, "signatures", sweep), strict=False)
    return next((left - 1 for left, changed in sweeps if not changed), 0)


def propagate_signatures(run: Run, graph: EdgeList, seed: int) -> None:
    """Settle SCCs round by round. Some edges are left if the sweeps cost too much."""
    n, salts, budget = graph.leader.size, random.Random(seed), _MAX_SWEEPS
    signatures = run.empty(2 * n, np.uint32)
    while graph.edges.size:
        salt, count = salts.getrandbits(32), graph.edges.size
        if not (budget := _propagate(run, graph, salt, signatures, budget)):
            break
        # Without the edges, which it would keep alive through the next round.
        state = (count, n, salt, signatures, graph.leader)
        graph.edges = pairs.gather(
            run, "settle_signatures", max(count, n), count, graph.edges, *state
        )
        run.rounds += 1


def hand_to_host(run: Run, graph: EdgeList) -> int:
    """Returns how many vertices the edges have."""
    if graph.edges.size == 0:
        return 0
    run.report("host")
    n, edges = graph.leader.size, run.fetch(graph.edges)
    with Run(CPU) as host:
        ends = pairs.split(host, edges)
        pivots = Tarjan(host, csr.from_edges(host, n, ends)).close_all()
        count = bitmaps.size(host, bitmaps.of_ids(host, np.concatenate(ends), n))
    run.launch("settle_by_pivots", n, n, move(pivots, run.device), graph.leader)
    return count
