"""Connected components by FastSV (Zhang, Azad and Hu). See kernels/wcc/fastsv.cu."""

import numpy as np

from ..._devices import Array, Csr, Run
from ..._primitives import bitmaps, labels

_MAX_SPARSE_FRACTION = 0.1  # Of the grandparents. A step is sparse if fewer have changed.


def fastsv(run: Run, graph: Csr, parent: Array = None, done: Array = None) -> labels.Grouping:
    """`parent` may hold stars for whole components, whose vertices the bitmap `done` flags."""
    n = graph.n
    if parent is None:
        parent = labels.identity(run, n)
    grandparent, next_parent, lowest = (run.convert(parent, np.int32) for _ in range(3))
    run.launch("fastsv_gather", graph.work, graph, done, grandparent, lowest)
    while True:
        run.rounds += 1
        run.launch("fastsv_hook", n, n, parent, grandparent, lowest, next_parent)
        changed = bitmaps.mark(run, "fastsv_advance", n, n, next_parent, parent, grandparent)
        change_count = bitmaps.size(run, changed)
        if change_count == 0:
            break
        run.report("fastsv")
        if change_count < n * _MAX_SPARSE_FRACTION:
            run.launch(
                "fastsv_gather_changed", graph.work, graph, done, changed.bits, grandparent, lowest
            )
        else:
            run.launch("fastsv_gather", graph.work, graph, done, grandparent, lowest)
    run.settle_rest("fastsv")
    return labels.Grouping(grandparent, is_smallest=done is None)
