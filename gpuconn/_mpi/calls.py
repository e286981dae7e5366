"""What the library and the command line both do on every rank: check, pick a device, and solve."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._devices import CPU, NONE, Array, Device, Run, Text
from .._devices.arrays import move
from .._devices.choice import gpu, is_gpu_worthwhile, named
from .._devices.cpu import CpuDevice
from .._devices.driver import gpu_count
from .._devices.limits import usable_memory
from .._ids.arrow import Values, as_numpy
from .._ids.codec import as_words, no_ids
from .._ids.composite import length_of
from .._ids.names import TOP_BIT, EncodedColumn, NamedEdges
from .._ids.rules import Encoded
from .._messages import Notify
from .._tables import table
from .directory import Directory
from .partition import EdgePartition
from .routes import Ranges
from .strong import strong_labels
from .team import Team, Vector
from .weak import WeakLabels, fastsv


class Labelled(NamedTuple):
    """A rank's own vertices, and the least id in each one's component, as a graph names them."""

    vertices: Values
    labels: Values
    groups: Vector  # Equal int64 numbers, on any rank, for the vertices of one component.
    device: Device


def rank_device(team: Team, name: str | None, home: Device, edge_count: int) -> Device:
    device = home
    if name == "cuda" and not home.is_gpu:
        device = gpu(team.rank_on_node % gpu_count())
    elif name != "auto":
        device = named(name, home)
    elif is_gpu_worthwhile(edge_count):
        try:
            device = rank_device(team, "cuda", home, edge_count)
        except RuntimeError:
            device = CPU
    return device if device.is_gpu else CpuDevice(sharers=team.ranks_on_node)


def _label(
    team: Team, run: Run, ends: list[Array], is_strong: bool, memory: int | None
) -> tuple[Vector, Vector]:
    """Takes the int64 `ends` out of their list, so that they can be freed."""
    share = EdgePartition(team, run, move(ends.pop(0), run.device), move(ends.pop(0), run.device))
    if not is_strong:
        return share.owned, WeakLabels(team, run, share).of_owned()
    least = team.gather(usable_memory(team.ranks_on_node) if memory is None else memory).min()
    return share.owned, strong_labels(team, run, share, int(least))


def _strong_roots(vertices: Ranges, run: Run, ends: list[Vector], memory: int | None) -> Vector:
    """For each of this rank's `vertices`, the least of its component, by edges between them."""
    touched, least = _label(vertices.team, run, ends, True, memory)
    root = vertices.own()
    vertices.put(root, touched, least, np.minimum)
    return root


def _in_order(ids: Array, is_unsigned: bool) -> Array:
    """Turns unsigned ids into int64 in the same order, or back."""
    return ids ^ TOP_BIT if is_unsigned else ids


def _steps(run: Run, column: EncodedColumn) -> Iterator[Encoded]:
    for piece in column.pieces:
        for start in range(0, length_of(piece), step := table.ROWS_PER_BATCH):
            if isinstance(piece, Text):
                yield piece._replace(offsets=piece.offsets[start : start + step + 1])
            else:
                yield as_words(run, piece[start : start + step])


def _tickets(
    team: Team, run: Run, directory: Directory, column: EncodedColumn, are_known: bool
) -> Vector:
    tickets, steps, done = np.empty(column.count_rows(), np.int64), _steps(run, column), 0
    while team.total((ids := next(steps, None)) is not None):
        found = directory.tickets(
            no_ids(directory.is_text) if ids is None else ids, are_known=are_known
        )
        tickets[done : done + found.size], done = found, done + found.size
    return tickets


def _unlisted(edges: NamedEdges, column: EncodedColumn, row: int) -> ValueError:
    for piece in column.pieces:
        if row < length_of(piece):
            break
        row -= length_of(piece)
    one = (
        piece._replace(offsets=piece.offsets[row : row + 2])
        if isinstance(piece, Text)
        else piece[row : row + 1]
    )
    (id,) = as_numpy(edges.codec.decode(one)).tolist()
    return ValueError(f"an edge has the id {id!r}, which is not in vertices")


def decompose(
    team: Team,
    edges: NamedEdges,
    is_strong: bool,
    device: str | None,
    note: Notify,
    memory: int | None = None,
) -> Labelled:
    """`edges` are this rank's, with its part of any list of vertices. `memory` is in bytes."""
    codec, columns = edges.codec, (edges.sources, edges.targets)
    chosen = rank_device(team, device, edges.input_device, edges.sources.count_rows())
    are_listed = edges.vertices is not None and edges.keeps_vertex_order
    if not codec.is_text and edges.vertices is None:
        with Run(chosen) as run:
            ends = [
                _in_order(as_words(run, column.integers()), codec.is_unsigned) for column in columns
            ]
            owned, least = _label(team, run, ends, is_strong, memory)
        named_ids = (
            codec.as_names(_in_order(ids, codec.is_unsigned), note) for ids in (owned, least)
        )
        return Labelled(next(named_ids), next(named_ids), least, chosen)

    with Run(rank_device(team, "cpu", CPU, 0)) as host, Run(chosen) as run:
        directory = Directory(team, host, codec.is_text)
        if edges.vertices is not None:
            _tickets(team, host, directory, edges.vertices, False)
        ends = []
        for column in columns:
            ends.append(_tickets(team, host, directory, column, are_listed))
            for row in np.flatnonzero(ends[-1] == NONE)[:1]:
                raise _unlisted(edges, column, int(row))
        directory.close()
        ends = list(map(directory.numbers, ends))
        if is_strong:
            root = _strong_roots(directory.vertices, run, ends, memory)
        else:
            root = fastsv(directory.vertices, run, ends)
        labels = directory.values(directory.least_members(root, codec.is_unsigned))
    return Labelled(codec.as_names(directory.ids, note), codec.as_names(labels, note), root, chosen)
