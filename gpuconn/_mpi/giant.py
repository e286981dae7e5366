"""The ranks trim and find the giant SCC together (Ji, Liu and Huang, iSpan, 2018, section VI)."""

import numpy as np

from .._devices import Array, Csr, Run
from .._devices.arrays import move
from .._primitives import bitmaps, csr, labels, pairs, reachability
from .partition import EdgePartition
from .routes import Ranges
from .team import Vector


def _bitmap(run: Run, flags: Vector) -> Array:
    words = np.zeros(bitmaps.word_count(flags.size), np.uint32)
    words.view(np.uint8)[: (flags.size + 7) // 8] = np.packbits(flags, bitorder="little")
    return move(words, run.device)


def _flags(run: Run, bits: Array, count: int) -> Vector:
    return np.unpackbits(run.fetch(bits).view(np.uint8), count=count, bitorder="little").view(bool)


class GiantSearch:
    """Flags are for the owned vertices, and a vertex's number is its place in `vertices`."""

    def __init__(self, run: Run, partition: EdgePartition, vertices: Ranges, levels: int) -> None:
        """Its two searches stop after that many `levels` in all."""
        self._levels_left = levels
        self._run, self._partition, self._vertices = run, partition, vertices
        self._graph = csr.from_edges(
            run, partition.seen.size, (partition.sources, partition.targets)
        )
        reverse = csr.from_edges(run, partition.seen.size, (partition.targets, partition.sources))
        weight = self._degrees(self._graph) * self._degrees(reverse)
        self._is_trimmed = weight == 0
        own_best = (
            (min(weight.max(), 2**62), vertices.start + weight.argmax()) if weight.size else (-1, 0)
        )
        bests = vertices.team.gather(own_best).reshape(-1, 2)
        self.pivot = int(bests[bests[:, 0].argmax(), 1])
        self._reached, self._reached_all = self._search(self._graph, ~self._is_trimmed)
        self.joined, joined_all = self._search(reverse, self._reached)
        self._is_whole = self._reached_all and joined_all

    def _degrees(self, graph: Csr) -> Vector:
        local = self._partition.route.send(np.diff(self._run.fetch(graph.offsets)))
        return np.bincount(self._partition.arrivals, local, self._vertices.count)

    def _to_viewers(self, flags: Vector) -> Vector:
        return self._partition.route.reply_flags(flags[self._partition.arrivals])

    def _search(self, graph: Csr, allowed: Vector) -> tuple[Vector, bool]:
        """What the pivot reaches, and whether that is all: a deep search is given up."""
        run, team = self._run, self._vertices.team
        expanded, found = bitmaps.empty_bitmap(run, graph.n), bitmaps.empty_bitmap(run, graph.n)
        frontier = self._vertices.own() == self.pivot
        reached, reported, sizes = frontier.copy(), np.zeros(graph.n, bool), [1]
        while sizes[-1] and self._levels_left:
            if reachability.is_too_deep(sizes, self._vertices.total):
                break
            self._levels_left -= 1
            team.rounds += 1
            rows = _bitmap(run, self._to_viewers(frontier))
            reachability.push(run, graph, rows, expanded, found, run.counters())
            fresh = _flags(run, found, graph.n) & ~reported
            reported |= fresh
            frontier = np.zeros_like(reached)
            frontier[self._partition.arrivals[self._partition.route.send_flags(fresh)]] = True
            frontier &= allowed & ~reached
            reached |= frontier
            sizes.append(team.total(np.count_nonzero(frontier)))
        return reached, sizes[-1] == 0

    def remaining_edges(self) -> Vector:
        """This rank's edges that may still lie on a cycle. Joined vertices become the pivot."""
        run, partition, graph = self._run, self._partition, self._graph
        settled = self._is_trimmed | self.joined if self._is_whole else self._is_trimmed
        reached = _bitmap(run, self._to_viewers(self._reached)) if self._reached_all else None
        cuts = (reached, _bitmap(run, self._to_viewers(settled)), labels.identity(run, graph.n))
        kept = pairs.split(run, pairs.gather(run, "collect_edges", graph.work, 0, graph, *cuts))
        numbers = np.where(self.joined, self.pivot, self._vertices.own())
        edges = partition.numbered_edges(run, numbers, kept)
        return edges[:, edges[0] != edges[1]]
