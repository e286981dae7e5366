"""A file's bytes, uncompressed, and as UTF-8 where they are text. All decoding happens here."""

import codecs
import io
import mmap
import os
import stat
import sys
import zlib
from dataclasses import dataclass
from typing import Any, TypeAlias

from .model import FileError, ReadOptions, machine_memory

Bytes: TypeAlias = bytes | bytearray | mmap.mmap

SAMPLE_BYTES = 1 << 16  # Bytes that tell a file's kind.
_PIECE_BYTES = 1 << 24
_CHECKED_BYTES = 1 << 19  # At a time, so that they stay in cache.
_MAX_COMPRESSION_LAYERS = 3
_COMPRESSIONS = {
    b"\x1f\x8b\x08": "gzip",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x50\x2a\x4d\x18": "zstd",  # A skippable frame, with which pzstd begins.
    **{b"BZh%d1AY&SY" % level: "bzip2" for level in range(1, 10)},
    **{b"BZh%d\x17rE8P" % level: "bzip2" for level in range(1, 10)},  # An empty stream.
}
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

    def starts_with(self, prefix: bytes) -> bool:
        return self.data[: len(prefix)] == prefix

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


def compression_of(data: Bytes) -> str | None:
    return next((kind for mark, kind in _COMPRESSIONS.items() if data[: len(mark)] == mark), None)


def _decompressing(kind: str, data: Bytes) -> Any:
    if kind == "zstd":
        import pyarrow as pa

        return pa.CompressedInputStream(pa.BufferReader(pa.py_buffer(data)), "zstd")
    import bz2
    import gzip
    import lzma

    openers: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
    return openers[kind](data if isinstance(data, mmap.mmap) else io.BytesIO(data))


def _read_all(name: str, stream: Any) -> bytearray:
    data, limit = bytearray(), machine_memory() // 2
    while piece := stream.read(_PIECE_BYTES):
        data += piece
        if len(data) > limit:
            raise FileError(name, "its contents would fill more than half of this machine's memory")
    return data


def _decompress(name: str, kind: str, data: Bytes) -> bytearray:
    import lzma

    try:
        with _decompressing(kind, data) as stream:
            return _read_all(name, stream)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise FileError(
            name, f"the {kind} archive of {len(data):,} bytes is truncated or corrupt: {error}"
        ) from error


def map_file(path: str) -> Bytes:
    with open(path, "rb") as file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and status.st_size:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return _read_all(path, file)


def load(path: str) -> Source:
    """`-` is standard input. A plain file is mapped, not read."""
    name = "standard input" if path == "-" else path
    data = _read_all(name, sys.stdin.buffer) if path == "-" else map_file(path)
    for _ in range(_MAX_COMPRESSION_LAYERS):
        if (kind := compression_of(data)) is None:
            break
        data = _decompress(name, kind, data)
    return Source(name, data)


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
    head = bytes(source.data[:SAMPLE_BYTES])
    return b"\0" not in head or _marked_encoding(head) is not None


def check_no_nul(source: Source) -> None:
    if (at := source.data.find(b"\0")) >= 0:
        raise source.error("a NUL byte, which no text file has; is the file damaged?", at)


def _is_plain_utf8(source: Source) -> bool:
    """And without a NUL."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(source.data), _CHECKED_BYTES):
            piece = source.data[start : start + _CHECKED_BYTES]
            if b"\0" in piece:
                return False
            if not piece.isascii() or decoder.getstate()[0]:
                decoder.decode(piece)
            source.release(start, start + _CHECKED_BYTES)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _transcode(source: Source, encoding: str) -> bytes:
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
    head, data = bytes(source.data[:SAMPLE_BYTES]), source.data
    encoding = options.encoding or (_marked_encoding(head) if b"\0" in head else None)
    if encoding is not None:
        data = _transcode(source, encoding)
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
    if _is_plain_utf8(source):
        return source
    check_no_nul(source)
    lenient = str(source.data, "utf-8", "replace")
    wide = len(lenient) - len(lenient.encode("ascii", "ignore"))
    # Mostly UTF-8, so the rest is damage, and this names its place.
    data = _transcode(source, "utf-8" if wide > 2 * lenient.count("\ufffd") else "windows-1252")
    options.note(f"{source.name}: not UTF-8, so read as Windows-1252; --encoding changes that")
    return Source(source.name, data)
