"""Opens what a user names: files, archives, folders, globs and URLs."""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import replace

from .._messages import InputError, Note, Phrase, Words, errors_naming, hide_secrets
from .._primitives import validate
from .._sources import archives
from .._sources.encoding import is_text
from .._sources.folders import files_in
from .._sources.local import companion, load
from .._sources.locations import Content, Location, local_path, locate
from .._sources.npy import array_of
from .._sources.remote import is_url
from .._sources.source import SeekableFile, Source, Stream, start_of, whole_of
from .files import FORMATS, LAYOUTS, GraphFile, is_streamable, marked_binary_format, open_file
from .options import WHOLE, Reading
from .parts import Part, PartsTable
from .table import Table


def input_files(*paths: str | None) -> list[str]:
    """Every local file that reading may open."""
    given = [
        local for path in paths if path is not None and (local := local_path(path)) is not None
    ]
    beside = (companion(path, suffix) for path in given for suffix in (".e", ".v", ".properties"))
    return [*(name for path in given for name in files_in(path)), *filter(None, beside)]


def require_table(opened: Table | GraphFile, hint: Words = "gpuconn convert makes one") -> Table:
    if isinstance(opened, GraphFile):
        if opened.kind in (*LAYOUTS, "metis"):
            hint = Phrase("{}, and naming {source=} and {target=} takes each row as a pair", hint)
        cause = Phrase("its format is {}, which is no table; {}", opened.kind, hint)
        raise InputError(opened.name, cause)
    return opened


def _open_archive(
    source: Source, kind: str, reading: Reading, names: list[str] | None
) -> Table | GraphFile:
    members = archives.unpack(source, kind, reading.options.member, reading.note)
    if nested := next((m for m in members if archives.kind_of(m) in ("zip", "tar")), None):
        raise nested.error("it is an archive inside another; unpack the outer one first")
    inner = reading.with_options(member=None)
    if len(members) == 1:
        return _open_content(members[0], inner, names)
    getters = (functools.partial(members.__getitem__, i) for i in range(len(members)))
    return PartsTable(
        source.name, [Part(_part_opener(get, inner), 1, {}) for get in getters], reading
    )


def _open_content(
    content: Content, reading: Reading, names: list[str] | None = None
) -> Table | GraphFile:
    content = _whole_unless_text(content, reading)
    kind = archives.kind_of(content) if isinstance(content, Source) else None
    if (
        isinstance(content, Source)
        and kind in ("zip", "tar")
        and reading.options.format not in ("npz", "xlsx")
    ):
        return _open_archive(content, kind, reading, names)
    if reading.options.member is not None and kind != "xlsx":
        raise InputError(
            content.name, Phrase("{member=} is for an archive or a workbook, and this is neither")
        )
    if isinstance(content, Source) and len(content.data) == 0 and reading.options.format is None:
        if reading.holds_records or reading.other_columns:
            raise content.error("it is empty, and a table needs at least its header")
        if reading.options.num_vertices is None and reading.options.vertices is None:
            raise content.error(
                Phrase("it is empty; {format='edgelist'} reads it as a graph without edges")
            )
    return open_file(content, reading, names)


def _part_opener(
    get: Callable[[], Content], reading: Reading
) -> Callable[[list[str] | None], Table]:
    def open_part(names: list[str] | None) -> Table:
        content, own = get(), replace(reading, must_be_table=True, report=None)
        if isinstance(content, Source) and len(content.data) == 0:
            own = own.with_options(format="edgelist")
        hint = "only tables of edges can be read as one graph, and gpuconn convert makes them"
        return require_table(_open_content(content, own, names), hint)

    return open_part


def _holds_offsets(source: Source) -> bool:
    if (kind := marked_binary_format(source)) != "npy":
        return source.starts_with(bytes(4)) or (kind is None and not is_text(source))
    array = array_of(source)
    return array.ndim == 1 and not array.dtype.names


def _whole_unless_text(content: Content, reading: Reading) -> Content:
    if isinstance(content, Stream) and not is_streamable(content, reading):
        return content.whole()
    return content


def _of_parts(name: str, files: list[Location], reading: Reading) -> Table:
    seen = set()
    for file in files:
        if (real := os.path.realpath(file.name)) in seen and not is_url(file.name):
            reading.note(Note(file.name, "it is given twice, so its rows count twice"))
        seen.add(real)
    parts = [
        Part(_part_opener(f.load, reading), f.size, dict(f.partition or {}), f.is_divisible)
        for f in files
    ]
    return PartsTable(name, parts, reading)


def _open_files(name: str, files: list[Location], reading: Reading) -> Table | GraphFile:
    if len(files) > 2 or any(file.partition is not None for file in files):
        return _of_parts(name, files, reading)
    first = _whole_unless_text(files[0].load(), reading)
    if len(files) == 2:
        second = files[1].load() if isinstance(first, Source) and _holds_offsets(first) else None
        if isinstance(first, Source) and isinstance(second, Source | Stream):
            return GraphFile(first, "a pair of arrays", whole_of(second))
        return _of_parts(name, [files[0]._replace(load=lambda: first), files[1]], reading)
    suffix = (
        "" if isinstance(first, SeekableFile) or reading.must_be_table else start_of(first).suffix
    )
    if suffix == ".v" and (edges := companion(first.name, ".e")):
        first = load(edges, reading.watch)
    if suffix == ".e" and is_url(first.name):
        reading.note(
            Note(
                first.name,
                "no .v file is looked for beside a URL",
                remedy="give it as {vertices=}",
            )
        )
    return _open_content(first, reading)


def open_paths(paths: Sequence[str], reading: Reading) -> Table | GraphFile:
    """Each is a file, a folder, a glob or a URL, or `-` for standard input."""
    if reading.options.format is not None:
        validate.check_choice("format", reading.options.format, FORMATS)
    if reading.describe_table or reading.holds_records or reading.options.vertices is not None:
        reading = replace(reading, must_be_table=True)
    files = [
        file
        for path in paths
        for file in locate(path, reading.options.storage_options, reading.watch)
    ]
    for pipe in (file for file in files if file.is_pipe and reading.span != WHOLE):
        raise InputError(pipe.name, "it is a stream, and each rank must be able to open its input")
    first = files[0].name if files[0].partition is None else hide_secrets(paths[0])
    with errors_naming(first):
        return _open_files(
            first if len(paths) == 1 else f"{first} and {len(paths) - 1:,} more", files, reading
        )
