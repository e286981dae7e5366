"""The validated graph that every algorithm takes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from .._devices import CPU, MAX_VERTICES, Array, Csr, Device, DeviceLike, Run
from .._devices.arrays import as_array, common_device, move
from .._devices.choice import on_device
from .._keywords import check_keywords, takes
from .._primitives import bitmaps, csr, validate
from .._primitives import names as naming
from .._primitives.adjacency import Adjacency, edge_list
from .._tables.options import ColumnNames, Parsing, Reading, ReadOptions, reading_with_warnings
from . import matrices, pickling
from .pickling import State

if TYPE_CHECKING:
    from .._ids.names import NamedEdges


class Graph:
    """A graph on one device, checked once and then shared by any number of calls and threads.

    Build one with `from_csr`, `from_edges`, `from_named_edges`, `from_table`, `from_matrix` or
    `gpuconn.read`. Of CSR arrays, contiguous int32 indices and int64 offsets are borrowed, not
    copied, so do not change them while the graph is in use.

    Examples
    --------
    >>> gpuconn.Graph.from_edges([0, 1], [1, 2])
    <Graph: 3 vertices, 2 directed edges, on cpu>
    """

    _device: Device
    _edges: Adjacency
    _directed: bool
    _multigraph: bool
    _names: Array
    _name_index: naming.NameIndex | None = None

    def __init__(self) -> None:
        raise TypeError(
            "use Graph.from_csr, from_edges, from_named_edges, from_table or from_matrix"
        )

    @classmethod
    def _wrap(
        cls,
        device: Device,
        edges: Adjacency,
        directed: bool,
        multigraph: bool = False,
        names: Array = None,
    ) -> Self:
        graph = cls.__new__(cls)
        graph._device, graph._edges, graph._names = device, edges, names
        graph._directed, graph._multigraph = bool(directed), bool(multigraph)
        return graph

    @classmethod
    def from_csr(
        cls, indptr: Any, indices: Any, directed: bool = True, *, device: DeviceLike = None
    ) -> Self:
        """The graph whose vertex v has edges to ``indices[indptr[v]:indptr[v + 1]]``.

        Rows may be unsorted and hold repeats. With ``directed=False`` an edge counts in both
        directions, whether it is stored once or twice.

        Examples
        --------
        >>> gpuconn.Graph.from_csr([0, 1, 2, 2], [1, 0]).num_vertices
        3
        """
        offsets = validate.integer_vector(indptr, "indptr")
        targets = validate.integer_vector(indices, "indices")

        def build(target: Device) -> Any:
            with Run(target) as run:
                stored = validate.checked_csr(run, offsets, targets)
            return cls._wrap(target, Adjacency.of_rows(stored), directed)

        home = common_device(indptr=offsets, indices=targets)
        return on_device(device, home, offsets.size + targets.size, build)

    @classmethod
    def from_edges(
        cls,
        src: Any,
        dst: Any,
        num_vertices: int | None = None,
        directed: bool = True,
        multigraph: bool = False,
        *,
        device: DeviceLike = None,
    ) -> Self:
        """The graph with an edge from ``src[i]`` to ``dst[i]``, where ids are positions from 0.

        `num_vertices` defaults to the largest id plus one. With ``multigraph=True`` every row is
        an edge of its own, so a pair that is listed twice is no bridge.

        Examples
        --------
        >>> gpuconn.Graph.from_edges([2], [3], num_vertices=6, directed=False)
        <Graph: 6 vertices, 1 undirected edges, on cpu>
        """
        return cls._from_ends(
            src, dst, num_vertices, directed, multigraph, device, may_borrow=False
        )

    @classmethod
    def _from_ends(
        cls,
        src: Any,
        dst: Any,
        num_vertices: int | None,
        directed: bool,
        multigraph: bool,
        device: DeviceLike,
        may_borrow: bool,
    ) -> Self:
        sources, targets = validate.integer_vector(src, "src"), validate.integer_vector(dst, "dst")
        validate.same_length(sources, targets)
        if num_vertices is not None:
            num_vertices = validate.whole_number(num_vertices, "num_vertices", MAX_VERTICES)

        def build(target: Device) -> Any:
            with Run(target) as run:
                tails, heads = validate.checked_ids(run, num_vertices, src=sources, dst=targets)
                n = csr.count_vertices(run, tails, heads) if num_vertices is None else num_vertices
                if not may_borrow:
                    tails = run.copy(tails) if tails is sources else tails
                    heads = run.copy(heads) if heads is targets else heads
            return cls._wrap(target, Adjacency(edge_list(tails, heads), n), directed, multigraph)

        return on_device(device, common_device(src=sources, dst=targets), sources.size, build)

    @classmethod
    def from_named_edges(
        cls,
        src: Any,
        dst: Any,
        vertices: Any = None,
        *,
        directed: bool = True,
        multigraph: bool = False,
        device: DeviceLike = None,
    ) -> Self:
        """The graph whose vertices are named by any ids that a table may hold.

        The columns may come from NumPy, pandas, Arrow or, for integers, a GPU. Vertex i is
        ``names[i]``: the names that occur in ascending order or, if `vertices` lists them all, in
        its order. A null is an error, an empty name gets a warning, and text is never a number.

        Examples
        --------
        >>> gpuconn.Graph.from_named_edges(["b", "007"], ["NA", "b"]).names.tolist()
        ['007', 'NA', 'b']
        """
        from .._ids.names import encode_named_edges

        given = {"src": src, "dst": dst} | ({} if vertices is None else {"vertices": vertices})
        options = ReadOptions(directed=directed, multigraph=multigraph, device=device)
        with reading_with_warnings(options) as reading:
            return cls._from_named(encode_named_edges(given, reading.note), reading)

    @classmethod
    def from_adjacency(
        cls, mapping: Mapping[Any, Any], *, directed: bool = True, device: DeviceLike = None
    ) -> Self:
        """The graph with an edge from each key to each of its neighbours, which any iterable holds.

        The names are as in `from_named_edges`. A key without neighbours is still a vertex.

        Examples
        --------
        >>> gpuconn.Graph.from_adjacency({"app": ["db", "log"], "db": {"log"}, "docs": []})
        <Graph: 4 vertices, 3 directed edges, on cpu>
        """
        from .._ids.names import encode_adjacency

        with reading_with_warnings(ReadOptions(directed=directed, device=device)) as reading:
            return cls._from_named(encode_adjacency(mapping, reading.note), reading)

    @classmethod
    @takes(Parsing)
    def from_table(
        cls,
        table: Any,
        source: ColumnNames | None = None,
        target: ColumnNames | None = None,
        *,
        vertices: Any = None,
        directed: bool = True,
        multigraph: bool = False,
        bipartite: bool = False,
        device: DeviceLike = None,
        **parsing: Any,
    ) -> Self:
        """The graph with an edge for each row of a table, of any kind that `cluster_pairs` takes.

        The columns `source` and `target` are by default found by their names, as `read` finds
        them. `vertices` is as in `from_named_edges`, or a table. With ``bipartite=True`` the two
        columns number different things, and the names are like ``left:7`` and ``right:7``.
        The keywords from `format` on are those of `read`.

        Examples
        --------
        >>> gpuconn.Graph.from_table({"w": [0.5, 2], "from": ["b", "c"], "to": ["a", "b"]}).names
        array(['a', 'b', 'c'], dtype=object)
        """
        from .._tables.edges import open_vertices, read_edges
        from .._tables.ends import choose_ends
        from .._tables.inputs import open_table

        check_keywords(cls.from_table, parsing)
        options = ReadOptions(
            source=source,
            target=target,
            vertices=vertices,
            directed=directed,
            multigraph=multigraph,
            bipartite=bipartite,
            device=device,
            **parsing,
        )
        with reading_with_warnings(options) as reading:
            listed = open_vertices(reading)
            ends = choose_ends(open_table(table, "table", reading), reading)
            return cls._from_named(read_edges(ends, listed, reading), reading)

    @classmethod
    def _from_named(cls, edges: "NamedEdges", reading: Reading) -> Self:
        options = reading.options

        def build(target: Device) -> Any:
            with Run(target) as run:
                tails, heads, names = edges.number(run, reading.note)
            listed = Adjacency(edge_list(tails, heads), int(names.size))
            return cls._wrap(target, listed, options.directed, options.multigraph, names)

        return on_device(options.device, edges.input_device, edges.sources.count_rows(), build)

    @classmethod
    def from_matrix(cls, a: Any, directed: bool = True, *, device: DeviceLike = None) -> Self:
        """The graph of a square SciPy or CuPy sparse matrix, or of a dense array.

        Every stored entry of a sparse matrix is an edge, even a zero, except for the zeros that
        pad BSR and DIA. In a dense array the entries that are not zero are the edges. A
        pandas frame's columns are matched to its rows by their labels, which become the names.

        Examples
        --------
        >>> gpuconn.Graph.from_matrix(np.array([[0, 5], [0, 0]])).num_edges
        1
        """
        return cls._from_entries(matrices.edges_of(a), directed, device, may_borrow=False)

    @classmethod
    def _from_entries(
        cls, entries: matrices.MatrixEdges, directed: bool, device: DeviceLike, may_borrow: bool
    ) -> Self:
        first, second = entries.first, entries.second
        if entries.layout == "coo":
            graph = cls._from_ends(first, second, entries.n, directed, False, device, may_borrow)
            graph._names = naming.placed(entries.names, graph._device)
            return graph
        graph = cls.from_csr(first, second, directed, device=device)
        graph._edges.is_transposed = entries.layout == "csc"
        return graph

    @property
    def num_vertices(self) -> int:
        """How many vertices there are, isolated ones included."""
        return self._edges.n

    @property
    def num_edges(self) -> int:
        """How many edges are stored, repeats and self-loops included."""
        return self._edges.m

    @property
    def directed(self) -> bool:
        """Whether an edge leads one way only."""
        return self._directed

    @property
    def multigraph(self) -> bool:
        """Whether a repeated pair counts as several edges, for blocks and bridges."""
        return self._multigraph

    @property
    def device(self) -> str:
        """Where the arrays are: "cpu" or "cuda:N"."""
        return self._device.name

    @property
    def names(self) -> Array:
        """Each vertex's own id, or None where ids are positions from 0. Text stays on the host."""
        return self._names

    @property
    def edges(self) -> tuple[Array, Array]:
        """The int32 positions of each edge's source and target, in the order given."""
        with Run(self._device) as run:
            sources, targets, _ = self._edges.numbered(run)
        return _read_only(sources), _read_only(targets)

    @property
    def indptr(self) -> Array:
        """The int64 offsets of the out-edges in `indices`. Do not write to them."""
        return _read_only(self._out_edges().offsets)

    @property
    def indices(self) -> Array:
        """The int32 targets of the out-edges, in no set order within a row."""
        return _read_only(self._out_edges().targets)

    def to(self, device: DeviceLike) -> Self:
        """This graph on another device, or itself if it is there already.

        Examples
        --------
        >>> gpuconn.Graph.from_edges([0], [1]).to("cpu").device
        'cpu'
        """
        return on_device(device, self._device, self._edges.work, self._moved)

    def positions_of(self, names: Any) -> Array:
        """The int32 positions of the vertices with these names. An unknown name is a KeyError.

        Examples
        --------
        >>> gpuconn.Graph.from_named_edges(["a", "b"], ["b", "c"]).positions_of(["c", "a"])
        array([2, 0], dtype=int32)
        """
        if self._name_index is None:  # Two threads may both build it, and either is right.
            self._name_index = naming.NameIndex(self._names, self.num_vertices)
        return move(self._name_index.positions_of(names), self._device)

    def names_of(self, positions: Any) -> Array:
        """The names of these vertices, or their positions if the graph has no names.

        `positions` may have any shape and lie on any device. Integers come back on that device,
        and other names on the host.

        Examples
        --------
        >>> gpuconn.Graph.from_named_edges(["a", "b"], ["b", "c"]).names_of([[2, 0]]).tolist()
        [['c', 'a']]
        """
        return naming.names_at(self._names, self.num_vertices, positions)

    def subgraph(self, vertices: Any) -> Self:
        """These vertices, in ascending order, with the edges among them in their old order.

        `vertices` holds positions, or is a boolean mask. The result's `names` are the old names,
        or the old positions.

        Examples
        --------
        >>> part = gpuconn.Graph.from_edges([0, 1, 2], [1, 2, 3]).subgraph([3, 2])
        >>> part.names.tolist(), part.num_edges
        ([2, 3], 1)
        """
        n, chosen = self.num_vertices, as_array(vertices)
        if chosen.dtype != bool:
            chosen = validate.integer_vector(vertices, "vertices")
        elif chosen.shape != (n,):
            raise ValueError(
                f"a mask needs one value for each of {n:,} vertices, not {chosen.shape}"
            )
        with Run(self._device) as run:
            chosen = move(chosen, self._device)
            if chosen.dtype == bool:
                kept = bitmaps.where_equal(run, run.convert(chosen, "int32"), 1)
            else:
                kept = bitmaps.of_ids(run, validate.checked_ids(run, n, vertices=chosen)[0], n)
            names = bitmaps.members(run, kept)
            edges = self._edges.induced(run, kept, int(names.size))
            if self._names is not None:
                names = naming.select(run, self._names, names)
        return self._wrap(self._device, edges, self._directed, self._multigraph, names)

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        return (
            f"<Graph: {self.num_vertices:,} vertices, {self.num_edges:,} {kind} edges, "
            f"on {self.device}>"
        )

    def __getstate__(self) -> State:
        host = self._moved(CPU)
        return pickling.state_of(
            self._device,
            **pickling.state_of_edges(host._edges),
            directed=self._directed,
            multigraph=self._multigraph,
            names=host._names,
            attributes={k: v for k, v in vars(self).items() if k not in Graph.__annotations__},
        )

    def __setstate__(self, state: State) -> None:
        if (version := pickling.version_of(state)) == 1:
            vars(self).update(state)
            state = Graph.__getstate__(self)
        edges = pickling.edges_of_state(state, version)
        host = Graph._wrap(CPU, edges, state["directed"], state["multigraph"], state["names"])
        vars(self).update(state["attributes"], **vars(pickling.restore(state, host._moved)))

    def _out_edges(self) -> Csr:
        with Run(self._device) as run:
            return self._edges.out_edges(run)

    def _moved(self, target: Device, keeps_numbers: bool = True) -> Self:
        if target.name == self._device.name:
            return self
        with Run(target):
            edges = self._edges.moved(target, keeps_numbers)
            names = naming.placed(self._names, target)
        return self._wrap(target, edges, self._directed, self._multigraph, names)

    def _drop_list(self) -> None:
        """For a graph that no other thread has: from now on, edge i is the i-th of `indices`."""
        self._edges = self._edges.without_list()


def _read_only(array: Array) -> Array:
    view = array.view()
    if hasattr(view, "setflags"):  # CuPy has no read-only arrays.
        view.setflags(write=False)
    return view
