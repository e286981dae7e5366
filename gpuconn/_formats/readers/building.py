"""Builds the graph from what a reader has found."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._api.graph import Graph
from ..._devices import Array
from ..._devices.arrays import move
from ..._ids.arrow import text_array
from ..._ids.codec import SIDES
from ..._ids.names import NamedEdges, encode_named_edges
from ..._ids.spelling import parse_integers
from ..._messages import InputError, Note, Phrase, list_for_message, quote_for_message
from ..._sources.memory import check_vertex_count
from ..._tables.options import Reading


def _is_fresh(ids: Array) -> bool:
    """A reader's own array can be written to. One that cannot may be a view of a mapped file."""
    return isinstance(ids, np.ndarray) and ids.flags.writeable


def from_positions(
    reading: Reading,
    sources: Array,
    targets: Array,
    n: int,
    base: int = 0,
    directed: bool = True,
) -> Graph:
    """The graph of ids that count from `base`. With a base, the arrays are changed in place."""
    if base:
        sources -= base
        targets -= base
    graph = Graph._from_ends(
        sources,
        targets,
        n,
        directed and reading.options.directed,
        reading.options.multigraph,
        reading.options.device,
        may_borrow=_is_fresh(sources) and _is_fresh(targets),
    )
    if base:
        graph._names = move(np.arange(base, n + base, dtype=np.int32), graph._device)
    return graph


def from_edges(name: str, reading: Reading, edges: NamedEdges) -> Graph:
    """The graph of an edge list, whose ids are names unless the number of vertices was given."""
    if reading.options.num_vertices is None:
        return Graph._from_named(edges, reading)
    check_vertex_count(name, reading.options.num_vertices)
    return from_positions(
        reading, edges.sources.integers(), edges.targets.integers(), reading.options.num_vertices
    )


def from_integers(name: str, reading: Reading, **columns: Array) -> Graph:
    """Of `src`, `dst` and perhaps `vertices`."""
    return from_edges(name, reading, encode_named_edges(columns, reading.note))


def from_two_sides(
    reading: Reading,
    rows: Array,
    columns: Array,
    left: Sequence[object],
    right: Sequence[object],
) -> Graph:
    """Of positions among two separate sets of ids. Each vertex's name says which it is from."""
    graph = from_positions(
        reading, rows, columns.astype(np.int64) + len(left), len(left) + len(right)
    )
    names = [f"{side}:{id}" for side, ids in zip(SIDES, (left, right), strict=True) for id in ids]
    graph._names = np.array(names, object)
    return graph


def check_shape(
    name: str, reading: Reading, rows: int, columns: int, line: int | None = None
) -> None:
    if rows != columns and not reading.options.bipartite:
        cause = f"the matrix is not square: it is {rows} by {columns}"
        raise InputError(
            name,
            Phrase("{}; {bipartite=True} takes its rows and columns as two sides", cause),
            line,
        )
    check_vertex_count(name, rows + columns if reading.options.bipartite else rows, line)


def from_entries(
    reading: Reading,
    rows: Array,
    columns: Array,
    shape: Sequence[int],
    base: int = 0,
    directed: bool = True,
) -> Graph:
    """Of a matrix whose ids count from `base`. If it is not `directed`, one triangle is given."""
    if not reading.options.bipartite:
        return from_positions(reading, rows, columns, shape[0], base, directed)
    if not directed:
        mirrored = rows != columns
        rows, columns = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
    left, right = (range(base, base + count) for count in shape)
    return from_two_sides(reading, rows - base, columns - base, left, right)


def with_names(graph: Graph, names: Sequence[object]) -> Graph:
    """Distinct names, which are integers if all of them are, or spell, plain ones."""
    spelled = list(map(str, names))
    values, odd_row, float_row = parse_integers(text_array(spelled))
    if odd_row is None and float_row is None:
        graph._names = move(values, graph._device)
    else:
        graph._names = np.array(spelled, object)
    return graph


def can_name(labels: Sequence[object]) -> bool:
    """Whether every vertex has one, and they tell the vertices apart."""
    return None not in labels and len(set(map(str, labels))) == len(labels)


def from_lists(
    name: str,
    reading: Reading,
    vertices: Sequence[object],
    edges: Sequence[tuple[object, object, bool]],
    is_directed: bool,
    labels: Sequence[object] | None = None,
) -> Graph:
    """Of a format that lists its vertices. An edge has its ends' ids, and whether it is directed.

    The `labels` are the names if they tell the vertices apart.
    """
    position = {vertex: i for i, vertex in enumerate(dict.fromkeys(map(str, vertices)))}
    if len(position) < len(vertices):
        repeated = Counter(map(str, vertices)).most_common(1)[0][0]
        raise InputError(name, f"more than one vertex has the id {quote_for_message(repeated)}")
    ids = (position.setdefault(str(end), len(position)) for edge in edges for end in edge[:2])
    sources, targets = np.fromiter(ids, np.int32, 2 * len(edges)).reshape(-1, 2).T
    names: Sequence[object] = list(position)
    if unlisted := list(position)[len(vertices) :]:
        reading.note(
            Note(
                name, "edges name vertices that it does not list: {}", list_for_message(unlisted, 3)
            )
        )
    elif labels and can_name(labels):
        names = labels
    two_way = np.array([not edge[2] for edge in edges], bool)
    if edges:
        is_directed = not two_way.all() and not (two_way.any() and reading.ignores_direction)
    if is_directed and reading.options.directed:
        back = (targets[two_way], sources[two_way])
        sources, targets = np.append(sources, back[0]), np.append(targets, back[1])
    graph = from_positions(reading, sources, targets, len(names), directed=is_directed)
    graph._drop_list()
    return with_names(graph, names)


def from_offsets(reading: Reading, offsets: Array, targets: Array, directed: bool = True) -> Graph:
    graph = Graph.from_csr(
        offsets, targets, directed and reading.options.directed, device=reading.options.device
    )
    graph._multigraph = reading.options.multigraph
    return graph


def without_zeros(
    name: str, reading: Reading, is_zero: Array, sources: Array, targets: Array
) -> tuple[Array, Array]:
    """Drop a matrix's stored zeros if that was asked for, and otherwise say that they are kept."""
    if reading.options.drop_zeros:
        return sources[~is_zero], targets[~is_zero]
    note_zeros(name, reading, int(np.count_nonzero(is_zero)))
    return sources, targets


def note_zeros(name: str, reading: Reading, count: int) -> None:
    if count:
        reading.note(
            Note(
                name,
                "{} stored zeros are taken as edges",
                count,
                remedy="{drop_zeros=True} leaves them out",
            )
        )
