"""The files that a path, a glob or a URL stands for, and the way to load each."""

import functools
import glob
import os
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote

from .changes import Watch
from .folders import data_files, files_in, is_glob, partition_of, root_of
from .local import STANDARD_INPUT, load
from .remote import RemoteFile, is_url
from .source import COMPRESSED_SUFFIXES, SeekableFile, Source, Stream

Content: TypeAlias = Source | Stream | SeekableFile


class Location(NamedTuple):
    name: str  # For messages.
    load: Callable[[], Content]
    size: int = 0
    partition: Mapping[str, str | None] | None = None  # If it was found in a folder or by a glob.
    is_divisible: bool = False  # A share of it can be read without the rest.
    is_pipe: bool = False


def local_path(path: str) -> str | None:
    if path.startswith("file://"):
        return path[7:] if os.path.lexists(path[7:]) else unquote(path[7:])
    return None if is_url(path) and not os.path.lexists(path) else path


def _local(path: str, partition: Mapping[str, str | None] | None, watch: Watch) -> Location:
    name, loader = STANDARD_INPUT if path == "-" else path, functools.partial(load, path, watch)
    if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        return Location(name, functools.cache(loader), partition=partition, is_pipe=True)
    return Location(
        name, loader, os.path.getsize(path), partition, not path.endswith(COMPRESSED_SUFFIXES)
    )


def locate(path: str, storage_options: Mapping[str, object] | None, watch: Watch) -> list[Location]:
    if (local := local_path(path)) is not None:
        root = root_of(local) if is_glob(local) else local
        return [
            _local(file, None if file == local else partition_of(root, file), watch)
            for file in files_in(local)
        ]
    remote = RemoteFile(path, storage_options, watch)
    if (sizes := remote.listing()) is None:
        return [Location(remote.name, remote.load, remote.size or 0)]
    has_wildcard = glob.has_magic(remote.path)
    root = root_of(remote.path) if has_wildcard else remote.path
    files = (
        remote.child(file, sizes[file])
        for file in data_files(remote.name, root, sizes, has_wildcard)
    )
    return [
        Location(file.name, file.load, file.size or 0, partition_of(root, file.path))
        for file in files
    ]
