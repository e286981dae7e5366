"""Numbers ids on the rank that their hash picks, so that no rank has a table of them all."""

from typing import Any

import numpy as np

from .._devices import NONE, Run
from .._primitives.growing import GrowingArray
from .._primitives.numbering import IntegerNumbering, TextNumbering, least_in_groups, take
from .routes import Ranges, Route, number_on_host, owners
from .team import Team, Vector


class Directory:
    """Of int64 ids or of Text. Every method is collective, and `run` is on the CPU.

    While ids arrive, each has a ticket, which holds its owner and its place there. Once the
    directory is closed, a ticket gives a number in `vertices`.
    """

    vertices: Ranges
    ids: Any  # This rank's own.

    def __init__(self, team: Team, run: Run, is_text: bool) -> None:
        self._team, self._run, self.is_text = team, run, is_text
        self._numbering = self._new_numbering()
        self._holders = GrowingArray(run, np.int64)

    @property
    def own_count(self) -> int:
        return int(self._numbering.count)

    def _new_numbering(self) -> Any:
        return (TextNumbering if self.is_text else IntegerNumbering)(self._run)

    def _owners(self, ids: Any) -> Vector:
        if not self.is_text:
            return owners(ids, self._team.size)
        count = ids.offsets.size - 1
        hashes = np.empty(count, np.uint32)
        self._run.launch("hash_text", count, ids, ids, 0, count, 0, 2**32 - 1, hashes)
        return owners(hashes.astype(np.int64), self._team.size)

    def _deliver(self, columns: Any) -> tuple[Vector, Route, Vector]:
        """Sends each id of the batch once. Gives its place in the route, and those that came."""
        batch = self._new_numbering()
        places = batch.add(*columns)
        route = Route(self._team, self._owners(batch.ids))
        return places, route, self._numbering.add(route.send(batch.ids))

    def tickets(self, *columns: Any, are_known: bool = False) -> Vector:
        """Side by side, for two columns. An id that should be known, and is not, has NONE."""
        known, tickets = self._numbering.count, []
        for step in self._team.steps(self._numbering.length(columns[0]) * len(columns)):
            start, stop = step.start // len(columns), step.stop // len(columns)
            parts = [self._numbering.part(column, start, stop) for column in columns]
            places, route, own = self._deliver(parts)
            issued = self.own_tickets(own)
            if are_known:
                issued[own >= known] = NONE
            tickets.append(route.reply(issued)[places])
        return np.concatenate(tickets)

    def tickets_in_order(self, count: int) -> Vector:
        """For more rows of this rank, whose ids are to be their numbers."""
        start = self._holders.values.size
        self._holders.extend(count)
        return self.own_tickets(np.arange(start, start + count))

    def own_tickets(self, own: Vector) -> Vector:
        return own.astype(np.int64) * self._team.size + self._team.rank

    def holders(self, keys: Any, records: Vector) -> Vector:
        """For each key, one record that has held it, which is the same in every batch."""
        known = self._numbering.count
        places, route, own = self._deliver([keys])
        offered = np.empty(places.max(initial=-1) + 1, np.int64)
        offered[places] = records
        arrived, is_new = route.send(offered), own >= known
        self._holders.extend(self._numbering.count - known)
        self._holders.values[own[is_new]] = arrived[is_new]
        return route.reply(self._holders.values[own])[places]

    def close(self) -> None:
        self._numbering.close()
        rows = self._holders.values.size
        self.vertices = Ranges(self._team, rows or self._numbering.count)
        self.ids = self.vertices.own() if rows else self._numbering.ids

    def numbers(self, tickets: Vector) -> Vector:
        place, rank = np.divmod(tickets, self._team.size)
        place += self.vertices.starts[rank]
        return place

    def _least_in_groups(self, ids: Any, group: Vector, count: int, is_unsigned: bool) -> Vector:
        least = np.empty(count, np.int32)
        least[group] = least_in_groups(self._run, ids, group, count, is_unsigned)
        return least

    def least_members(
        self, root: Vector, is_unsigned: bool = False, among: Vector | None = None
    ) -> Vector:
        """For each own id, the number of the least id on any rank that has the same root.

        With `among`, only the own ids at those positions take part.
        """
        team, ((group,), roots) = self._team, number_on_host(root if among is None else root[among])
        ids = self.ids if among is None else take(self._run, self.ids, among)
        best = self._least_in_groups(ids, group, roots.size, is_unsigned)
        best = best if among is None else among[best]
        least, steps = np.empty_like(roots), len(team.steps(roots.size))
        step_of, judge = np.divmod(owners(roots, steps * team.size), np.uint32(team.size))
        for step in range(steps):  # By hash, so that all of a root's rivals meet in one step.
            chosen = np.flatnonzero(step_of == step)
            route = Route(team, judge[chosen])
            (contest,), own_roots = number_on_host(route.send(roots[chosen]))
            rivals = route.send(take(self._run, self.ids, best[chosen]))
            winners = self._least_in_groups(rivals, contest, own_roots.size, is_unsigned)
            numbers = route.send(best[chosen] + np.int64(self.vertices.start))
            least[chosen] = route.reply(numbers[winners][contest])
        return least[group]

    def values(self, numbers: Vector) -> Any:
        return self.vertices.get(self.ids, numbers)
