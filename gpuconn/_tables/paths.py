"""Opens what a user names: a file, an archive, a folder, or several of them as one table."""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

from .._messages import InputError, errors_naming
from .._sources import archives
from .._sources.encoding import is_text
from .._sources.folders import files_in, partition_of
from .._sources.local import STANDARD_INPUT, companion, load
from .._sources.npy import array_of
from .._sources.source import COMPRESSED_SUFFIXES, SeekableFile, Source, Stream, start_of, whole_of
from .files import LAYOUTS, GraphFile, is_streamable, marked_binary_format, open_file
from .options import WHOLE, ReadOptions
from .parts import Part, PartsTable
from .table import Table

Content: TypeAlias = Source | Stream | SeekableFile


def input_files(*paths: str | None) -> list[str]:
    """Every file that reading may open."""
    given = [path for path in paths if path is not None]
    beside = (companion(path, suffix) for path in given for suffix in (".e", ".v", ".properties"))
    return [*(name for path in given for name in files_in(path)), *filter(None, beside)]


def require_table(opened: Table | GraphFile, hint: str = "gpuconn convert makes one") -> Table:
    if isinstance(opened, GraphFile):
        if opened.kind in (*LAYOUTS, "metis"):
            hint += ", and naming --source and --target takes each row as a pair"
        raise InputError(opened.name, f"its format is {opened.kind}, which is no table; {hint}")
    return opened


def _open_archive(
    source: Source, kind: str, options: ReadOptions, names: list[str] | None
) -> Table | GraphFile:
    members = archives.unpack(source, kind, options.member, options.note)
    if nested := next((m for m in members if archives.kind_of(m) in ("zip", "tar")), None):
        raise nested.error("it is an archive inside another; unpack the outer one first")
    inner = replace(options, member=None)
    if len(members) == 1:
        return _open_content(members[0], inner, names)
    getters = (functools.partial(members.__getitem__, i) for i in range(len(members)))
    return PartsTable(
        source.name, [Part(_part_opener(get, inner), 1, {}) for get in getters], options
    )


def _open_content(
    content: Content, options: ReadOptions, names: list[str] | None = None
) -> Table | GraphFile:
    if isinstance(content, Stream) and not is_streamable(content, options):
        content = content.whole()
    kind = archives.kind_of(content) if isinstance(content, Source) else None
    if (
        isinstance(content, Source)
        and kind in ("zip", "tar")
        and options.format not in ("npz", "xlsx")
    ):
        return _open_archive(content, kind, options, names)
    if options.member is not None and kind != "xlsx":
        raise InputError(
            content.name, "--member is for an archive or a workbook, and this is neither"
        )
    if isinstance(content, Source) and len(content.data) == 0 and options.format is None:
        if options.holds_records or options.other_columns:
            raise content.error("it is empty, and a table needs at least its header")
        if options.num_vertices is None and options.vertices is None:
            raise content.error("it is empty; --format edgelist reads it as a graph without edges")
    return open_file(content, options, names)


def _part_opener(
    get: Callable[[], Content], options: ReadOptions
) -> Callable[[list[str] | None], Table]:
    def open_part(names: list[str] | None) -> Table:
        content, own = get(), replace(options, must_be_table=True, report=None)
        if isinstance(content, Source) and len(content.data) == 0:
            own = replace(own, format="edgelist")
        hint = "only tables of edges can be read as one graph, and gpuconn convert makes them"
        return require_table(_open_content(content, own, names), hint)

    return open_part


def _holds_offsets(source: Source) -> bool:
    if (kind := marked_binary_format(source)) != "npy":
        return source.starts_with(bytes(4)) or (kind is None and not is_text(source))
    array = array_of(source)
    return array.ndim == 1 and not array.dtype.names


class _Opener:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._held: dict[str, Content] = {}  # What cannot be loaded a second time.

    def _load(self, path: str) -> Content:
        if path in self._held:
            return self._held[path]
        if path != "-" and os.path.isfile(path):
            return load(path)
        if self._options.span != WHOLE and (path == "-" or os.path.exists(path)):
            raise InputError(path, "it is a stream, and each rank must be able to open its input")
        return self._held.setdefault(path, load(path))

    def _of_parts(self, paths: Sequence[str]) -> Table:
        parts, seen = [], set()
        for path in paths:
            for file in files_in(path):
                if (real := os.path.realpath(file)) in seen:
                    self._options.note(f"{file}: it is given twice, so its rows count twice")
                seen.add(real)
                size = 0 if file == "-" else os.path.getsize(file)
                values = partition_of(path, file) if file != path else {}
                opener = _part_opener(functools.partial(self._load, file), self._options)
                parts.append(Part(opener, size, values, not file.endswith(COMPRESSED_SUFFIXES)))
        name = paths[0] if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1:,} more"
        return PartsTable(name, parts, self._options)

    def open(self, paths: Sequence[str]) -> Table | GraphFile:
        if len(paths) > 2 or any(map(os.path.isdir, paths)):
            return self._of_parts(paths)
        first = self._load(paths[0])
        if isinstance(first, Stream) and not is_streamable(first, self._options):
            first = first.whole()
        if len(paths) == 2:
            if not isinstance(first, Source) or not _holds_offsets(first):
                self._held[paths[0]] = first
                return self._of_parts(paths)
            second = self._load(paths[1])
            assert not isinstance(second, SeekableFile)
            return GraphFile(first, "a pair of arrays", whole_of(second))
        is_vertex_list = not isinstance(first, SeekableFile) and start_of(first).suffix == ".v"
        if (
            is_vertex_list
            and not self._options.must_be_table
            and (edges := companion(paths[0], ".e"))
        ):
            first = load(edges)
        return _open_content(first, self._options)


def open_paths(paths: Sequence[str], options: ReadOptions) -> Table | GraphFile:
    if options.describe_table or options.holds_records or options.vertices is not None:
        options = replace(options, must_be_table=True)
    with errors_naming(STANDARD_INPUT if paths[0] == "-" else paths[0]):
        return _Opener(options).open(paths)
