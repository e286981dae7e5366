"""One rank's edges, and the link between their ends and those vertices' owners."""

from .._devices import Array, Run
from .._primitives.ascending import number_names
from .exchange import Route, Team, number_on_host, owners


class Share:
    """A rank sees the vertices of its own edges, and owns those that the hash gives it."""

    def __init__(self, team: Team, run: Run, src: Array, dst: Array) -> None:
        (self.sources, self.targets), names = number_names(run, src, dst)
        self.seen = run.fetch(names)
        self.route = Route(team, owners(self.seen, team.size))
        # For each vertex that the route delivers, its position among the owned ones.
        (self.arrivals,), self.owned = number_on_host(self.route.send(self.seen))
