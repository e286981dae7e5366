"""Components of a graph whose edges are spread over MPI ranks. See docs/distributed.md."""

from typing import Any

from ._devices import Array
from ._devices.arrays import move
from ._mpi.calls import decompose
from ._mpi.exchange import Team

__all__ = ["connected_components", "strongly_connected_components"]


def _collective(
    src: Any, dst: Any, comm: Any, device: str | None, is_strong: bool
) -> tuple[Array, Array]:
    with Team(comm) as team:
        vertices, labels, used = decompose(team, src, dst, is_strong, device)
        return move(vertices, used), move(labels, used)


def connected_components(
    src: Any, dst: Any, comm: Any = None, device: str | None = None
) -> tuple[Array, Array]:
    """The weak components of all the ranks' edges. Every rank of `comm` must call it.

    Parameters
    ----------
    src, dst : integer arrays
        This rank's edges, which may be any share or none. Ids are any int64 values.
    comm : mpi4py communicator, optional
        By default COMM_WORLD.
    device : str, optional
        By default where the arrays are. "cuda" picks a GPU by the rank's place on its node.

    Returns
    -------
    vertices, labels : int64 arrays
        The vertices that this rank owns, ascending, and the smallest id in each one's component.
        If any rank fails, all of them raise its error.

    Examples
    --------
    >>> gpuconn.mpi.connected_components([7, -2], [5, 9])
    (array([-2,  5,  7,  9]), array([-2,  5,  5, -2]))
    """
    return _collective(src, dst, comm, device, is_strong=False)


def strongly_connected_components(
    src: Any, dst: Any, comm: Any = None, device: str | None = None
) -> tuple[Array, Array]:
    """The strong components of all the ranks' edges, in the manner of `connected_components`.

    Examples
    --------
    >>> gpuconn.mpi.strongly_connected_components([7, 5, 5], [5, 7, 9])
    (array([5, 7, 9]), array([5, 5, 9]))
    """
    return _collective(src, dst, comm, device, is_strong=True)
