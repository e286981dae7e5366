"""Files of this machine, and standard input."""

import mmap
import os
import stat
import sys
from typing import BinaryIO

from .changes import Watch
from .compression import uncompressed
from .memory import check_unpacked, unpacked_limit
from .source import BLOCK_BYTES, COMPRESSED_SUFFIXES, Source, Stream

STANDARD_INPUT = "standard input"


def _read_all(name: str, stream: BinaryIO) -> Source:
    data, limit = bytearray(), unpacked_limit()
    while piece := stream.read(BLOCK_BYTES):
        data += piece
        check_unpacked(name, len(data), limit)
    return Source(name, data)


def _mapped(path: str, watch: Watch) -> Source:
    with open(path, "rb") as file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and status.st_size:
            try:
                data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            except OSError as error:
                raise OSError(error.errno, error.strerror, path) from error
            watch.add_mapped(path, status, data)
            return Source(path, data)
        return _read_all(path, file)


def load(path: str, watch: Watch) -> Source | Stream:
    """`-` is standard input. A plain file is mapped, not read."""
    return uncompressed(
        _read_all(STANDARD_INPUT, sys.stdin.buffer) if path == "-" else _mapped(path, watch)
    )


def companion(path: str, suffix: str) -> str | None:
    """The file beside `path` that differs only in its suffix, compressed or not."""
    stem, last = os.path.splitext(path)
    if last in COMPRESSED_SUFFIXES:
        stem = os.path.splitext(stem)[0]
    candidates = (stem + suffix + ending for ending in ("", *COMPRESSED_SUFFIXES))
    return next(filter(os.path.isfile, candidates), None)
