"""An input's bytes: all of them at hand, or a stream of pieces."""

import io
import mmap
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from .._messages import InputError, Words
from .changes import change_error
from .memory import check_unpacked, unpacked_limit

Bytes: TypeAlias = bytes | bytearray | mmap.mmap
Pieces: TypeAlias = Iterator[bytes]

SAMPLE_BYTES = 1 << 16  # Bytes that tell a file's kind.
BLOCK_BYTES = 1 << 22  # Of a stream, at hand at a time.
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")
PARQUET_MARK = b"PAR1\x15"
_COUNTED_BYTES = 1 << 24  # At a time, when lines are counted.
_PIECE_BYTES = 1 << 16
_MIN_FORECAST_BYTES = 1 << 28  # Unpacked, before their ratio is trusted to hold for the rest.


@dataclass(frozen=True)
class Source:
    """A whole file, or a block of whole lines from a stream."""

    name: str
    data: Bytes = field(repr=False)
    first_line: int = 1

    @property
    def suffix(self) -> str:
        """Only ever a hint, for what the content leaves open."""
        stem, suffix = os.path.splitext(self.name.lower())
        return os.path.splitext(stem)[1] if suffix in COMPRESSED_SUFFIXES else suffix

    @property
    def is_mapped(self) -> bool:
        """Then it is the plain file of that name."""
        return isinstance(self.data, mmap.mmap)

    @property
    def head(self) -> bytes:
        return bytes(self.data[:SAMPLE_BYTES])

    def starts_with(self, prefix: bytes) -> bool:
        return self.data[: len(prefix)] == prefix

    def line_at(self, offset: int) -> int:
        starts = range(0, offset, _COUNTED_BYTES)
        pieces = (self.data[at : min(offset, at + _COUNTED_BYTES)] for at in starts)
        return self.first_line + sum(piece.count(b"\n") for piece in pieces)

    def release(self, start: int, stop: int) -> None:
        """Lets these pages of a mapped file go. They are read again if they are needed."""
        start -= start % mmap.PAGESIZE
        if isinstance(self.data, mmap.mmap) and start < min(stop, len(self.data)):
            self.data.madvise(mmap.MADV_DONTNEED, start, stop - start)

    def pieces(self) -> Pieces:
        for block in range(0, len(self.data), BLOCK_BYTES):
            end = min(block + BLOCK_BYTES, len(self.data))
            for start in range(block, end, _PIECE_BYTES):
                yield bytes(self.data[start : min(end, start + _PIECE_BYTES)])
            self.release(block, end)

    def as_file(self) -> "RangeReader":
        """Without the copy that BytesIO would make."""
        return RangeReader(len(self.data), lambda span: bytes(self.data[span.start : span.stop]))

    def error(self, cause: Words, offset: int | None = None) -> InputError:
        return InputError(self.name, cause, None if offset is None else self.line_at(offset))


@dataclass
class Meter:
    """How much of a file has been taken, counted as it is stored."""

    total: int | None = None
    taken: int = 0

    def counting(self, pieces: Pieces) -> Pieces:
        self.taken = 0
        for piece in pieces:
            self.taken += len(piece)
            yield piece

    def forecast(self, unpacked: int) -> int:
        """A low estimate of the whole, now that so many bytes have come out."""
        if not self.total or not self.taken:
            return unpacked
        if unpacked < _MIN_FORECAST_BYTES * (1 if 100 * self.taken >= self.total else 4):
            return unpacked
        return max(unpacked, unpacked * self.total // self.taken * 3 // 4)


class Stream:
    """Bytes that are unpacked or fetched as they are read, and of which only the start is held."""

    def __init__(self, name: str, open_pieces: Callable[[], Pieces], meter: Meter) -> None:
        self.name, self.meter, self._open = name, meter, open_pieces
        self._rest: Pieces | None = open_pieces()
        start, self.has_ended = bytearray(), True
        for piece in self._rest:
            start += piece
            if len(start) > BLOCK_BYTES:
                self.has_ended = False
                break
        self.start = Source(name, bytes(start))

    def pieces(self) -> Pieces:
        """From the first byte. A second reading that gets past the start opens it anew."""
        yield from self.start.pieces()
        rest, self._rest = self._rest, None
        if rest is not None or self.has_ended:
            yield from rest or ()
            return
        start, at = self.start.data, 0
        for piece in self._open():
            known = start[at : at + len(piece)]
            if not piece.startswith(known):
                raise change_error(self.name)
            at += len(known)
            if len(known) < len(piece):
                yield piece[len(known) :]
        if at < len(start):
            raise change_error(self.name)

    def whole(self) -> Source:
        data, limit = bytearray(), unpacked_limit()
        for piece in self.pieces():
            data += piece
            check_unpacked(self.name, self.meter.forecast(len(data)), limit)
        return Source(self.name, data)


@dataclass(frozen=True)
class SeekableFile:
    """A remote file whose bytes are fetched by their ranges."""

    name: str
    size: int
    read_range: Callable[[range], bytes]  # Several threads may call it at once.


def start_of(content: Source | Stream) -> Source:
    return content.start if isinstance(content, Stream) else content


def whole_of(content: Source | Stream) -> Source:
    return content.whole() if isinstance(content, Stream) else content


class PieceReader(io.RawIOBase):
    """Pieces as a file. A read may give less than it was asked for."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces, self._held = filter(None, pieces), b""

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        held = self._held or next(self._pieces, b"")
        piece, self._held = held[:size], held[size:]
        return piece


class RangeReader(io.RawIOBase):
    """Bytes that can be had by their ranges, as a file."""

    def __init__(self, size: int, read_range: Callable[[range], bytes]) -> None:
        self._size, self._read_range, self._at = size, read_range, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (at := offset + (0, self._at, self._size)[whence]) < 0:
            raise OSError("an offset lies before its start")
        self._at = at
        return at

    def read(self, size: int | None = -1) -> bytes:
        span = range(self._size)[self._at : None if size is None or size < 0 else self._at + size]
        self._at += len(span)
        return self._read_range(span) if span else b""
