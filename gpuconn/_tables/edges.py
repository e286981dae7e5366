"""A table as the edges of a graph, perhaps with a table of all the vertices."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from .._ids.cells import Cells, Origin
from .._ids.codec import Conversion, IdCodec, read_with_codec
from .._ids.names import EncodedColumn, NamedEdges
from .._messages import Note, OptionError, Phrase, list_for_message
from .._sources.lines import counts_in
from .._sources.memory import check_memory
from .doubts import EqualEnds
from .ends import Ends, IdColumns, id_layout
from .inputs import is_table, open_records
from .lists import Spreader, spreader_for
from .options import Reading
from .table import Scan, Table, count_rows

VertexTable: TypeAlias = Callable[[Ends], IdColumns]

_UNDIRECTED = re.compile(r"(?<!not )\bundirected\b", re.IGNORECASE)
_DIRECTION_COLUMNS = {"type": "undirected", "direction": "undirected", "directed": "false"}
_ROWS_BETWEEN_CHECKS = 1 << 22


def open_vertices(reading: Reading) -> VertexTable | None:
    """This comes before the table of edges is opened; see `PreloadedTable`."""
    if (given := reading.options.vertices) is None:
        return None
    if reading.options.num_vertices is not None:
        raise OptionError(
            Phrase("{vertices=} names the vertices, and {num_vertices=} numbers them; give one")
        )
    if reading.options.bipartite:
        raise OptionError(
            Phrase(
                "{bipartite=True} does not go with {vertices=}, which has no sides; give "
                "composite ids instead"
            )
        )
    given = list(given) if isinstance(given, Iterator) else given
    if not is_table(given):
        given = {"vertices": given}
    return open_records(given, "vertices", None, reading, lists_vertices=True)


def _check_claimed_rows(table: Table, columns: int, reading: Reading) -> None:
    share = reading.span[1] - reading.span[0]
    if table.origin != Origin.MEMORY and (claimed := int((table.rows or 0) * share)):
        check_memory(table.name, f"the {claimed:,} rows that are claimed", 8 * columns * claimed)


def _encode(
    codec: IdCodec,
    ids: Sequence[IdColumns],
    reading: Reading,
    earlier: EncodedColumn | None = None,
    spreader: Spreader | None = None,
) -> list[EncodedColumn]:
    """Of columns of one table. After them come the vertices that a `spreader` leaves alone."""
    table, columns = ids[0].table, [column for one in ids for column in one.columns]
    _check_claimed_rows(table, len(ids), reading)
    found = [EncodedColumn([], table.name, "+".join(map(table.label, one.columns))) for one in ids]
    alone, rows = EncodedColumn([], table.name, "lone vertices"), 0

    def convert(conversion: Conversion) -> None:
        for column in (*found, alone, *([] if earlier is None else [earlier])):
            column.pieces[:] = map(conversion, column.pieces)

    def add(kept: Sequence[EncodedColumn], parts: Sequence[Sequence[Cells]]) -> None:
        if len(parts[0][0]):
            for column, piece in zip(kept, codec.encode_columns(parts, convert), strict=True):
                column.pieces.append(piece)

    scan = Scan(columns, columns, reading.span, True, reading.options.num_vertices)
    for batch in table.batches(scan):
        before, rows = rows, rows + count_rows(batch)
        if spreader is not None:
            batch, lone = spreader.spread(batch)
            for parts in lone:
                add([alone], [parts])
        add(found, [one.parts(batch) for one in ids])
        if table.rows is None and rows // _ROWS_BETWEEN_CHECKS > before // _ROWS_BETWEEN_CHECKS:
            check_memory(table.name, f"its first {rows:,} rows", 16 * len(ids) * rows)
    return [*found, alone]


def _note_equal_ends(ends: Ends, edges: NamedEdges, reading: Reading) -> None:
    equality = EqualEnds(ends.source.table, ends.source.columns[0], ends.target.columns[0])
    for pieces in zip(edges.sources.pieces, edges.targets.pieces, strict=True):
        equality.see(*pieces)
    equality.note(reading)


def _says_undirected(table: Table) -> bool:
    for column, name in enumerate(table.names or []):
        word = _DIRECTION_COLUMNS.get(name.casefold())
        if word and any(str(row[column]).casefold() == word for row in table.first_rows()):
            return True
    return _UNDIRECTED.search(table.comments) is not None


def _note_counts_in_first_row(table: Table, edges: NamedEdges, rows: int, reading: Reading) -> None:
    """Some lists open with a line of counts, which reads just like an edge."""
    if table.origin != Origin.TEXT or table.names or reading.options.header is not None or rows < 3:
        return
    counts = counts_in([str(cell) for row in table.first_rows()[:1] for cell in row])
    if not counts or counts[-1] != rows - 1 or edges.codec.is_text:
        return
    first = int(reading.span[0] == 0)
    is_higher = any((end.integers()[first:] > counts[0]).any() for end in edges.columns[:2])
    if not any(reading.gather(is_higher)):
        reading.note(
            Note(
                table.name,
                "its first row is taken as an edge, although it could be the counts of "
                "vertices and edges",
                remedy="{header=True} leaves it out",
            )
        )


def read_edges(ends: Ends, vertices: VertexTable | None, reading: Reading) -> NamedEdges:
    """Those in this process's span. The checks and notes are those of the whole table."""
    table = ends.source.table
    listed, spreader = [] if vertices is None else [vertices(ends)], spreader_for(ends, reading)

    def read(codec: IdCodec) -> NamedEdges:
        known = codec.together(lambda: _encode(codec, listed, reading))[0] if listed else None
        sources, targets, alone = codec.together(
            lambda: _encode(codec, ends, reading, known, spreader)
        )
        if spreader is not None and known is None:
            return NamedEdges(codec, sources, targets, alone, keeps_vertex_order=False)
        return NamedEdges(codec, sources, targets, known)

    layout = id_layout([*ends, *listed], ends, reading)
    edges = read_with_codec(layout, read, reading.note, reading.gather)
    rows = sum(reading.gather(edges.sources.count_rows()))
    table.check_row_count(rows)
    _note_equal_ends(ends, edges, reading)
    if rows == 0 and table.origin != Origin.MEMORY and not table.is_read_once:
        reading.note(Note(table.name, "it holds no edges"))
    _note_counts_in_first_row(table, edges, rows, reading)
    if reading.options.directed and not reading.ignores_direction and _says_undirected(table):
        reading.note(
            Note(
                table.name,
                "it speaks of undirected edges, but each row is taken to lead one way",
                remedy="{directed=False} changes that",
            )
        )
    if others := [table.label(c) for c in table.filled_columns() if c not in ends.columns]:
        reading.left_out.append(
            f"the column{'s' * (len(others) > 1)} {list_for_message(others, 5)}"
        )
    return edges
