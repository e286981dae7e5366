"""One rank's edges, and the link between their ends and those vertices' owners."""

from collections.abc import Sequence

import numpy as np

from .._devices import Array, Run
from .._primitives.ascending import number_names
from .routes import Route, number_on_host, owners
from .team import Team, Vector


class EdgePartition:
    """A rank sees the vertices of its own edges, and owns those that the hash gives it."""

    def __init__(self, team: Team, run: Run, src: Array, dst: Array) -> None:
        (self.sources, self.targets), names = number_names(run, src, dst)
        self.seen = run.fetch(names)
        self.route = Route(team, owners(self.seen, team.size))
        # For each vertex that the route delivers, its position among the owned ones.
        (self.arrivals,), self.owned = number_on_host(self.route.send(self.seen))

    def numbered_edges(self, run: Run, numbers: Vector, ends: Sequence[Array] = ()) -> Vector:
        """All the edges or these, in two rows, with the `numbers` that owners give their ends."""
        seen, ends = self.route.reply(numbers[self.arrivals]), ends or (self.sources, self.targets)
        return seen[np.stack([run.fetch(ids) for ids in ends])]
