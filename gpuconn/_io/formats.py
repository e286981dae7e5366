"""Tells a file's format by its content, and hands it to that format's reader."""

import functools
import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from .._api.graph import Graph
from . import archives, foreign
from .graphs import (
    adjacency,
    binary_csr,
    dimacs,
    gfa,
    gml,
    graphalytics,
    grids,
    konect,
    matrix_market,
    node_link,
    numpy_files,
    pajek,
    xml_graphs,
)
from .model import ReadOptions
from .source import Source, as_text, check_no_nul, is_text
from .tables import arrays, json_lines, parquet, xlsx
from .tables.table import Table
from .tables.text import TextTable

Reader = Callable[[Source, ReadOptions], Graph]

_BINARY: dict[str, Reader] = {
    "npz": numpy_files.read_npz,
    **{kind: functools.partial(binary_csr.read, kind) for kind in binary_csr.LAYOUTS},
}
GRIDS: dict[str, Reader] = {
    "matrix": grids.read_matrix,
    "adjlist": grids.read_adjacency_list,
    "two-rows": grids.read_two_rows,
}
_TEXT: dict[str, Reader] = {
    "mtx": matrix_market.read,
    "metis": adjacency.read_metis,
    "ligra": adjacency.read_ligra,
    "dimacs": dimacs.read,
    "konect": konect.read,
    "graphalytics": graphalytics.read,
    "graphml": xml_graphs.read,
    "gexf": xml_graphs.read,
    "gml": gml.read,
    "pajek": pajek.read,
    "gfa": gfa.read,
    **GRIDS,
}
_ALIASES = dict.fromkeys(("csv", "tsv", "snap"), "edgelist")
_ALIASES |= {"pace": "dimacs", "egr": "ecl", "sg": "gap"}
_BINARY_TABLES = ("parquet", "npy", "xlsx")
FORMATS = ("edgelist", *_BINARY_TABLES, "jsonl", "json", *_BINARY, *_TEXT, *_ALIASES)
_TEXT_MARKS = {
    "mtx": matrix_market.matches,
    "ligra": adjacency.matches_ligra,
    "dimacs": dimacs.matches,
    "konect": konect.matches,
    "gml": gml.matches,
    "pajek": pajek.matches,
    "gfa": gfa.matches,
}
_JSON = re.compile(rb'\s*+(\{\s*+"(?:[^"\\\n]|\\.)*+"\s*+:|\[\s*+[\[{]|\[\s*+\]\s*+$)')
_RECORD_ON_LINE_2 = re.compile(rb'\s*+(?://|#|```)[^\n]*+\s++\{\s*+"[^"\n]*+"\s*+:[^\n]*\}\r?\n')


class GraphFile(NamedTuple):
    """A file that is no table, and can only be read whole."""

    name: str
    kind: str
    read: Callable[[ReadOptions], Graph]


def marked_format(source: Source) -> str | None:
    """Of a file that is not text."""
    if source.starts_with(numpy_files.NPY_MARK):
        return "npy"
    if source.starts_with(parquet.MARK):
        return "parquet"
    return archives.kind_of(source) or binary_csr.recognise(source)


def _binary_format(source: Source, options: ReadOptions) -> str | None:
    if (kind := marked_format(source)) == "office":
        raise foreign.refusal(source, *foreign.OFFICE)
    if kind is None:
        foreign.check_binary(source)
    if kind is not None or options.encoding is not None or is_text(source):
        return kind
    if (kind := binary_csr.suspect(source)) is None:
        start = source.data[:64]
        if all(byte >= 9 or byte == 0 for byte in start) and start[:8].count(0) < 2:
            check_no_nul(source)
        raise source.error(
            f"these {len(source.data):,} bytes are neither text nor a whole binary graph in a "
            "known format; --format names one, and bare CSR arrays are given as two files"
        )
    return kind


def _text_format(source: Source, options: ReadOptions, is_table: bool) -> str:
    if _JSON.match(source.head) and options.delimiter is None:
        return "jsonl" if json_lines.matches(source) else "json"
    if _RECORD_ON_LINE_2.match(source.head) and options.delimiter is None:
        return "jsonl"  # Whose reader names the stray first line.
    marked = (kind for kind, matches in _TEXT_MARKS.items() if matches(source))
    if kind := xml_graphs.kind_of(source) or next(marked, None):
        return kind
    foreign.check_text(source)
    if is_table:
        return "edgelist"
    if graphalytics.matches(source):
        return "graphalytics"
    if adjacency.matches_metis(source, options):
        return "metis"
    if source.suffix == ".adjlist":
        return "adjlist"
    if kind := grids.guess(source, options):
        options.note(
            f"{source.name}: read as {grids.DESCRIPTIONS[kind]}; "
            "--format edgelist takes each row as an edge"
        )
    return kind or "edgelist"


def _open_npy(source: Source, options: ReadOptions, is_table: bool) -> Table | GraphFile:
    array, kind = numpy_files.array_of(source), options.format
    rows, width = array.shape if array.ndim == 2 and not array.dtype.names else (None, None)
    if kind not in GRIDS and not is_table and rows is not None:
        kind = "two-rows" if rows == 2 != width else "matrix" if 2 < rows == width else None
        if kind == "matrix" or (kind and width in (3, 4)):
            options.note(
                f"{source.name}: read as {grids.DESCRIPTIONS[kind]}; "
                "--source 1 --target 2 takes each row as an edge"
            )
        elif rows == width == 2:
            options.note(f"{source.name}: each row is taken as an edge; see --format two-rows")
    if kind == "matrix":
        return GraphFile(source.name, kind, functools.partial(numpy_files.read_dense, array))
    return arrays.of_array(source, array.T if kind == "two-rows" else array)


def _open_json(source: Source) -> Table | GraphFile:
    document = json_lines.parse(source, 0, len(source.data))
    if node_link.matches(document):
        return GraphFile(
            source.name, "node-link JSON", functools.partial(node_link.read, source, document)
        )
    if (table := arrays.of_json(source, document)) is None:
        what = "JSON with neither 'nodes' and 'edges' nor a list of edges at its top"
        raise foreign.refusal(source, what, "save it with NetworkX's node_link_data")
    return table


def open_source(
    source: Source,
    options: ReadOptions,
    is_table: bool,
    min_width: int = 2,
    usual_names: list[str] | None = None,
) -> Table | GraphFile:
    """If it `is_table`, it is not taken for any format that lacks a mark."""
    kind = _ALIASES.get(options.format or "", options.format) or _binary_format(source, options)
    if kind == "parquet":
        return parquet.ParquetTable(source)
    if kind == "npy" or (kind in GRIDS and source.starts_with(numpy_files.NPY_MARK)):
        return _open_npy(source, options, is_table)
    if kind in _BINARY:
        return GraphFile(source.name, kind, functools.partial(_BINARY[kind], source))
    if kind == "xlsx" or (kind in GRIDS and archives.kind_of(source) == "xlsx"):
        source, options = xlsx.as_csv(source, options), replace(options, delimiter=",")
        kind = kind if kind in GRIDS else None
    else:
        source = as_text(source, options)
    kind = kind or _text_format(source, options, is_table)
    if kind == "edgelist":
        return TextTable(source, options, min_width, usual_names)
    if kind == "jsonl":
        return json_lines.JsonLinesTable(source)
    if kind == "json":
        return _open_json(source)
    return GraphFile(source.name, kind, functools.partial(_TEXT[kind], source))
