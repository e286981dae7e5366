"""Reads one rank's share of a file: row groups of Parquet, or a range of a text edge list."""

import codecs
import os

import numpy as np

from .._io import adjacency, edge_list, parquet
from .._io.formats import recognise
from .._io.model import FileError, ReadOptions
from .._io.source import Source, compression_of, map_file
from .._io.table_layout import sniff
from .._io.text.scanner import Fault, RowError, scan_rows
from .exchange import Team, Vector

_HEAD_BYTES = 1 << 20  # Bytes that every rank reads, to learn the layout.


def _unsuited(path: str, what: str) -> FileError:
    return FileError(
        path,
        f"--mpi reads Parquet and plain edge lists with integer ids, and this is {what}; "
        f"convert it first, with 'gpuconn convert {path} edges.parquet'",
    )


def _parquet_share(team: Team, path: str, options: ReadOptions) -> list[Vector]:
    import pyarrow.parquet as pq

    parts, ends, turn = [], list[str](), 0
    for name in parquet.files_in(path):
        with parquet.reporting(name), pq.ParquetFile(name) as file:
            ends = ends or parquet.end_names(path, file, options)
            groups = [g for g in range(file.num_row_groups) if (turn + g) % team.size == team.rank]
            turn += file.num_row_groups
            parts.append(parquet.read_ends(name, file, ends, groups))
    try:
        columns = parquet.joined(path, ends, parts)
    except FileError:
        raise
    except (ValueError, TypeError) as error:
        raise FileError(path, f"in this rank's row groups, {error}") from error
    if not all(isinstance(column, np.ndarray) for column in columns):
        raise FileError(path, "--mpi needs integer ids, and these are text; number them first")
    return columns


def _text_share(team: Team, source: Source, head: Source, options: ReadOptions) -> list[Vector]:
    skipped = len(codecs.BOM_UTF8) * source.starts_with(codecs.BOM_UTF8)
    if source.data[skipped : skipped + len(head.data)] != head.data:
        raise _unsuited(source.name, "not ASCII text with line feeds")
    table, size = sniff(head, options), len(source.data)
    first = skipped + table.start

    def cut(rank: int) -> int:
        at = first + (size - first) * rank // team.size
        return first if at == first else source.data.find(b"\n", at - 1) + 1 or size

    layout = edge_list.row_layout(table, options)
    try:
        return list(scan_rows(source, layout, cut(team.rank), cut(team.rank + 1))[:2])
    except RowError as error:
        if error.fault == Fault.WRONG_WIDTH:
            raise
        raise ValueError(
            f"{error}; --mpi needs plain integer ids, so convert or number them"
        ) from error


def read_share(team: Team, path: str, options: ReadOptions) -> list[Vector]:
    if os.path.isdir(path):
        return _parquet_share(team, path, options)
    if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        raise FileError(path, "--mpi needs a file that every rank can open, not a stream")
    source = Source(path, map_file(path))
    if compression := compression_of(source.data):
        raise _unsuited(path, f"compressed with {compression}")
    stop = source.data.find(b"\n", _HEAD_BYTES) + 1 or len(source.data)
    is_binary = b"\0" in source.data[:_HEAD_BYTES]
    kind, head = recognise(source if is_binary else Source(path, source.data[:stop]), options)
    if kind == "parquet":
        return _parquet_share(team, path, options)
    if kind == "edgelist" and stop < len(source.data) and options.format is None:
        kind = "metis" if adjacency.begins_like_regular_metis(head) else kind
    if kind != "edgelist":
        raise _unsuited(path, f"in the {kind} format")
    sources, targets = _text_share(team, source, head, options)
    edge_list.check_promised_edges(head, team.total(sources.size))
    return [sources, targets]
