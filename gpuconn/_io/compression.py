"""Unpacks every stream of a compressed file, within the limit on unpacked size."""

import mmap
import zlib
from collections.abc import Iterator
from typing import Any, TypeAlias

from .model import FileError, check_unpacked, unpacked_limit

Bytes: TypeAlias = bytes | bytearray | mmap.mmap
Pieces: TypeAlias = Iterator[tuple[bytes, int]]  # Each with the packed bytes taken so far.

_PIECE_BYTES = 1 << 24
_MIN_FORECAST_BYTES = 1 << 28  # Unpacked, before their ratio is trusted to hold for the rest.
_MARKS = {
    b"\x1f\x8b\x08": "gzip",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x50\x2a\x4d\x18": "zstd",  # A skippable frame, with which pzstd begins.
    **{b"BZh%d1AY&SY" % level: "bzip2" for level in range(1, 10)},
    **{b"BZh%d\x17rE8P" % level: "bzip2" for level in range(1, 10)},  # An empty stream.
}


def compression_of(data: Bytes) -> str | None:
    return next((kind for mark, kind in _MARKS.items() if data[: len(mark)] == mark), None)


def _zstd_pieces(data: Bytes) -> Pieces:
    import pyarrow as pa

    packed = pa.BufferReader(pa.py_buffer(data))
    with pa.CompressedInputStream(packed, "zstd") as stream:
        while piece := stream.read(_PIECE_BYTES):
            yield piece, packed.tell()


def _pieces(kind: str, data: Bytes) -> Pieces:
    """The standard library's readers of xz and bzip2 stop in silence at a damaged later stream."""
    import bz2
    import lzma

    makers: dict[str, Any] = {
        "gzip": lambda: zlib.decompressobj(zlib.MAX_WBITS | 16),
        "bzip2": bz2.BZ2Decompressor,
        "xz": lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ),
    }
    step, at, stream = min(max(len(data) >> 10, 64), 1 << 16), 0, None
    while at < len(data):
        packed = data[at : at + step]
        at += len(packed)
        if stream is None and not (packed := packed.lstrip(b"\0")):  # Padding between streams.
            continue
        stream = stream or makers[kind]()
        while not stream.eof:
            yield (piece := stream.decompress(packed, _PIECE_BYTES)), at
            packed = getattr(stream, "unconsumed_tail", b"")
            if len(piece) < _PIECE_BYTES:
                break
        if stream.eof:
            at, stream = at - len(stream.unused_data), None
    if stream is not None:
        raise EOFError("it ends inside a stream")


def decompress(name: str, kind: str, data: Bytes) -> bytearray:
    import lzma

    unpacked, limit = bytearray(), unpacked_limit()
    try:
        for piece, taken in _zstd_pieces(data) if kind == "zstd" else _pieces(kind, data):
            unpacked += piece
            size = len(unpacked)
            if size >= _MIN_FORECAST_BYTES * (1 if 100 * taken >= len(data) else 4):
                size = max(size, size * len(data) // taken * 3 // 4)
            check_unpacked(name, size, limit)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise FileError(
            name, f"the {kind} archive of {len(data):,} bytes is truncated or corrupt: {error}"
        ) from error
    return unpacked
