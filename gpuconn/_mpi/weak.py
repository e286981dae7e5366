"""Weak components: local union-find, then FastSV (Zhang, Azad and Hu, 2020) among the ranks.

Each rank's edges shrink to its local components. Two of those are linked where they share a vertex,
which that vertex's owner sees, and FastSV runs on those links alone.
"""

import numpy as np

from .._devices import CPU, Array, Run
from .._primitives import labels, union_find
from .routes import Lookup, Ranges, number_on_host
from .share import Share
from .team import Team, Vector


def _unite(run: Run, count: int, sources: Array, targets: Array) -> labels.Grouping:
    parent = labels.identity(run, count)
    union_find.unite_edges(run, parent, sources, targets)
    return union_find.compress(run, parent)


def _spanning_forest(firsts: Vector, seconds: Vector) -> Vector:
    """Stars that connect what these links do, as two rows of ends."""
    (sources, targets), nodes = number_on_host(firsts, seconds)
    with Run(CPU) as run:
        centres = nodes[_unite(run, nodes.size, sources, targets).leader]
    return np.stack([nodes, centres])[:, nodes != centres]


def _fastsv(nodes: Ranges, links: Vector) -> Vector:
    """For each of this rank's nodes, the smallest in its component."""
    team, parent, grandparent = nodes.team, nodes.own(), nodes.own()
    while True:
        team.rounds += 1
        ends = Lookup(nodes, links.ravel())
        live = np.unique(ends.asked)
        across = ends.get(grandparent).reshape(2, -1)
        is_split = across[0] != across[1]
        if team.total(np.count_nonzero(is_split)) == 0:
            return grandparent
        # The nodes that share a grandparent are a whole component if no link leaves them. Such a
        # component drops out (Jain, Flick, Pan, Green and Aluru, 2017).
        is_open, is_alive = np.zeros(nodes.count, bool), np.zeros(nodes.count, bool)
        is_open[Lookup(nodes, across[:, is_split].ravel()).asked] = True
        is_alive[live] = Lookup(nodes, grandparent[live]).get(is_open)
        links, live = links[:, ends.get(is_alive)[: links.shape[1]]], live[is_alive[live]]

        lowest = grandparent.copy()
        ends.put(lowest, across[::-1].ravel(), np.minimum)
        Lookup(nodes, parent[live]).put(parent, lowest[live], np.minimum)  # Stochastic hooking.
        parent[live] = np.minimum(parent[live], lowest[live])  # Aggressive, and the shortcut.
        grandparent[live] = Lookup(nodes, parent[live]).get(parent)


def min_in_group(groups: Ranges, group: Vector, values: Vector) -> Vector:
    """For each item, the least value of any rank's items in its group."""
    least, lookup = np.full(groups.count, np.iinfo(np.int64).max), Lookup(groups, group)
    lookup.put(least, values, np.minimum)
    return lookup.get(least)


class WeakLabels:
    def __init__(self, team: Team, run: Run, share: Share) -> None:
        count, local = labels.canonical(
            run, _unite(run, share.seen.size, share.sources, share.targets)
        )
        min_names = share.seen[run.fetch(labels.first_positions(run, local, count))]
        self._local, self._nodes = run.fetch(local), Ranges(team, count)
        arriving = share.route.send(self._local) + np.repeat(
            self._nodes.starts, share.route.arriving
        )
        self._node_of_owned = np.empty(share.owned.size, np.int64)
        self._node_of_owned[share.arrivals] = arriving
        chosen = self._node_of_owned[share.arrivals]
        differs = np.flatnonzero(chosen != arriving)
        root = _fastsv(self._nodes, _spanning_forest(chosen[differs], arriving[differs]))
        self._label = min_in_group(self._nodes, root, min_names)

    def of_owned(self) -> Vector:
        return Lookup(self._nodes, self._node_of_owned).get(self._label)

    def of_seen(self) -> Vector:
        return self._label[self._local]
