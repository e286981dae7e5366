"""Strong components among the ranks: the giant together, then whole weak pieces on single ranks."""

import random

import numpy as np

from .._algorithms.scc.auto import auto
from .._devices import NONE, Run
from .._devices.arrays import move
from .._primitives import csr
from .._primitives.ascending import number_names
from . import signatures
from .exchange import Lookup, Ranges, Route, Team, Vector
from .giant import GiantSearch
from .share import Share
from .weak import WeakLabels, min_in_group

_TRIM_PASSES = 2


def _on_device(run: Run, edges: Vector) -> list[Vector]:
    return [move(np.ascontiguousarray(ends), run.device) for ends in edges]


def _trim(vertices: Ranges, edges: Vector) -> Vector:
    for _ in range(_TRIM_PASSES):
        vertices.team.rounds += 1
        tails, heads = (Lookup(vertices, ends) for ends in edges)
        leaves, enters = np.zeros((2, vertices.count), bool)
        leaves[tails.asked] = enters[heads.asked] = True
        edges = edges[:, tails.get(enters) & heads.get(leaves)]
    return edges


def _assign_pieces(run: Run, vertices: Ranges, edges: Vector, room: int) -> Vector:
    """For each edge, the rank that is to solve its weak piece; NONE if that has too many edges."""
    team = vertices.team
    share = Share(team, run, *_on_device(run, edges))
    pieces = Lookup(vertices, WeakLabels(team, run, share).of_seen()[run.fetch(share.sources)])
    sizes = pieces.count(vertices.count)
    fitting = np.where(sizes <= room, sizes, 0)
    # The pieces that fit are laid end to end, and the line is cut into equal lengths.
    line = Ranges(team, int(fitting.sum()))
    ranks = (line.start + fitting.cumsum() - fitting) // (line.total // team.size + 1)
    return pieces.get(np.where(sizes <= room, ranks, NONE))


def _solve_pieces(run: Run, vertices: Ranges, edges: Vector, leader: Vector) -> None:
    ends, names = number_names(run, *_on_device(run, edges))
    numbers = local = run.fetch(names)
    if numbers.size:
        local = run.fetch(auto(run, csr.from_edges(run, numbers.size, (ends[0], ends[1]))).leader)
    Lookup(vertices, numbers).put(leader, numbers[local], np.maximum)


def strong_labels(team: Team, run: Run, share: Share) -> Vector:
    vertices, edge_count = Ranges(team, share.owned.size), team.total(share.sources.size)
    # With pieces this small, no rank is dealt as much as one and a half times an even share.
    room = edge_count if team.size == 1 else edge_count // (2 * team.size)
    giant = GiantSearch(run, share, vertices)
    edges, salts = giant.remaining_edges(), random.Random(0)
    leader = np.full(vertices.count, NONE, np.int64)
    while team.total((edges := _trim(vertices, edges)).size):
        ranks = _assign_pieces(run, vertices, edges, room)
        route = Route(team, ranks[ranks != NONE])
        _solve_pieces(
            run, vertices, np.stack([route.send(e) for e in edges[:, ranks != NONE]]), leader
        )
        edges = edges[:, ranks == NONE]
        if team.total(edges.size):
            edges = signatures.cut(vertices, edges, leader, salts.getrandbits(60))
    leader = np.where(leader == NONE, vertices.own(), leader)
    leader[giant.joined] = Lookup(
        vertices, np.array([giant.pivot][: vertices.total], np.int64)
    ).get(leader)
    return min_in_group(vertices, leader, share.owned)
