"""Tells what one file holds by its content: a table, which is opened, or a graph in some format."""

import re
from typing import NamedTuple

from .._messages import Note, Option, Phrase
from .._sources import archives, csr_headers, foreign
from .._sources.encoding import check_no_nul, is_text
from .._sources.marks import MARKED_FORMATS, marked_text_format
from .._sources.npy import NPY_MARK, array_of
from .._sources.source import PARQUET_MARK, SeekableFile, Source, Stream, start_of
from . import documents, neighbours, xlsx
from .documents import Json
from .json_lines import JsonLinesTable, is_json_lines
from .lookalikes import guess_format
from .lookalikes.matrices import guess_array_layout
from .options import TEXT_OPTIONS, Reading
from .parquet import ParquetTable
from .table import Table
from .text.blocks import Text, open_text, start_of_text, whole_text
from .text.table import TextTable

LAYOUTS = ("matrix", "adjlist", "two-rows")  # Of rows of cells that are not a table of edges.
_BINARY_GRAPHS = ("npz", *csr_headers.CSR_FORMATS)
_ALIASES = dict.fromkeys(("csv", "tsv", "snap"), "edgelist")
_ALIASES |= {"pace": "dimacs", "egr": "ecl", "sg": "gap"}
FORMATS = (
    *(
        "edgelist",
        "parquet",
        "npy",
        "xlsx",
        "jsonl",
        "json",
        "make",
        "tsort",
        *_BINARY_GRAPHS,
        *MARKED_FORMATS,
    ),
    *("metis", "graphalytics", "sif", *LAYOUTS, *_ALIASES),
)
_JSON = re.compile(rb'\s*+(\{\s*+"(?:[^"\\\n]|\\.)*+"\s*+:|\[\s*+[\[{]|\[\s*+\]\s*+$)')
_RECORD_ON_LINE_2 = re.compile(rb'\s*+(?://|#|```)[^\n]*+\s++\{\s*+"[^"\n]*+"\s*+:[^\n]*\}\r?\n')


class GraphFile(NamedTuple):
    """A file that is no table, and can only be read whole."""

    source: Source
    kind: str
    content: Json = None  # What has been parsed of it, or the second file of a pair.

    @property
    def name(self) -> str:
        return self.source.name


def marked_binary_format(source: Source) -> str | None:
    if source.starts_with(NPY_MARK):
        return "npy"
    if source.starts_with(PARQUET_MARK):
        return "parquet"
    return archives.kind_of(source) or csr_headers.recognise(source)


def is_streamable(content: Stream, reading: Reading) -> bool:
    """Whether it is text. Every other format must be whole before it is read."""
    start = content.start
    if (
        start.starts_with(PARQUET_MARK)
        or start.data[:4] in archives.ZIP_MARKS
        or archives.is_tar(start)
    ):
        return False
    is_text_format = _ALIASES.get(reading.options.format or "", reading.options.format) not in (
        *_BINARY_GRAPHS,
        "npy",
    )
    return is_text_format and is_text(start)


def _binary_format(source: Source, reading: Reading) -> str | None:
    if (kind := marked_binary_format(source)) == "office":
        raise foreign.refusal(source, *foreign.OFFICE)
    if kind is None:
        foreign.check_binary(source)
    if kind is not None or reading.options.encoding is not None or is_text(source):
        return kind
    if (kind := csr_headers.suspect(source)) is None:
        start = source.data[:64]
        if all(byte >= 9 or byte == 0 for byte in start) and start[:8].count(0) < 2:
            check_no_nul(source)
        raise source.error(
            Phrase(
                "these {:,} bytes are neither text nor a whole binary graph in a known "
                "format; {format=} names one, and bare CSR arrays are given as two files",
                len(source.data),
            )
        )
    return kind


def _text_format(text: Text, reading: Reading) -> str:
    source = start_of_text(text)
    if _JSON.match(source.head) and reading.options.delimiter is None:
        return "jsonl" if is_json_lines(source) else "json"
    if _RECORD_ON_LINE_2.match(source.head) and reading.options.delimiter is None:
        return "jsonl"  # Whose reader names the stray first line.
    if kind := marked_text_format(source):
        return kind
    foreign.check_text(source)
    if source.suffix == ".d" and not reading.holds_records and b":" in source.head:
        return "make"
    return "edgelist" if reading.must_be_table else guess_format(text, reading)


