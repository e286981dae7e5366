"""Which files of a folder are the parts of its table."""

import os
import re
from urllib.parse import unquote

from .._messages import InputError

_DOCUMENT = re.compile(
    r"(readme|licen[cs]e|copying|citation|changelog|notice)\b"
    r"|.*\.(html?|md|rst|pdf|png|jpe?g|svg|docx?|bib|crc|md5|sha256)$",
    re.IGNORECASE,
)
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def is_hidden(name: str) -> bool:
    return name.startswith(".") or (name.startswith("_") and "=" not in name)


def is_document(path: str) -> bool:
    return _DOCUMENT.match(os.path.basename(path)) is not None


def _versioned_format(folder: str, folders: list[str]) -> str | None:
    if "metadata" in folders and any(
        ".metadata.json" in name for name in os.listdir(os.path.join(folder, "metadata"))
    ):
        return "Iceberg"
    return "Delta" if "_delta_log" in folders else "Hudi" if ".hoodie" in folders else None


def _raise(error: OSError) -> None:
    raise error


def files_in(path: str) -> list[str]:
    """The file itself, or a folder's files that may hold data."""
    if not os.path.isdir(path):
        return [path]
    found, visited = [], set()
    for folder, folders, files in os.walk(path, onerror=_raise, followlinks=True):
        if kind := _versioned_format(folder, folders):
            raise InputError(
                folder,
                f"it is a table in the {kind} format, whose files keep rows that were deleted; "
                "export its present rows to Parquet first",
            )
        if (real := os.path.realpath(folder)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not is_hidden(name))
        names = (name for name in files if not is_hidden(name) and not is_document(name))
        found += [os.path.join(folder, name) for name in names]
    if not found:
        raise InputError(path, "it is a directory, with no Parquet files or other tables in it")
    return sorted(found)


def partition_of(root: str, path: str) -> dict[str, str | None]:
    """The values in the names of the folders between the two, as in `year=2026`."""
    folders = os.path.relpath(path, root).split(os.sep)[:-1]
    pairs = (folder.split("=", 1) for folder in folders if "=" in folder[1:])
    return {unquote(k): None if v == _NULL_PARTITION else unquote(v) for k, v in pairs}
