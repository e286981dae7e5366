"""Trimming, and the T1 and T2 reductions of flow graphs. See kernels/scc/trees.cu."""

from typing import NamedTuple

import numpy as np

from ..._devices import Array, Run
from .shrink import EdgeList

_MAX_REDUCTIONS = 24
_MAX_EXITS_PER_VERTEX = 6  # Of all the reductions together. This bounds their memory.


class Trees(NamedTuple):
    """What is needed to carry the SCCs of the reduced graph back to the first."""

    reductions: int
    parent: Array
    root: Array
    exits: Array
    exit_ends: Array


def reduce_trees(run: Run, rest: EdgeList) -> Trees:
    n, count = rest.n, rest.edges.size
    lists = rest.edges, run.empty(count, np.int64)
    parent, root = run.empty(n), run.empty(n)
    exits = run.empty(min(2 * count, _MAX_EXITS_PER_VERTEX * n), np.int64)
    exit_ends = run.counters(_MAX_REDUCTIONS + 1)
    workspace = run.empty(2 * n + 2 * min(n, count))
    state = (n, *lists, count, _MAX_REDUCTIONS, parent, root, exits, exits.size, exit_ends)
    reductions, left, *_ = run.loop("reduce_trees", "shrink", n + 2 * count, *state, workspace)
    rest.edges = lists[reductions % 2][:left]
    return Trees(reductions, parent, root, exits, exit_ends)


def expand_trees(run: Run, trees: Trees, group: Array) -> None:
    """Join to its root's group each vertex of a tree that lies on a cycle."""
    n = group.size
    run.loop("expand_trees", "shrink", n, n, *trees, run.empty(n), run.empty(n), group)
