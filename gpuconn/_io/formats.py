"""Tells a file's format by its content, and hands it to that format's reader."""

import functools
import os
from collections.abc import Callable

from .._api.graph import Graph
from . import adjacency, binary_csr, dimacs, edge_list, konect, matrix_market, numpy_files, parquet
from .model import FileError, ReadOptions
from .source import Source, as_text, check_no_nul, is_text, load

Reader = Callable[[Source, ReadOptions], Graph]

_BINARY: dict[str, Reader] = {
    "npz": numpy_files.read_npz,
    "npy": numpy_files.read_npy,
    "parquet": lambda source, options: parquet.read(source.name, [source], options),
    **{kind: functools.partial(binary_csr.read, kind) for kind in binary_csr.LAYOUTS},
}
_TEXT: dict[str, Reader] = {
    "mtx": matrix_market.read,
    "metis": adjacency.read_metis,
    "ligra": adjacency.read_ligra,
    "dimacs": dimacs.read,
    "konect": konect.read,
    "graphalytics": edge_list.read_graphalytics,
    "edgelist": edge_list.read,
}
_ALIASES = {
    "csv": "edgelist",
    "tsv": "edgelist",
    "snap": "edgelist",
    "pace": "dimacs",
    "egr": "ecl",
    "sg": "gap",
}
FORMATS = (*_BINARY, *_TEXT, *_ALIASES)
_MARKS = {
    numpy_files.ZIP_MARK: "npz",
    numpy_files.NPY_MARK: "npy",
    parquet.MARK + b"\x15": "parquet",
}


def _binary_format(source: Source, options: ReadOptions) -> str | None:
    marked = next((kind for mark, kind in _MARKS.items() if source.starts_with(mark)), None)
    kind = marked or binary_csr.recognise(source)
    if kind is not None or options.encoding is not None or is_text(source):
        return kind
    if (kind := binary_csr.suspect(source)) is None:
        if (
            all(byte >= 9 or byte == 0 for byte in source.data[:64])
            and source.data[:8].count(0) < 2
        ):
            check_no_nul(source)
        raise source.error(
            f"these {len(source.data):,} bytes are neither text nor a whole binary graph in a "
            "known format; --format names one, and bare CSR arrays are given as two files"
        )
    return kind


def _text_format(source: Source, options: ReadOptions) -> str:
    marked = {
        "mtx": matrix_market.matches,
        "ligra": adjacency.matches_ligra,
        "dimacs": dimacs.matches,
        "konect": konect.matches,
    }
    if kind := next((kind for kind, matches in marked.items() if matches(source)), None):
        return kind
    if options.describe_table:
        return "edgelist"
    if source.suffix == ".e" and edge_list.companion(source.name, ".v"):
        return "graphalytics"
    return "metis" if adjacency.matches_metis(source, options) else "edgelist"


def recognise(source: Source, options: ReadOptions) -> tuple[str, Source]:
    """The format, and the source as its reader takes it."""
    kind = _ALIASES.get(options.format or "", options.format) or _binary_format(source, options)
    if kind in _BINARY:
        return kind, source
    text = as_text(source, options)
    return kind or _text_format(text, options), text


def _check_flags_apply(name: str, kind: str, options: ReadOptions) -> None:
    if options.describe_table and kind not in ("edgelist", "parquet", "npy"):
        raise FileError(
            name, f"its format is {kind}, which has no columns, header or delimiter to set"
        )
    if options.drop_zeros and kind not in ("mtx", "npz"):
        options.note(f"{name}: --drop-zeros applies to Matrix Market and .npz, so it does nothing")


def input_files(path: str, targets: str | None) -> list[str]:
    """Every file that reading may open."""
    beside = (edge_list.companion(path, suffix) for suffix in (".e", ".v", ".properties"))
    files = parquet.files_in(path) if os.path.isdir(path) else [path]
    return [name for name in (*files, targets, *beside) if name is not None]


def _read(path: str, targets: str | None, options: ReadOptions) -> Graph:
    if targets is not None:
        _check_flags_apply(path, "a pair of arrays", options)
        return numpy_files.read_pair(load(path), load(targets), options)
    if os.path.isdir(path):
        _check_flags_apply(path, "parquet", options)
        return parquet.read(path, [load(name) for name in parquet.files_in(path)], options)
    source = load(path)
    if source.suffix == ".v" and (edges := edge_list.companion(path, ".e")):
        source = load(edges)
    if len(source.data) == 0 and options.format is None and options.num_vertices is None:
        raise source.error("it is empty; --format edgelist reads it as a graph without edges")
    kind, source = recognise(source, options)
    _check_flags_apply(source.name, kind, options)
    return (_BINARY | _TEXT)[kind](source, options)


def read_graph(path: str, targets: str | None, options: ReadOptions) -> Graph:
    name = "standard input" if path == "-" else path
    try:
        graph = _read(path, targets, options)
    except FileError:
        raise
    except (ValueError, TypeError, OverflowError) as error:  # From the checks on the file's arrays.
        raise FileError(name, str(error)) from error
    if options.num_vertices not in (None, graph.num_vertices):
        raise FileError(
            name, f"it states {graph.num_vertices} vertices; --num-vertices is for edge lists"
        )
    return graph
