"""Which clusters each edge of a sorted forest joins. This is a serial pass, on the host."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._devices import CPU, EdgeList, Run


class Merges(NamedTuple):
    clusters: NDArray[Any]  # At each edge's two ends. Edge i makes cluster n + i.
    sizes: NDArray[Any]  # Of those clusters.
    settled_sizes: NDArray[Any]  # Of the edge's cluster, once all edges of its weight are taken.


def is_last_of_weight(weights: NDArray[Any]) -> NDArray[Any]:
    is_last = np.ones(weights.size, bool)
    np.not_equal(weights[:-1], weights[1:], out=is_last[:-1])
    return is_last


def merges_of(ends: EdgeList, n: int, weights: NDArray[Any]) -> Merges:
    with Run(CPU) as run:
        clusters, sizes = run.empty(2 * ends.m, np.int64), run.empty(2 * ends.m, np.int64)
        settled = run.empty(ends.m)
        is_last = is_last_of_weight(weights)
        run.launch_serial("replay_merges", ends, n, is_last, clusters, sizes, settled)
    return Merges(clusters.reshape(-1, 2), sizes.reshape(-1, 2), settled)
