"""Opens what a user names: a file, an archive, a folder, or several of them as one graph."""

import functools
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .._api.graph import Graph
from . import archives
from .columns import any_by_name
from .folders import files_in, partition_of
from .formats import GRIDS, GraphFile, marked_format, open_source
from .graphs import numpy_files
from .model import WHOLE, FileError, ReadOptions, from_columns
from .source import Source, companion, is_text, load
from .tables.edges import Edges, read_edges
from .tables.ids import Gather, alone
from .tables.parts import Part, PartsTable
from .tables.table import Table


def input_files(*paths: str | None) -> list[str]:
    """Every file that reading may open."""
    given = [path for path in paths if path is not None]
    beside = (companion(path, suffix) for path in given for suffix in (".e", ".v", ".properties"))
    return [*(name for path in given for name in files_in(path)), *filter(None, beside)]


def as_table(opened: Table | GraphFile, hint: str = "gpuconn convert makes one") -> Table:
    if isinstance(opened, GraphFile):
        raise FileError(opened.name, f"its format is {opened.kind}, which is no table; {hint}")
    return opened


class _Opener:
    def __init__(self, options: ReadOptions, is_table: bool, min_width: int = 2) -> None:
        self._options, self._is_table, self._min_width = options, is_table, min_width
        self._streams: dict[str, Source] = {}  # What cannot be read a second time.

    def _load(self, path: str) -> Source:
        if path not in self._streams and (path == "-" or not os.path.isfile(path)):
            if self._options.span != WHOLE and (path == "-" or os.path.exists(path)):
                raise FileError(
                    path, "it is a stream, and each rank must be able to open its input"
                )
            self._streams[path] = load(path)
        return self._streams.get(path) or load(path)

    def _part(self, get: Callable[[], Source], size: int, values: dict[str, str | None]) -> Part:
        def open_part(names: list[str] | None) -> Table:
            hint = "only tables of edges can be read as one graph, and gpuconn convert makes them"
            return as_table(self._unpacked(get(), True, names), hint)

        return Part(open_part, size, values)

    def _unpacked(
        self, source: Source, is_part: bool = False, names: list[str] | None = None
    ) -> Table | GraphFile:
        options, kind = self._options, archives.kind_of(source)
        if kind in ("zip", "tar") and options.format not in ("npz", "xlsx"):
            members = archives.unpack(source, kind, options)
            if nested := next((m for m in members if archives.kind_of(m) in ("zip", "tar")), None):
                raise nested.error("it is an archive inside another; unpack the outer one first")
            inner = _Opener(replace(options, member=None), self._is_table, self._min_width)
            if len(members) == 1:
                return inner._unpacked(members[0], is_part, names)
            getters = (functools.partial(members.__getitem__, i) for i in range(len(members)))
            return PartsTable(source.name, [inner._part(get, 1, {}) for get in getters], options)
        if options.member is not None and kind != "xlsx":
            raise source.error("--member is for an archive or a workbook, and this is neither")
        if len(source.data) == 0:
            if is_part:
                options = replace(options, format="edgelist")
            elif self._min_width == 1:
                raise source.error("it is empty, and a table needs at least its header")
            elif options.format is None and options.num_vertices is None and not options.vertices:
                raise source.error(
                    "it is empty; --format edgelist reads it as a graph without edges"
                )
        return open_source(source, options, is_part or self._is_table, self._min_width, names)

    def _of_parts(self, paths: Sequence[str]) -> Table:
        parts, seen = [], set()
        for path in paths:
            for file in files_in(path):
                if (real := os.path.realpath(file)) in seen:
                    self._options.note(f"{file}: it is given twice, so its edges count twice")
                seen.add(real)
                size = 0 if file == "-" else os.path.getsize(file)
                values = partition_of(path, file) if file != path else {}
                parts.append(self._part(functools.partial(self._load, file), size, values))
        name = paths[0] if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1:,} more"
        return PartsTable(name, parts, self._options)

    def open(self, paths: Sequence[str]) -> Table | GraphFile:
        if isinstance(opened := self._whole(paths), Table):
            opened.span = self._options.span
        return opened

    def _whole(self, paths: Sequence[str]) -> Table | GraphFile:
        if len(paths) > 2 or any(map(os.path.isdir, paths)):
            return self._of_parts(paths)
        first = self._load(paths[0])
        if len(paths) == 2:
            if not _holds_offsets(first):
                return self._of_parts(paths)
            read = functools.partial(numpy_files.read_pair, first, load(paths[1]))
            return GraphFile(first.name, "a pair of arrays", read)
        if first.suffix == ".v" and not self._is_table and (edges := companion(paths[0], ".e")):
            first = load(edges)
        return self._unpacked(first)


