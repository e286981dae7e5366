"""Finds a bridge that is listed twice the same way round. This runs on the CPU."""

import numpy as np

from ..._devices import Array, Csr, Run
from ..._primitives import bitmaps


def find_repeated_bridge(run: Run, graph: Csr, bridges: Array) -> int | None:
    """Its row among the sorted `bridges`."""
    count, repeated = len(bridges), run.counters()
    pairs = bridges[:, 0].astype(np.int64) << 32 | bridges[:, 1]
    ends = bitmaps.of_ids(run, bridges.ravel(), graph.n).bits
    arguments = (graph, pairs, count, ends, run.full(2 * count, 0), repeated)
    run.launch("find_repeated_bridge", graph.work, *arguments)
    found = run.read_one(repeated)
    return found - 1 if found else None
