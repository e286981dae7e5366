"""Components and clusters of rows that are spread over MPI ranks. See docs/distributed.md."""

import functools
from typing import Any

from ._cluster.clusters import cluster_by_pairs
from ._cluster.functions import reading_for
from ._cluster.keys import cluster_by_keys
from ._cluster.requests import KeyRequest, PairRequest
from ._devices import Array, Progress
from ._ids.arrow import as_numpy, is_arrow
from ._ids.names import encode_named_edges
from ._keywords import picked, takes
from ._lazy import pc
from ._messages import Notify, notes_as_warnings
from ._mpi.calls import decompose
from ._mpi.clusters import DistributedClusterBuilder, on_ranks
from ._mpi.team import Team
from ._primitives.names import placed
from ._primitives.validate import whole_number
from ._tables.options import ColumnNames, Parsing

__all__ = ["cluster_keys", "cluster_pairs", "connected_components", "strongly_connected_components"]


def _components(
    src: Any,
    dst: Any,
    comm: Any,
    device: str | None,
    note: Notify,
    wait_limit: float | None,
    is_strong: bool,
    memory: int | None = None,
) -> tuple[Array, Array]:
    with Team(comm, wait_limit=wait_limit) as team:
        memory = None if memory is None else whole_number(memory, "rank_memory", 2**63 - 1)
        edges = encode_named_edges({"src": src, "dst": dst}, note, team.gather_objects)
        vertices, labels, _, used = decompose(team, edges, is_strong, device, note, memory)
    if edges.codec.is_text:  # Those are in the order of their arrival.
        order = as_numpy(pc.sort_indices(vertices)) if is_arrow(vertices) else vertices.argsort()
        vertices, labels = as_numpy(vertices)[order], as_numpy(labels)[order]
    return placed(vertices, used), placed(labels, used)


def connected_components(
    src: Any,
    dst: Any,
    comm: Any = None,
    device: str | None = None,
    *,
    wait_limit: float | None = None,
) -> tuple[Array, Array]:
    """The weak components of all the ranks' edges. Every rank of `comm` must call it.

    Parameters
    ----------
    src, dst : columns of ids
        This rank's edges, which may be any share or none. Ids are as in `from_named_edges`.
    comm : mpi4py communicator, optional
        By default COMM_WORLD.
    device : str, optional
        By default where the arrays are. "cuda" picks a GPU by the rank's place on its node.
    wait_limit : float, optional
        A rank that waits this many seconds for the others ends the whole job with an error.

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
    with notes_as_warnings() as note:
        return _components(src, dst, comm, device, note, wait_limit, is_strong=False)


def strongly_connected_components(
    src: Any,
    dst: Any,
    comm: Any = None,
    device: str | None = None,
    *,
    rank_memory: int | None = None,
    wait_limit: float | None = None,
) -> tuple[Array, Array]:
    """The strong components of all the ranks' edges, in the manner of `connected_components`.

    A piece of the graph that fits `rank_memory` bytes is solved on one rank. By default that is an
    even share of the memory of the rank's node or container.

    Examples
    --------
    >>> gpuconn.mpi.strongly_connected_components([7, 5, 5], [5, 7, 9])
    (array([5, 7, 9]), array([5, 5, 9]))
    """
    with notes_as_warnings() as note:
        return _components(src, dst, comm, device, note, wait_limit, True, rank_memory)


@takes(PairRequest, Parsing)
def cluster_pairs(
    pairs: Any,
    source: ColumnNames | None = None,
    target: ColumnNames | None = None,
    *,
    comm: Any = None,
    device: str | None = None,
    progress: Progress | None = None,
    wait_limit: float | None = None,
    **options: Any,
) -> Any:
    """As `gpuconn.cluster_pairs`, for the pairs of all the ranks. Every rank must call it.

    A table in memory is this rank's share, and a path is shared out. The result is this rank's
    part of the rows: those of its `records`, or else those of the ids that it owns.

    Examples
    --------
    >>> gpuconn.mpi.cluster_pairs({"left": ["b"], "right": ["a"]})["cluster"].tolist()
    ['a', 'a']
    """
    request = picked(PairRequest, options)
    reading = reading_for(cluster_pairs, options, source=source, target=target)
    with reading as own, Team(comm, wait_limit=wait_limit) as team, own.watch:
        start = functools.partial(DistributedClusterBuilder, team, device)
        return cluster_by_pairs(pairs, request, on_ranks(team, own), progress, start).table


@takes(KeyRequest, Parsing)
def cluster_keys(
    records: Any,
    keys: Any,
    *,
    comm: Any = None,
    device: str | None = None,
    progress: Progress | None = None,
    wait_limit: float | None = None,
    **options: Any,
) -> Any:
    """As `gpuconn.cluster_keys`, with a row for each of this rank's records.

    Without `id`, the rows are numbered from 0 through the ranks in turn.

    Examples
    --------
    >>> gpuconn.mpi.cluster_keys({"email": ["a@x", "b@x", "a@x"]}, "email")["cluster"].tolist()
    [0, 1, 0]
    """
    request = picked(KeyRequest, options)
    with (
        reading_for(cluster_keys, options) as own,
        Team(comm, wait_limit=wait_limit) as team,
        own.watch,
    ):
        start = functools.partial(DistributedClusterBuilder, team, device)
        return cluster_by_keys(records, keys, request, on_ranks(team, own), progress, start).table
