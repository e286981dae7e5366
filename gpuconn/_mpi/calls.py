"""What the library and the command line both do on every rank: check, pick a device, and solve."""

from typing import Any, NamedTuple

import numpy as np

from .._api.names import as_column, is_text
from .._devices import CPU, NONE, Array, Device, Run
from .._devices.arrays import common_device, is_on_gpu, move
from .._devices.choice import gpu, is_gpu_worthwhile, named
from .._devices.cpu import CpuDevice
from .._devices.driver import gpu_count
from .._devices.limits import usable_memory
from .._io.tables.table import ROWS_PER_BATCH
from .._primitives import text, validate
from .directory import Directory, no_ids
from .routes import Ranges
from .share import Share
from .strong import strong_labels
from .team import Team, Vector
from .weak import WeakLabels, fastsv

_TOP_BIT = np.int64(-(2**63))


class Labelled(NamedTuple):
    """A rank's own vertices, and the least id in each one's component: NumPy or Arrow text."""

    vertices: Any
    labels: Any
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
    share = Share(team, run, move(ends.pop(0), run.device), move(ends.pop(0), run.device))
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


def _checked(values: Any, name: str) -> Any:
    is_sequence = isinstance(values, list | tuple)
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    is_numeric = not isinstance(next(iter(values), 0), str) if is_sequence else kind in "iufb"
    if is_numeric or is_on_gpu(values):
        return validate.integer_vector(values, name)
    return as_column(values, name)


def _agreed_kind(team: Team, columns: list[Any]) -> tuple[bool, bool]:
    """Whether the ids of all the ranks are text, and whether they need all of a uint64."""
    numbers = [column for column in columns if len(column) and not is_text(column)]
    has_text, has_numbers, has_negative, has_huge = team.gather_rows(
        [
            any(len(column) and is_text(column) for column in columns),
            bool(numbers),
            any(column.dtype.kind == "i" and int(column.min()) < 0 for column in numbers),
            any(column.dtype == np.uint64 and int(column.max()) >= 2**63 for column in numbers),
        ]
    ).max(axis=0)
    if has_text and has_numbers:
        raise TypeError("some ids are text and some are numbers; convert the numbers to text")
    if has_negative and has_huge:
        raise ValueError("the ids hold both negative values and values of 2^63 or more")
    return bool(has_text), bool(has_huge)


def _signed(run: Run, column: Any, is_huge: bool) -> Array:
    """As int64 in the same order."""
    if len(column) == 0:
        return run.empty(0, np.int64)
    signed = validate.as_dtype(run, move(column, run.device), np.int64)
    return signed ^ _TOP_BIT if is_huge else signed


def _unsigned(ids: Vector, is_huge: bool) -> Vector:
    return (ids ^ _TOP_BIT).view(np.uint64) if is_huge else ids


def _tickets(team: Team, directory: Directory, column: Any, are_known: bool) -> Vector:
    tickets = np.empty(len(column), np.int64)
    for start in range(0, int(team.gather(len(column)).max()), ROWS_PER_BATCH):
        ids = column[start : start + ROWS_PER_BATCH]
        if directory.is_text:
            ids = text.from_arrow(ids.combine_chunks()) if len(ids) else no_ids(True)
        tickets[start : start + ROWS_PER_BATCH] = directory.tickets(ids, are_known=are_known)
    return tickets


def decompose(
    team: Team,
    src: Any,
    dst: Any,
    is_strong: bool,
    device: str | None,
    memory: int | None = None,
    listed: Any = None,
) -> Labelled:
    """`listed` is this rank's part of a list of all the vertices, and `memory` is in bytes."""
    ends = [_checked(src, "src"), _checked(dst, "dst")]
    validate.same_length(*ends)
    has_text, is_huge = _agreed_kind(team, ends + ([] if listed is None else [listed]))
    home = CPU if any(map(is_text, ends)) else common_device(src=ends[0], dst=ends[1])
    chosen = rank_device(team, device, home, len(ends[0]))
    if not has_text and listed is None:
        with Run(chosen) as run:
            ends = [_signed(run, column, is_huge) for column in ends]
            owned, least = _label(team, run, ends, is_strong, memory)
        return Labelled(_unsigned(owned, is_huge), _unsigned(least, is_huge), least, chosen)

    with Run(rank_device(team, "cpu", CPU, 0)) as host, Run(chosen) as run:
        directory = Directory(team, host, has_text)

        def tickets(column: Any, are_known: bool) -> Vector:
            ids = column if has_text else _signed(host, column, is_huge)
            found = _tickets(team, directory, ids, are_known)
            for row in np.flatnonzero(found == NONE)[:1]:
                raise ValueError(
                    f"an edge has the id {str(column[row])!r}, which is not in vertices"
                )
            return found

        if listed is not None:
            tickets(listed, False)
        ends = [tickets(column, listed is not None) for column in ends]
        directory.close()
        ends = list(map(directory.numbers, ends))
        if is_strong:
            root = _strong_roots(directory.vertices, run, ends, memory)
        else:
            root = fastsv(directory.vertices, run, ends)
        both = directory.ids, directory.values(directory.least_members(root))
    vertices, labels = (text.to_arrow(ids) if has_text else _unsigned(ids, is_huge) for ids in both)
    return Labelled(vertices, labels, root, chosen)