def _holds_offsets(source: Source) -> bool:
    if (kind := marked_format(source)) != "npy":
        return source.starts_with(bytes(4)) or (kind is None and not is_text(source))
    array = numpy_files.array_of(source)
    return array.ndim == 1 and not array.dtype.names


def open_table(path: str, options: ReadOptions, named: list[Any]) -> Table:
    """`named` are the columns that will be asked for."""
    if options.header is None and any_by_name(named):
        options = replace(options, header=True)
    return as_table(_Opener(options, True, min_width=1).open([path]))


def _open_vertices(options: ReadOptions) -> Table | None:
    def note(text: str) -> None:
        options.note(re.sub(r"--(no-)?header changes that", "a header 'id' leaves no doubt", text))

    if options.vertices is None:
        return None
    return open_table(options.vertices, options.for_another_table(note), [])


def _check_flags_apply(opened: Table | GraphFile, options: ReadOptions) -> None:
    kind = opened.kind if isinstance(opened, GraphFile) else None
    if options.drop_zeros and kind not in ("mtx", "npz"):
        applies = "--drop-zeros applies to Matrix Market and .npz"
        options.note(f"{opened.name}: {applies}, so it does nothing")
    if kind is None:
        return
    has_columns = options.source is not None or options.target is not None
    if has_columns if kind in GRIDS else options.describe_table:
        cause = f"its format is {kind}, which has no columns, header or delimiter to set"
        raise FileError(opened.name, cause)
    if options.vertices is not None:
        raise FileError(opened.name, f"its format is {kind}; --vertices is for tables of edges")


@contextmanager
def reporting(name: str) -> Iterator[None]:
    """Puts the file's name before an error from the checks on its arrays."""
    try:
        yield
    except FileError:
        raise
    except (ValueError, TypeError, OverflowError) as error:
        raise FileError(name, str(error)) from error


def open_input(paths: Sequence[str], options: ReadOptions) -> Table | GraphFile:
    if options.vertices is not None and options.num_vertices is not None:
        raise ValueError("--vertices names the vertices, and --num-vertices numbers them; give one")
    with reporting("standard input" if paths[0] == "-" else paths[0]):
        is_table = options.describe_table or options.vertices is not None
        opened = _Opener(options, is_table).open(paths)
    _check_flags_apply(opened, options)
    return opened


def read_table(table: Table, options: ReadOptions, gather: Gather = alone) -> Edges:
    with reporting(table.name):
        return read_edges(table, _open_vertices(options), options, gather)


def read_whole(
    opened: Table | GraphFile, options: ReadOptions, edges: Edges | None = None
) -> Graph:
    """`edges` are those of the table, if they have been read."""
    with reporting(opened.name):
        if isinstance(opened, GraphFile):
            graph = opened.read(options)
        else:
            graph = from_columns(opened.name, options, *(edges or read_table(opened, options)))
    if options.num_vertices not in (None, graph.num_vertices):
        cause = f"it states {graph.num_vertices} vertices; --num-vertices is for edge lists"
        raise FileError(opened.name, cause)
    return graph
