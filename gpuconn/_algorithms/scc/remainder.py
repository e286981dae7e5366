"""The GPU's finish: shrink what the giant leaves, then propagate signatures over it.

See kernels/scc/shrink.cu and kernels/scc/signatures.cu.
"""

import functools
import random

import numpy as np

from ..._devices import CPU, NONE, Array, Csr, Run
from ..._devices.arrays import move
from ..._primitives import csr, labels, pairs, union_find
from ..._primitives.reachability import counted_sweeps
from .giant import Giant
from .tarjan import Tarjan

_MAX_TRIM_PASSES = 6
_MIN_TRIMMED_FRACTION = 0.05  # Of the edges, for another pass to be worth while.
# A sweep costs a GPU at least 1/500 of what the host's whole search costs, at any size.
MAX_SWEEPS = 500
_SWEPT, _HANDED_OVER = 1, 2


class Remainder:
    """Edges that may still lie on a cycle, between chains of groups of vertices.

    A group is strongly connected. `component` gives a leader for each chain that is known to lie on
    a cycle, and NONE for the others.
    """

    def __init__(self, run: Run, graph: Csr, giant: Giant) -> None:
        self.run, self.n = run, graph.n
        self.group = run.empty(self.n)
        run.launch("make_star", self.n, giant.joined.bits, giant.pivot, self.n, self.group)
        run.launch("unite_mutual_pairs", self.n, graph, giant.joined.bits, self.group)
        union_find.compress(run, self.group)
        reached = giant.reached.bits if giant.reached.is_complete else None
        settled = giant.joined.bits if giant.joined.is_complete else None
        self.edges = pairs.gather_counted(
            run, "collect_edges", graph.work, graph, reached, settled, self.group
        )
        self.chain = labels.identity(run, self.n)
        self.component = run.full(self.n, NONE)
        self._phases = run.full(self.n, 0, np.uint8)

    def launch(self, kernel: str, *arguments: object) -> None:
        self.run.launch(kernel, self.edges.size, self.edges, self.edges.size, *arguments)

    def keep(self, kernel: str, *arguments: object) -> None:
        """Replace the edges by those that the kernel keeps."""
        count = self.edges.size
        self.edges = pairs.gather(self.run, kernel, count, count, self.edges, count, *arguments)

    def enter_phase(self, phase: int) -> None:
        self.launch("record_phase", phase, self._phases)

    def finish(self) -> labels.Grouping:
        counts = self.run.counters(2)
        state = (self.chain, self.component, self._phases, self.group)
        self.run.launch("expand_groups", self.n, self.n, *state, counts)
        swept, handed_over = self.run.read(counts)
        self.run.settle("signatures", swept)
        self.run.settle("host", handed_over)
        self.run.settle_rest("shrink")
        return labels.Grouping(self.group)


def _sole_neighbours(rest: Remainder) -> tuple[Array, Array]:
    both = rest.run.full(2 * rest.n, NONE)
    rest.launch("record_sole_neighbours", both[: rest.n], both[rest.n :])
    return both[: rest.n], both[rest.n :]


def trim(rest: Remainder) -> None:
    for _ in range(_MAX_TRIM_PASSES):
        before = rest.edges.size
        if before == 0:
            break
        rest.keep("trim_edges", *_sole_neighbours(rest), None, rest.component)
        if before - rest.edges.size < before * _MIN_TRIMMED_FRACTION:
            break


def collapse_chains(rest: Remainder) -> None:
    if rest.edges.size:
        neighbours = _sole_neighbours(rest)
        rest.run.launch("unite_chains", rest.n, rest.n, *neighbours, rest.chain, rest.component)
        union_find.compress(rest.run, rest.chain)
        rest.keep("trim_edges", *neighbours, rest.chain, rest.component)


def propagate_signatures(rest: Remainder, seed: int) -> None:
    """Settle SCCs round by round, until none is left or the sweeps have cost too much."""
    run, salts, sweeps = rest.run, random.Random(seed), 0
    above, below = run.empty(rest.n, np.uint32), run.empty(rest.n, np.uint32)
    rest.enter_phase(_SWEPT)
    while rest.edges.size:
        signatures = (salts.getrandbits(32), above, below)
        rest.launch("reset_signatures", *signatures)
        sweep = functools.partial(rest.launch, "sweep_signatures", *signatures)
        for changed in counted_sweeps(run, "signatures", sweep):
            sweeps += 1
            if not changed:
                break
            if sweeps >= MAX_SWEEPS:
                return
        rest.keep("settle_signatures", *signatures, rest.component)
        run.rounds += 1


def hand_to_host(rest: Remainder) -> None:
    if rest.edges.size == 0:
        return
    rest.enter_phase(_HANDED_OVER)
    rest.run.report("host")
    edges = rest.run.fetch(rest.edges)
    with Run(CPU) as host:
        graph = csr.from_edges(host, rest.n, pairs.split(host, edges))
        leaders = Tarjan(host, graph).close_all()
    rest.launch("settle_by_leaders", move(leaders, rest.run.device), rest.component)
