"""Weak components: local union-find, then FastSV (Zhang, Azad and Hu) among the ranks.

Each rank's edges shrink to its local components. Two of those are linked where they share a vertex,
which that vertex's owner sees, and FastSV runs on those links alone.
"""

import numpy as np

from .._devices import Array, Run
from .._devices.arrays import move
from .._primitives import labels, union_find
from .._primitives.ascending import number_names
from .partition import EdgePartition
from .routes import Lookup, Ranges
from .team import Team, Vector

_DROPPED = np.iinfo(np.int64).max  # As a grandparent, for a node whose component is complete.


def _unite(run: Run, count: int, sources: Array, targets: Array) -> labels.Grouping:
    parent = labels.identity(run, count)
    union_find.unite_edges(run, parent, sources, targets)
    return union_find.compress(run, parent)


def _spanning_forest(run: Run, ends: list[Vector]) -> Vector:
    """Stars that connect what these links do, as two rows of ends. It empties `ends`."""
    (sources, targets), nodes = number_names(run, *(move(ends.pop(), run.device) for _ in range(2)))
    leader = run.fetch(_unite(run, nodes.size, sources, targets).leader)
    del sources, targets
    nodes, is_leaf = run.fetch(nodes), leader != np.arange(leader.size, dtype=leader.dtype)
    links = np.empty((2, np.count_nonzero(is_leaf)), np.int64)
    links[0] = nodes[is_leaf]
    links[1] = nodes[leader[is_leaf]]
    return links


def fastsv(nodes: Ranges, run: Run, ends: list[Vector]) -> Vector:
    """For each of this rank's nodes, the smallest in its component. It empties `ends`."""
    team, links = nodes.team, _spanning_forest(run, ends)
    parent, grandparent, is_alive = nodes.own(), nodes.own(), np.ones(nodes.count, bool)
    while True:
        team.rounds += 1
        lowest, offered = grandparent.copy(), np.where(is_alive, grandparent, _DROPPED)
        is_linked, is_open, kept = np.zeros(nodes.count, bool), np.zeros(nodes.count, bool), 0
        for step in team.steps(links.shape[1]):
            lookup = Lookup(nodes, links[:, step].ravel())
            across = lookup.get(offered).reshape(2, -1)
            lookup.put(lowest, across[::-1].ravel(), np.minimum)
            is_linked[lookup.asked] = True
            is_open[Lookup(nodes, across[:, across[0] != across[1]].ravel()).asked] = True
            staying = links[:, step][:, across[0] != _DROPPED]
            links[:, kept : kept + staying.shape[1]] = staying
            kept += staying.shape[1]
        if team.total(is_open.any()) == 0:
            return grandparent
        del offered
        # The nodes that share a grandparent are a whole component if no link leaves them. Such a
        # component drops out (Jain, Flick, Pan, Green and Aluru, 2017).
        links, is_alive = links[:, :kept], is_alive & is_linked
        is_alive[is_alive] = nodes.get(is_open, grandparent[is_alive])
        lowest = lowest[is_alive]
        nodes.put(parent, parent[is_alive], lowest, np.minimum)  # Stochastic hooking.
        np.minimum(parent[is_alive], lowest, out=lowest)  # Aggressive, and the shortcut.
        parent[is_alive] = lowest
        grandparent[is_alive] = nodes.get(parent, lowest)


def min_in_group(groups: Ranges, group: Vector, values: Vector) -> Vector:
    """For each item, the least value of any rank's items in its group."""
    least, lookup = np.full(groups.count, np.iinfo(np.int64).max), Lookup(groups, group)
    lookup.put(least, values, np.minimum)
    return lookup.get(least)


class WeakLabels:
    def __init__(self, team: Team, run: Run, partition: EdgePartition) -> None:
        count, local = labels.canonical(
            run, _unite(run, partition.seen.size, partition.sources, partition.targets)
        )
        min_names = partition.seen[run.fetch(labels.first_positions(run, local, count))]
        self._local, self._nodes = run.fetch(local), Ranges(team, count)
        arriving = partition.route.send(self._local) + np.repeat(
            self._nodes.starts, partition.route.arriving
        )
        self._node_of_owned = np.empty(partition.owned.size, np.int64)
        self._node_of_owned[partition.arrivals] = arriving
        chosen = self._node_of_owned[partition.arrivals]
        differs = np.flatnonzero(chosen != arriving)
        root = fastsv(self._nodes, run, [chosen[differs], arriving[differs]])
        self._label = min_in_group(self._nodes, root, min_names)

    def of_owned(self) -> Vector:
        return Lookup(self._nodes, self._node_of_owned).get(self._label)

    def of_seen(self) -> Vector:
        return self._label[self._local]
