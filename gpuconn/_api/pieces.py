"""Splits a graph into all of its components at once."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from numpy.typing import NDArray

from .._algorithms import pieces
from .._devices import CPU, Array, DeviceLike, Run
from .._devices.arrays import move
from .._primitives import labels, validate
from .._primitives import names as naming
from .components import weak_grouping
from .graph import Graph
from .results import Components, PlacedResult
from .solving import solve


@dataclass(frozen=True, eq=False, repr=False)
class Pieces(PlacedResult):
    """A graph's vertices and edges, sorted by piece. ``pieces[k]`` is piece k as a `Graph`.

    Attributes
    ----------
    vertices, vertex_offsets : int32 and int64 arrays
        Piece k has ``vertices[vertex_offsets[k]:vertex_offsets[k + 1]]``, in ascending order.
    edges, edge_offsets : int64 arrays
        The same for the numbers of its edges. An edge between two pieces is in none.
    local : int32 array
        Each vertex's position in its piece, or -1 if it was dropped.

    Examples
    --------
    >>> pieces = gpuconn.split(gpuconn.Graph.from_edges([1, 0], [3, 2]))
    >>> len(pieces), pieces.vertices.tolist(), pieces.edges.tolist(), pieces.local.tolist()
    (2, [0, 2, 1, 3], [1, 0], [0, 0, 1, 1])
    >>> pieces[1].names.tolist()
    [1, 3]
    """

    vertices: Array
    vertex_offsets: Array
    edges: Array
    edge_offsets: Array
    local: Array
    _sources: Array
    _targets: Array
    _names: Array
    _directed: bool
    _multigraph: bool

    def __len__(self) -> int:
        return int(self.vertex_offsets.size) - 1

    def __getitem__(self, index: int) -> Graph:
        """Its names are the old names, or the old positions, as for `Graph.subgraph`."""
        if not -len(self) <= (k := operator.index(index)) < len(self):
            raise IndexError(f"piece {k} is out of range: there are {len(self):,} pieces")
        k %= len(self)
        vertex_offsets, edge_offsets = self._host_offsets
        with Run(self._device) as run:
            vertices = self.vertices[int(vertex_offsets[k]) : int(vertex_offsets[k + 1])]
            numbers = self.edges[int(edge_offsets[k]) : int(edge_offsets[k + 1])]
            ends = (self.local[self._sources[numbers]], self.local[self._targets[numbers]])
            kind = (self._directed, self._multigraph)
            graph = Graph._from_ends(ends[0], ends[1], vertices.size, *kind, None, may_borrow=True)
            has_names = self._names is not None
            graph._names = (
                naming.select(run, self._names, vertices) if has_names else vertices.copy()
            )
        return graph

    def __iter__(self) -> Iterator[Graph]:
        return (self[k] for k in range(len(self)))

    def to(self, device: DeviceLike) -> Self:
        """The same pieces with their arrays on another device.

        Examples
        --------
        >>> gpuconn.split(gpuconn.Graph.from_edges([0], [1])).to("cpu")[0].device
        'cpu'
        """
        return self._to(device)

    def __repr__(self) -> str:
        return f"<Pieces: {len(self):,} of {self.vertices.size:,} vertices>"

    @cached_property
    def _host_offsets(self) -> tuple[NDArray[Any], NDArray[Any]]:
        return move(self.vertex_offsets, CPU), move(self.edge_offsets, CPU)


def split(graph: Any, components: Any = None) -> Pieces:
    """All the components of a graph as graphs of their own, in linear time, on the graph's device.

    Parameters
    ----------
    graph : Graph or matrix
    components : Components or integer array, optional
        Each vertex's label, from 0, where -1 drops the vertex. By default, the weak components.

    Examples
    --------
    >>> path = gpuconn.Graph.from_edges([0, 1, 2], [1, 2, 3])
    >>> [piece.num_edges for piece in gpuconn.split(path, [0, 0, 1, -1])]
    [1, 0]
    """
    given = components.labels if isinstance(components, Components) else components
    if given is not None:
        given = validate.integer_vector(given, "components")

    def job(run: Run, checked: Graph) -> Pieces:
        if given is None:
            count, keys = labels.canonical(run, weak_grouping(run, checked))
        else:
            validate.real_vector(given, "components", checked.num_vertices, "vertices")
            keys, count = pieces.keys_of(run, given)
        edges = checked._edges.numbered(run)
        layout = pieces.lay_out(run, edges, keys, count)
        return Pieces(*layout, *edges[:2], checked.names, checked.directed, checked.multigraph)

    owned = graph if isinstance(graph, Graph) else Graph.from_matrix(graph)
    return solve(owned, None, None, job, "pieces")
