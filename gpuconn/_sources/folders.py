"""Which files of a folder, or of a glob, are the parts of its table."""

import errno
import glob
import os
import re
from collections.abc import Iterable, Iterator
from urllib.parse import unquote

from .._messages import InputError

_DOCUMENT = re.compile(
    r"(readme|licen[cs]e|copying|citation|changelog|notice)\b"
    r"|.*\.(html?|md|rst|pdf|png|jpe?g|svg|docx?|bib|crc|md5|sha256)$",
    re.IGNORECASE,
)
_DATA_FILE = re.compile(
    r".+\.(csv|tsv|tab|txt|dat|edges|edgelist|el|parquet|pq|jsonl?|ndjson|npy|xlsx|d)"
    r"(\.(gz|bz2|xz|zst))?$",
    re.IGNORECASE,
)
_TEXT_DOCUMENT = re.compile(
    r"((?i:readme|licen[cs]e|copying|changelog)|CITATION|NOTICE)\.(?i:txt)$"
)
_SYSTEM_PREFIXES = ("._", ".#", ".~", "~$")  # Of the files that macOS and editors leave beside one.
_VERSIONED = {
    "Delta": r"_delta_log/",
    "Hudi": r"\.hoodie/",
    "Iceberg": r"metadata/[^/]*\.metadata\.json",
}
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or (name.startswith("_") and "=" not in name)


def may_hold_data(path: str) -> bool:
    """Of a file, by its path within a folder or an archive."""
    *folders, name = (part for part in path.split("/") if part != ".")
    if any(map(_is_hidden, folders)) or name.startswith(_SYSTEM_PREFIXES):
        return False
    if _DATA_FILE.match(name):
        return not _TEXT_DOCUMENT.match(name)
    return not _is_hidden(name) and not _DOCUMENT.match(name)


def root_of(pattern: str) -> str:
    """The folder above the first wildcard."""
    return re.split(r"[*?\[]", pattern)[0].rpartition("/")[0] or ("/" if pattern[0] == "/" else ".")


def _refuse_versioned(name: str, paths: Iterable[str]) -> None:
    for path in paths:
        for kind, mark in _VERSIONED.items():
            if re.search(f"(^|/){mark}", path):
                raise InputError(
                    name,
                    f"it is a table in the {kind} format, whose files keep rows that were deleted; "
                    "export its present rows to Parquet first",
                )


def data_files(name: str, root: str, paths: Iterable[str], is_glob: bool) -> list[str]:
    """Those of the paths below `root` that may hold data, in order."""
    below = {path: os.path.relpath(path, root) for path in paths}
    _refuse_versioned(name, below.values())
    found = [path for path, rest in below.items() if may_hold_data(rest)]
    if not found and is_glob:
        raise FileNotFoundError(errno.ENOENT, "no file matches this pattern", name)
    if not found:
        raise InputError(name, "it is a directory, with no Parquet files or other tables in it")
    return sorted(found)


def _raise(error: OSError) -> None:
    raise error


def _walk(path: str) -> Iterator[str]:
    """Of a hidden folder it gives only the name, which may mark a versioned table."""
    visited = set()
    for folder, folders, files in os.walk(path, onerror=_raise, followlinks=True):
        if (real := os.path.realpath(folder)) in visited:
            folders.clear()
            continue
        visited.add(real)
        hidden = (os.path.join(name, ".any") for name in folders if _is_hidden(name))
        yield from (os.path.join(folder, name) for name in (*files, *hidden))
        folders[:] = sorted(name for name in folders if not _is_hidden(name))


def is_glob(path: str) -> bool:
    """A file whose own name has a wildcard wins."""
    return glob.has_magic(path) and not os.path.lexists(path)


def files_in(path: str) -> list[str]:
    """The file itself, or the files of a local folder or glob that may hold data."""
    if os.path.isdir(path):
        return data_files(path, path, _walk(path), is_glob=False)
    if not is_glob(path):
        return [path]
    root, matches = root_of(path), glob.glob(path, recursive=True)
    _refuse_versioned(root, (f"{name}/" for name in (os.listdir(root) if matches else ())))
    found = (
        file for match in matches for file in (_walk(match) if os.path.isdir(match) else [match])
    )
    return data_files(path, root, found, is_glob=True)


def partition_of(root: str, path: str) -> dict[str, str | None]:
    """The values in the names of the folders between the two, as in `year=2026`."""
    folders = os.path.relpath(path, root).split(os.sep)[:-1]
    pairs = (folder.split("=", 1) for folder in folders if "=" in folder[1:])
    return {unquote(k): None if v == _NULL_PARTITION else unquote(v) for k, v in pairs}
