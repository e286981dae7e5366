"""A table as the edges of a graph, perhaps with a table of all the vertices."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from .._ids.cells import Origin
from .._ids.codec import Conversion, IdCodec, read_with_codec
from .._ids.composite import length_of
from .._ids.names import EncodedColumn, NamedEdges
from .._messages import list_for_message
from .._sources.lines import counts_in
from .._sources.memory import check_memory
from .ends import Ends, IdColumns, id_layout
from .inputs import is_table, open_records
from .options import ReadOptions
from .table import Scan, Table

VertexTable: TypeAlias = Callable[[Ends], IdColumns]

_UNDIRECTED = re.compile(r"(?<!not )\bundirected\b", re.IGNORECASE)
_DIRECTION_COLUMNS = {"type": "undirected", "direction": "undirected", "directed": "false"}
_ROWS_BETWEEN_CHECKS = 1 << 22


def open_vertices(options: ReadOptions) -> VertexTable | None:
    """This comes before the table of edges is opened; see `PreloadedTable`."""

    def note(text: str) -> None:
        options.note(re.sub(r"--(no-)?header changes that", "a header 'id' leaves no doubt", text))

    if (given := options.vertices) is None:
        return None
    if options.num_vertices is not None:
        raise ValueError("--vertices names the vertices, and --num-vertices numbers them; give one")
    if options.bipartite:
        raise ValueError(
            "--bipartite does not go with --vertices, which has no sides; give composite ids "
            "instead"
        )
    given = list(given) if isinstance(given, Iterator) else given
    if not is_table(given):
        given = {"vertices": given}
    return open_records(given, "vertices", None, replace(options, note=note), lists_vertices=True)


def _encode(
    codec: IdCodec,
    ids: Sequence[IdColumns],
    options: ReadOptions,
    earlier: EncodedColumn | None = None,
) -> list[EncodedColumn]:
    """Of columns of one table."""
    table, columns = ids[0].table, [column for one in ids for column in one.columns]
    share = options.span[1] - options.span[0]
    if table.origin != Origin.MEMORY and (claimed := int((table.rows or 0) * share)):
        check_memory(table.name, f"the {claimed:,} rows that are claimed", 8 * len(ids) * claimed)
    found = [EncodedColumn([], table.name, "+".join(map(table.label, one.columns))) for one in ids]
    rows = 0

    def convert(conversion: Conversion) -> None:
        for column in (*found, *([] if earlier is None else [earlier])):
            column.pieces[:] = map(conversion, column.pieces)

    for batch in table.batches(Scan(columns, columns, options.span, True, options.num_vertices)):
        encoded = codec.encode_columns([one.parts(batch) for one in ids], convert)
        for kept, piece in zip(found, encoded, strict=True):
            kept.pieces.append(piece)
        before, rows = rows, rows + length_of(found[0].pieces[-1])
        if table.rows is None and rows // _ROWS_BETWEEN_CHECKS > before // _ROWS_BETWEEN_CHECKS:
            check_memory(table.name, f"its first {rows:,} rows", 16 * len(ids) * rows)
    return found


def _says_undirected(table: Table) -> bool:
    for column, name in enumerate(table.names or []):
        word = _DIRECTION_COLUMNS.get(name.casefold())
        if word and any(str(row[column]).casefold() == word for row in table.first_rows()):
            return True
    return _UNDIRECTED.search(table.comments) is not None


def _note_counts_in_first_row(
    table: Table, edges: NamedEdges, rows: int, options: ReadOptions
) -> None:
    """Some lists open with a line of counts, which reads just like an edge."""
    if table.origin != Origin.TEXT or table.names or options.header is not None or rows < 3:
        return
    counts = counts_in([str(cell) for row in table.first_rows()[:1] for cell in row])
    if not counts or counts[-1] != rows - 1 or edges.codec.is_text:
        return
    first = int(options.span[0] == 0)
    is_higher = any((end.integers()[first:] > counts[0]).any() for end in edges.columns[:2])
    if not any(options.gather(is_higher)):
        options.note(
            f"{table.name}: its first row is taken as an edge, although it could be the counts of "
            "vertices and edges; --header leaves it out"
        )


def read_edges(ends: Ends, vertices: VertexTable | None, options: ReadOptions) -> NamedEdges:
    """Those in this process's span. The checks and notes are those of the whole table."""
    table = ends.source.table
    listed = [] if vertices is None else [vertices(ends)]

    def read(codec: IdCodec) -> NamedEdges:
        known = codec.together(lambda: _encode(codec, listed, options))[0] if listed else None
        sources, targets = codec.together(lambda: _encode(codec, ends, options, known))
        return NamedEdges(codec, sources, targets, known)

    layout = id_layout([*ends, *listed], ends, options)
    edges = read_with_codec(layout, read, options.note, options.gather)
    table.check_row_count(rows := sum(options.gather(edges.sources.count_rows())))
    if rows == 0 and table.origin != Origin.MEMORY and not table.is_read_once:
        options.note(f"{table.name}: it holds no edges")
    _note_counts_in_first_row(table, edges, rows, options)
    if options.directed and not options.ignores_direction and _says_undirected(table):
        options.note(
            f"{table.name}: it speaks of undirected edges, but each row is taken to lead one way; "
            "--undirected changes that"
        )
    if others := [table.label(c) for c in table.filled_columns() if c not in ends.columns]:
        options.left_out.append(
            f"the column{'s' * (len(others) > 1)} {list_for_message(others, 5)}"
        )
    return edges
