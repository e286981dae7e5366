"""Finds the one graph in a zip or tar archive. Nothing is written to disk."""

import functools
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from .._messages import Note, Notify, Phrase, list_for_message
from .compression import uncompressed
from .folders import may_hold_data
from .memory import check_unpacked, unpacked_limit
from .source import Source, whole_of

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError)

_Members = dict[str, tuple[int, Callable[[], bytes]]]  # By name: its size, and how to get it.


@contextmanager
def _reporting_damage(source: Source, kind: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, UnicodeError, OverflowError) as error:
        raise source.error(f"the {kind} archive is truncated or corrupt: {error}") from error
    except RuntimeError as error:  # A password, or a method that Python lacks.
        raise source.error(f"the {kind} archive cannot be unpacked here: {error}") from error


def zip_members(source: Source) -> _Members:
    def contents(entry: zipfile.ZipInfo) -> bytes:
        # In pieces, so that an entry that understates its size unpacks no more than it states.
        with _reporting_damage(source, "zip"), archive.open(entry) as file:
            return b"".join(iter(lambda: file.read(1 << 24), b""))

    with _reporting_damage(source, "zip"):
        archive = zipfile.ZipFile(source.as_file())
    entries = (entry for entry in archive.infolist() if entry.filename and not entry.is_dir())
    return {e.filename: (e.file_size, functools.partial(contents, e)) for e in entries}


def _tar_members(source: Source) -> _Members:
    def contents(entry: tarfile.TarInfo) -> bytes:
        with _reporting_damage(source, "tar"):
            file: Any = archive.extractfile(entry)
            return file.read()

    with _reporting_damage(source, "tar"):
        view: Any = source.as_file()
        archive = tarfile.TarFile(fileobj=view)
        entries = [entry for entry in archive if entry.isfile()]
        if source.data[archive.offset : archive.offset + 512] != bytes(512):
            raise EOFError(f"expected a member or the end at byte {archive.offset:,}")
    return {entry.name: (entry.size, functools.partial(contents, entry)) for entry in entries}


def is_tar(source: Source) -> bool:
    return source.data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in source.data[:257]


def kind_of(source: Source) -> str | None:
    """zip or tar, or one of the formats that are zip files."""
    if is_tar(source):
        return "tar"
    if source.data[:4] not in ZIP_MARKS:
        return None
    names = zip_members(source)
    if "format.npy" in names or (names and all(name.endswith(".npy") for name in names)):
        return "npz"
    if "xl/workbook.xml" in names:
        return "xlsx"
    return "office" if "mimetype" in names or "[Content_Types].xml" in names else "zip"


def _is_main(name: str) -> bool:
    """SuiteSparse names a matrix after its folder, and KONECT puts `out.` before its edges."""
    path = PurePosixPath(name)
    return path.stem == path.parent.name or path.name.startswith("out.")


def _choose(source: Source, names: list[str], member: str | None, note: Notify) -> list[str]:
    if member is not None:
        found = [name for name in names if f"/{name}".endswith(f"/{member}")]
        if len(found) != 1 and member not in found:
            raise source.error(f"{member!r} is not one of its files: {list_for_message(names)}")
        return found if len(found) == 1 else [member]
    graphs = sorted(filter(may_hold_data, names))
    if not graphs:
        raise source.error(
            f"it holds no graph, only: {list_for_message(names) or 'an empty list of files'}"
        )
    paths = list(map(PurePosixPath, graphs))
    are_parts = all(p.name.startswith("part-") and p.parent == paths[0].parent for p in paths)
    if len(graphs) == 1 or (are_parts and not any("_delta_log" in name for name in names)):
        return graphs
    if len(main := list(filter(_is_main, graphs))) != 1:
        raise source.error(
            Phrase("it holds several files, so choose with {member=}: {}", list_for_message(graphs))
        )
    graphs.remove(main[0])
    note(
        Note(
            source.name,
            "{!r} is read, and not {}",
            main[0],
            list_for_message(graphs),
            remedy="{member=} changes that",
        )
    )
    return main


def unpack(source: Source, kind: str, member: str | None, note: Notify) -> list[Source]:
    """One file, or the parts of one table."""
    members = zip_members(source) if kind == "zip" else _tar_members(source)
    chosen, limit = _choose(source, list(members), member, note), unpacked_limit()
    check_unpacked(source.name, sum(members[name][0] for name in chosen), limit)
    sources, size = [], 0
    for name in chosen:
        sources.append(whole_of(uncompressed(Source(f"{source.name}, {name}", members[name][1]()))))
        check_unpacked(source.name, size := size + len(sources[-1].data), limit)
    return sources
