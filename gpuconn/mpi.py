"""Components and clusters of rows that are spread over MPI ranks. See docs/distributed.md."""

import functools
from typing import Any

from ._cluster import clustering
from ._cluster.functions import warn
from ._devices import Array, Progress
from ._devices.arrays import move
from ._io.model import ReadOptions
from ._mpi.calls import decompose
from ._mpi.clusters import SharedReading
from ._mpi.team import Team
from ._primitives.validate import whole_number

__all__ = ["cluster_keys", "cluster_pairs", "connected_components", "strongly_connected_components"]


def _components(
    src: Any, dst: Any, comm: Any, device: str | None, is_strong: bool, memory: int | None = None
) -> tuple[Array, Array]:
    with Team(comm) as team:
        memory = None if memory is None else whole_number(memory, "rank_memory", 2**63 - 1)
        vertices, labels, _, used = decompose(team, src, dst, is_strong, device, memory)
        if not hasattr(vertices, "null_count"):
            return move(vertices, used), move(labels, used)
        import pyarrow.compute as pc

        order = pc.sort_indices(vertices)
        return vertices.take(order).to_numpy(False), labels.take(order).to_numpy(False)


def connected_components(
    src: Any, dst: Any, comm: Any = None, device: str | None = None
) -> tuple[Array, Array]:
    """The weak components of all the ranks' edges. Every rank of `comm` must call it.

    Parameters
    ----------
    src, dst : columns of ids
        This rank's edges, which may be any share or none. Ids are 64-bit integers, or text.
    comm : mpi4py communicator, optional
        By default COMM_WORLD.
    device : str, optional
        By default where the arrays are. "cuda" picks a GPU by the rank's place on its node.

    Returns
    -------
    vertices, labels : arrays
        The vertices that this rank owns, ascending, and the smallest id in each one's component.
        They are int64, or uint64 if an id needs that, or on the host objects for text.
        If any rank fails, all of them raise its error.

    Examples
    --------
    >>> gpuconn.mpi.connected_components([7, -2], [5, 9])
    (array([-2,  5,  7,  9]), array([-2,  5,  5, -2]))
    """
    return _components(src, dst, comm, device, is_strong=False)


def strongly_connected_components(
    src: Any,
    dst: Any,
    comm: Any = None,
    device: str | None = None,
    *,
    rank_memory: int | None = None,
) -> tuple[Array, Array]:
    """The strong components of all the ranks' edges, in the manner of `connected_components`.

    A piece of the graph that fits `rank_memory` bytes is solved on one rank. By default that is an
    even share of the memory of the rank's node or container.

    Examples
    --------
    >>> gpuconn.mpi.strongly_connected_components([7, 5, 5], [5, 7, 9])
    (array([5, 7, 9]), array([5, 5, 9]))
    """
    return _components(src, dst, comm, device, True, rank_memory)


def cluster_pairs(
    pairs: Any,
    source: Any = None,
    target: Any = None,
    *,
    score: Any = None,
    threshold: Any = None,
    records: Any = None,
    id: Any = None,
    comm: Any = None,
    device: str | None = None,
    progress: Progress | None = None,
) -> Any:
    """As `gpuconn.cluster_pairs`, for the pairs of all the ranks. Every rank must call it.

    A table in memory is this rank's share, and a path is shared out. The result is this rank's
    part of the rows: those of its `records`, or else those of the ids that it owns.

    Examples
    --------
    >>> gpuconn.mpi.cluster_pairs({"left": ["b"], "right": ["a"]})["cluster"].tolist()
    ['a', 'a']
    """
    notes: list[str] = []
    with Team(comm) as team:
        options = ReadOptions(notes.append, None, source, target, device="cpu", span=team.span)
        start = functools.partial(SharedReading, team, device)
        chosen = (score, threshold, records, id)
        table = clustering.of_pairs(pairs, options, *chosen, progress, start=start).table
    warn(notes)
    return table


def cluster_keys(
    records: Any,
    keys: Any,
    *,
    id: Any = None,
    comm: Any = None,
    device: str | None = None,
    progress: Progress | None = None,
) -> Any:
    """As `gpuconn.cluster_keys`, with a row for each of this rank's records.

    Without `id`, the rows are numbered from 0 through the ranks in turn.

    Examples
    --------
    >>> gpuconn.mpi.cluster_keys({"email": ["a@x", "b@x", "a@x"]}, "email")["cluster"].tolist()
    [0, 1, 0]
    """
    notes: list[str] = []
    with Team(comm) as team:
        options = ReadOptions(notes.append, device="cpu", span=team.span)
        start = functools.partial(SharedReading, team, device)
        table = clustering.of_keys(records, options, keys, id, progress, start=start).table
    warn(notes)
    return table