def _open_npy(source: Source, reading: Reading) -> Table | GraphFile:
    array, kind = array_of(source), reading.options.format
    if (
        kind not in LAYOUTS
        and not reading.must_be_table
        and array.ndim == 2
        and not array.dtype.names
    ):
        kind = guess_array_layout(source.name, array, reading)
    if kind == "matrix":
        return GraphFile(source, "matrix", array)
    return documents.of_array(source, array.T if kind == "two-rows" else array)


def _is_node_link(document: Json) -> bool:
    if not isinstance(document, dict):
        return False
    has_edges = any(isinstance(document.get(key), list) for key in ("edges", "links"))
    return (has_edges and isinstance(document.get("nodes"), list)) or isinstance(
        document.get("elements"), dict | list
    )


def _open_json(source: Source, reading: Reading) -> Table | GraphFile:
    document = documents.parse_json(source, 0, len(source.data))
    if _is_node_link(document):
        return GraphFile(source, "node-link JSON", document)
    if (table := documents.of_json(source, document, reading)) is None:
        documents.check_not_nested(source, document)
        what = "JSON with neither 'nodes' and 'edges' nor a table at its top"
        raise foreign.refusal(
            source, what, "save it as JSON lines, or with NetworkX's node_link_data"
        )
    return table


def _note_idle_options(opened: Table | GraphFile, is_binary: bool, reading: Reading) -> None:
    """For a graph format, those that describe a table are errors, which its reader raises."""
    idle = TEXT_OPTIONS * (isinstance(opened, Table) and not isinstance(opened, TextTable))
    for name in (*idle, *["encoding"] * is_binary):
        if getattr(reading.options, name) is not None:
            reading.note(
                Note(
                    opened.name,
                    "{} is for tables of plain text, so it has no effect here",
                    Option(name),
                    subject=name,
                )
            )


def _open_binary(
    source: Source | SeekableFile, kind: str | None, reading: Reading
) -> Table | GraphFile | None:
    if kind == "parquet" or isinstance(source, SeekableFile):
        return ParquetTable(source)
    if kind == "npy" or (kind in LAYOUTS and source.starts_with(NPY_MARK)):
        return _open_npy(source, reading)
    return GraphFile(source, kind) if kind in _BINARY_GRAPHS else None


def _open_text(
    text: Text, kind: str | None, reading: Reading, names: list[str] | None
) -> Table | GraphFile:
    kind = kind or _text_format(text, reading)
    if kind == "edgelist":
        return TextTable(text, reading, names)
    if kind == "jsonl":
        return JsonLinesTable(text, reading)
    source = whole_text(text)
    if kind in ("make", "tsort"):
        return (neighbours.of_rules if kind == "make" else neighbours.of_tsort_input)(
            source, reading
        )
    return _open_json(source, reading) if kind == "json" else GraphFile(source, kind)


def open_file(
    content: Source | Stream | SeekableFile,
    reading: Reading,
    usual_names: list[str] | None = None,
) -> Table | GraphFile:
    """A stream must be text. `usual_names` are those of the other parts of its table."""
    kind = _ALIASES.get(reading.options.format or "", reading.options.format)
    if isinstance(content, Stream):
        foreign.check_binary(content.start)
    else:
        kind = kind or (_binary_format(content, reading) if isinstance(content, Source) else None)
        if (opened := _open_binary(content, kind, reading)) is not None:
            _note_idle_options(opened, True, reading)
            return opened
    assert not isinstance(content, SeekableFile)
    start = start_of(content)
    if kind == "xlsx" or (kind in LAYOUTS and archives.kind_of(start) == "xlsx"):
        sheet, as_csv = xlsx.as_csv(start, reading), reading.with_options(delimiter=",")
        return _open_text(sheet, kind if kind in LAYOUTS else None, as_csv, usual_names)
    opened = _open_text(open_text(content, reading), kind, reading, usual_names)
    _note_idle_options(opened, False, reading)
    return opened
