"""How many vertices the loss of each link would split off, in linear time."""

import numpy as np

from ..._devices import Array, Run
from ..._primitives import csr, labels
from ..._primitives.growing import GrowingArray
from .skeleton import tagged_forest


class LinkList:
    """Links that arrive in batches. One that is listed twice, either way round, is one link."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.sources, self.targets = GrowingArray(run, np.int32), GrowingArray(run, np.int32)

    def add(self, ends: Array, passes: Array) -> None:
        """`ends` has each row's two vertices side by side. `passes` is a byte a row, or None."""
        rows = ends.size // 2
        self._run.launch(
            "list_links",
            rows,
            ends,
            rows,
            passes,
            self.sources.extend(rows),
            self.targets.extend(rows),
        )

    def weigh(self, root: Array, first: int = 0) -> tuple[Array, Array]:
        """From the `first` link on: whether each is a bridge, and the size of its smaller side.

        `root` gives each vertex one member of its component.
        """
        run, n, ends = self._run, root.size, (self.sources.values, self.targets.values)
        tree, bridges = (
            tagged_forest(run, csr.from_edges(run, n, ends), False),
            run.empty(n, np.int64),
        )
        intervals = (tree.nodes, tree.last, tree.positions_per_vertex)
        run.launch("weigh_bridges", n, n, *intervals, root, labels.sizes(run, root, n), bridges)
        count = ends[0].size - first
        splits_off, is_bridge = run.empty(count, np.int64), run.empty(count, bool)
        run.launch(
            "weigh_links",
            count,
            ends[0][first:],
            ends[1][first:],
            count,
            bridges,
            splits_off,
            is_bridge,
        )
        return is_bridge, splits_off
