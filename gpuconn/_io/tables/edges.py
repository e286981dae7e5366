"""A table as a list of edges, perhaps with a table of all the vertices."""

import re
from typing import Any, NamedTuple

from ..columns import VERTEX_NAMES, is_index_name
from ..model import ReadOptions, listed
from ..text.scanner import counts_in
from .ids import Gather, alone, read_ids
from .table import Table

_UNDIRECTED = re.compile(r"(?<!not )\bundirected\b", re.IGNORECASE)
_DIRECTION_COLUMNS = {"type": "undirected", "direction": "undirected", "directed": "false"}


class Edges(NamedTuple):
    """As `read_ids` gives them."""

    sources: Any
    targets: Any
    vertices: Any = None


def _vertex_column(table: Table, options: ReadOptions) -> int:
    names = [name.casefold() for name in table.names or []]
    if known := [names.index(name) for name in VERTEX_NAMES if name in names]:
        return known[0]
    filled = table.filled()
    column = next((i for i in filled if not (names and is_index_name(names[i], i))), 0)
    if len(filled) > 1:
        options.note(
            f"{table.name}: the vertices are taken from {table.label(column)}; "
            "to use another column, head it 'id'"
        )
    return column


def _says_undirected(table: Table) -> bool:
    for column, name in enumerate(table.names or []):
        word = _DIRECTION_COLUMNS.get(name.casefold())
        if word and any(str(row[column]).casefold() == word for row in table.first_rows()):
            return True
    return _UNDIRECTED.search(table.comments) is not None


def _note_counts_in_first_row(
    table: Table, options: ReadOptions, edges: Edges, rows: int, gather: Gather
) -> None:
    """Some lists open with a line of counts, which reads just like an edge."""
    if not table.is_untyped or table.names or options.header is not None or rows < 3:
        return
    counts = counts_in([cell for row in table.first_rows()[:1] for cell in row])
    if not counts or counts[-1] != rows - 1 or hasattr(edges.sources, "chunks"):
        return
    first = int(table.span[0] == 0)
    if not gather([any((ids[first:] > counts[0]).any() for ids in edges[:2])]).any():
        options.note(
            f"{table.name}: its first row is taken as an edge, although it could be the counts of "
            "vertices and edges; --header leaves it out"
        )


def read_edges(
    table: Table, vertices: Table | None, options: ReadOptions, gather: Gather = alone
) -> Edges:
    """Those in the tables' spans. The checks are those of the whole."""
    ends = list(table.find_ends(options))
    sources = [(table, ends)]
    if vertices is not None:
        sources.append((vertices, [_vertex_column(vertices, options)]))
    edges = Edges(*read_ids(sources, options, gather))
    rows = int(gather([len(edges.sources)]).sum())
    table.check_row_count(rows)
    if rows == 0:
        options.note(f"{table.name}: it holds no edges")
    _note_counts_in_first_row(table, options, edges, rows, gather)
    if options.directed and not options.ignores_direction and _says_undirected(table):
        options.note(
            f"{table.name}: it speaks of undirected edges, but each row is taken to lead one way; "
            "--undirected changes that"
        )
    if others := [table.label(column) for column in table.filled() if column not in ends]:
        options.left_out.append(f"the column{'s' * (len(others) > 1)} {listed(others, 5)}")
    return edges
