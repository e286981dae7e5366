"""Connected components by one BFS and then FastSV, where the degrees promise a giant.

This is the route of Jain, Flick, Pan, Green and Aluru (2017), with the power-law fit of Clauset,
Shalizi and Newman that it cites.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._devices import Csr, Run
from ..._primitives import bitmaps, degrees, labels
from ..._primitives.adjacency import Adjacency
from ..._primitives.bfs import Bfs
from .fastsv import fastsv

_MAX_KS_DISTANCE = 0.05  # The paper's threshold for the Kolmogorov-Smirnov statistic.
_MAX_COUNTED_DEGREE = 4096  # Higher degrees share one counter.
# Any distribution's last few values fit some steep power law, so the fitted tail must be real.
_MIN_TAIL_FRACTION = 0.01
_MAX_EXPONENT = 4.0


def power_law_distance(histogram: NDArray[Any]) -> float:
    """The K-S statistic of the best power-law fit to a tail. The last bin is open-ended."""
    at_least = np.cumsum(histogram[::-1])[::-1]
    best = 1.0
    for start in np.flatnonzero(histogram[1:-1]) + 1:
        tail = at_least[start]
        if tail < max(50, _MIN_TAIL_FRACTION * at_least[1]):
            break
        values = np.arange(start, histogram.size)
        logs = np.log(values / (start - 0.5))
        exponent = 1 + (tail - histogram[-1]) / (histogram[start:] @ logs)
        if exponent <= _MAX_EXPONENT:
            expected = ((values - 0.5) / (start - 0.5)) ** (1 - exponent)
            best = min(best, float(np.abs(at_least[start:] / tail - expected).max()))
    return best


def _is_scale_free(run: Run, symmetric: Csr) -> bool:
    capped = degrees.capped(run, symmetric, _MAX_COUNTED_DEGREE)
    histogram = run.fetch(labels.sizes(run, capped, _MAX_COUNTED_DEGREE + 1))
    return power_law_distance(histogram) < _MAX_KS_DISTANCE


def hybrid(run: Run, edges: Adjacency) -> labels.Grouping:
    symmetric, n = edges.symmetric(run), edges.stored.n
    if not _is_scale_free(run, symmetric):
        return fastsv(run, edges.stored)
    source, label = degrees.hub(run, symmetric), run.full(n, 0)
    Bfs(run, symmetric, label).advance_from(symmetric, symmetric, source, 0, 1, n)
    giant = bitmaps.where_equal(run, label, 1)
    run.settle("bfs", bitmaps.size(run, giant))
    run.launch("make_star", n, giant.bits, source, n, label)
    return fastsv(run, edges.stored, label, giant.bits)
