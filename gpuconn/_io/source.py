"""A file's bytes, uncompressed, and as UTF-8 where they are text."""

import codecs
import mmap
import os
import stat
import sys
from dataclasses import dataclass
from typing import BinaryIO

from .compression import Bytes, compression_of, decompress
from .model import FileError, ReadOptions, check_unpacked, unpacked_limit

SAMPLE_BYTES = 1 << 16  # Bytes that tell a file's kind.
_PIECE_BYTES = 1 << 24
_CHECKED_BYTES = 1 << 19  # At a time, so that they stay in cache.
_MAX_COMPRESSION_LAYERS = 3
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")


@dataclass(frozen=True)
class Source:
    name: str
    data: Bytes

    @property
    def suffix(self) -> str:
        """Only ever a hint, for what the content leaves open."""
        stem, suffix = os.path.splitext(self.name.lower())
        return os.path.splitext(stem)[1] if suffix in COMPRESSED_SUFFIXES else suffix

    @property
    def is_mapped(self) -> bool:
        """Then it is the plain file of that name."""
        return isinstance(self.data, mmap.mmap)

    def starts_with(self, prefix: bytes) -> bool:
        return self.data[: len(prefix)] == prefix

    @property
    def head(self) -> bytes:
        return bytes(self.data[:SAMPLE_BYTES])

    def line_at(self, offset: int) -> int:
        pieces = (
            self.data[at : min(offset, at + _PIECE_BYTES)] for at in range(0, offset, _PIECE_BYTES)
        )
        return 1 + sum(piece.count(b"\n") for piece in pieces)

    def release(self, start: int, stop: int) -> None:
        """Lets these pages of a mapped file go. They are read again if they are needed."""
        start -= start % mmap.PAGESIZE
        if isinstance(self.data, mmap.mmap) and start < min(stop, len(self.data)):
            self.data.madvise(mmap.MADV_DONTNEED, start, stop - start)

    def error(self, cause: str, offset: int | None = None) -> FileError:
        return FileError(self.name, cause, None if offset is None else self.line_at(offset))


def _read_all(name: str, stream: BinaryIO) -> bytearray:
    data, limit = bytearray(), unpacked_limit()
    while piece := stream.read(_PIECE_BYTES):
        data += piece
        check_unpacked(name, len(data), limit)
    return data


def map_file(path: str) -> Bytes:
    with open(path, "rb") as file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and status.st_size:
            try:
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            except OSError as error:
                raise OSError(error.errno, error.strerror, path) from error
        return _read_all(path, file)


def uncompressed(name: str, data: Bytes) -> Source:
    for _ in range(_MAX_COMPRESSION_LAYERS):
        if (kind := compression_of(data)) is None:
            break
        data = decompress(name, kind, data)
    return Source(name, data)


def load(path: str) -> Source:
    """`-` is standard input. A plain file is mapped, not read."""
    if path == "-":
        return uncompressed("standard input", _read_all("standard input", sys.stdin.buffer))
    return uncompressed(path, map_file(path))


def companion(path: str, suffix: str) -> str | None:
    """The file beside `path` that differs only in its suffix, compressed or not."""
    stem, last = os.path.splitext(path)
    if last in COMPRESSED_SUFFIXES:
        stem = os.path.splitext(stem)[0]
    candidates = (stem + suffix + ending for ending in ("", *COMPRESSED_SUFFIXES))
    return next(filter(os.path.isfile, candidates), None)


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in its line ends, and in having no character that is NUL.
    for encoding in ("utf-16-le", "utf-16-be"):
        text = head[: len(head) // 2 * 2].decode(encoding, "replace")
        plain = sum(character.isascii() for character in text)
        if 2 * plain > len(text) and all(c.isprintable() or c.isspace() for c in text[:1000]):
            return encoding
    return None


def is_text(source: Source) -> bool:
    return b"\0" not in source.head or _marked_encoding(source.head) is not None


def check_no_nul(source: Source) -> None:
    if (at := source.data.find(b"\0")) >= 0:
        raise source.error("a NUL byte, which no text file has; is the file damaged?", at)


def is_plain_utf8(source: Source, begin: int = 0, end: int | None = None) -> bool:
    """And without a NUL."""
    decoder, end = codecs.getincrementaldecoder("utf-8")(), len(source.data) if end is None else end
    try:
        for start in range(begin, end, _CHECKED_BYTES):
            piece = source.data[start : min(end, start + _CHECKED_BYTES)]
            if b"\0" in piece:
                return False
            if not piece.isascii() or decoder.getstate()[0]:
                decoder.decode(piece)
            source.release(start, start + _CHECKED_BYTES)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def transcoded(source: Source, encoding: str) -> bytes:
    try:
        return str(source.data, encoding).encode()
    except LookupError as error:
        raise source.error(f"unknown encoding {encoding!r}") from error
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = str(source.data[:start], encoding, "replace").count("\n") + 1
        cause = f"byte {start:,} is not {encoding} text; --encoding names another encoding"
        raise FileError(source.name, cause, line) from error


def as_text(source: Source, options: ReadOptions) -> Source:
    """The same file with no byte-order mark and with line feeds, in UTF-8 if it names an encoding.

    Otherwise it may be in any encoding that extends ASCII, which is enough for reading numbers.
    """
    head, data = source.head, source.data
    encoding = options.encoding or (_marked_encoding(head) if b"\0" in head else None)
    if encoding is not None:
        data = transcoded(source, encoding)
    if data[:3] == codecs.BOM_UTF8:
        data = data[3:]
    if data[-1:] == b"\x1a":  # The end-of-file mark of DOS.
        data = data[:-1]
    head = bytes(data[:SAMPLE_BYTES])
    if head.count(b"\r") > 2 * head.count(b"\n"):
        data = bytes(data).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Source(source.name, data)


def as_utf8(source: Source, options: ReadOptions) -> Source:
    """For names. Text that is not UTF-8 is taken to be Windows-1252, with a note."""
    if is_plain_utf8(source):
        return source
    check_no_nul(source)
    lenient = str(source.data, "utf-8", "replace")
    wide = len(lenient) - len(lenient.encode("ascii", "ignore"))
    # Mostly UTF-8, so the rest is damage, and this names its place.
    data = transcoded(source, "utf-8" if wide > 2 * lenient.count("\ufffd") else "windows-1252")
    options.note(f"{source.name}: not UTF-8, so read as Windows-1252; --encoding changes that")
    return Source(source.name, data)
