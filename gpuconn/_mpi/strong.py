"""Strong components among the ranks: what fits a rank's memory is solved whole, on one rank."""

import random
from collections.abc import Iterable

import numpy as np

from .._algorithms.scc.auto import auto
from .._devices import MAX_VERTICES, NONE, Run
from .._devices.arrays import move
from .._primitives import csr
from .._primitives.ascending import number_names
from . import signatures
from .giant import GiantSearch
from .partition import EdgePartition
from .routes import Lookup, Ranges, Route
from .team import Team, Vector
from .weak import WeakLabels, min_in_group

_TRIM_PASSES = 2
_BYTES_PER_EDGE = (
    256  # Of a piece, if it has as many vertices: half of this, beside a rank's share.
)
# What the ranks' work together costs for each edge of a share, where solving a piece costs 1.
_SEARCH_COST = 4
_SPLIT_COST = 32


def _on_device(run: Run, edges: Iterable[Vector]) -> list[Vector]:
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
    partition = EdgePartition(team, run, *_on_device(run, edges))
    pieces = Lookup(
        vertices, WeakLabels(team, run, partition).of_seen()[run.fetch(partition.sources)]
    )
    sizes = pieces.count(vertices.count)
    fitting = np.where(sizes <= room, sizes, 0)
    # The pieces that fit are laid end to end, and the line is cut into equal lengths.
    line = Ranges(team, int(fitting.sum()))
    ranks = (line.start + fitting.cumsum() - fitting) // (line.total // team.size + 1)
    return pieces.get(np.where(sizes <= room, ranks, NONE))


def _solve_pieces(run: Run, vertices: Ranges, edges: list[Vector], leader: Vector) -> None:
    ends, names = number_names(run, *_on_device(run, edges))
    numbers = local = run.fetch(names)
    if numbers.size:
        local = run.fetch(auto(run, csr.from_edges(run, numbers.size, (ends[0], ends[1]))).leader)
    Lookup(vertices, numbers).put(leader, numbers[local], np.maximum)


def _solve_all(run: Run, vertices: Ranges, edges: Vector, room: int) -> Vector:
    """For each own vertex, one vertex of its component, or NONE if it is alone."""
    team, salts = vertices.team, random.Random(0)
    leader = np.full(vertices.count, NONE, np.int64)
    while remaining := team.total(edges.shape[1]):
        if remaining <= room and team.size < _SPLIT_COST:
            ranks = np.zeros(edges.shape[1], np.int8)
        else:
            edges = _trim(vertices, edges)
            ranks = _assign_pieces(run, vertices, edges, room)
        is_dealt = ranks != NONE
        route, dealt = Route(team, ranks[is_dealt]), edges if is_dealt.all() else edges[:, is_dealt]
        _solve_pieces(run, vertices, [route.send(ends) for ends in dealt], leader)
        edges = edges[:, ~is_dealt]
        team.plans += sorted({plan for plan in team.gather_objects(run.plan) if plan})
        if team.total(edges.size):
            team.plans.append("signatures")
            edges = signatures.cut(vertices, edges, leader, salts.getrandbits(60))
    return leader


def strong_labels(team: Team, run: Run, partition: EdgePartition, memory: int) -> Vector:
    """`memory` is the bytes that any rank may use."""
    vertices, room = (
        Ranges(team, partition.owned.size),
        min(memory // _BYTES_PER_EDGE, MAX_VERTICES),
    )
    edge_counts, seen_counts = team.gather_rows([partition.sources.size, partition.seen.size]).T
    # A level of the search visits what a rank sees. Together they may cost what one piece would.
    spare = int(edge_counts.sum() - _SEARCH_COST * edge_counts.max())
    levels = (
        spare // max(1, int(seen_counts.max())) if edge_counts.sum() <= room else vertices.total
    )
    giant = GiantSearch(run, partition, vertices, levels) if levels > 0 else None
    team.plans += ["ispan's giant"] if giant else []
    edges = giant.remaining_edges() if giant else partition.numbered_edges(run, vertices.own())
    leader = _solve_all(run, vertices, edges, room)
    leader = np.where(leader == NONE, vertices.own(), leader)
    if giant:
        leader[giant.joined] = Lookup(vertices, np.array([giant.pivot])).get(leader)
    return min_in_group(vertices, leader, partition.owned)
