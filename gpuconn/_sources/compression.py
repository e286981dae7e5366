"""Unpacks every stream of a compressed file, a piece at a time."""

import zlib
from collections.abc import Callable
from typing import Any

from .._lazy import pa
from .._messages import InputError
from .memory import check_unpacked, unpacked_limit
from .source import Meter, PieceReader, Pieces, Source, Stream, start_of

_PIECE_BYTES = 1 << 20
_MAX_LAYERS = 3
_MAX_HONEST_RATIO = 200  # Tables pack to between a third and a thirtieth. A bomb packs far tighter.
_MARKS = {
    b"\x1f\x8b\x08": "gzip",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x50\x2a\x4d\x18": "zstd",  # A skippable frame, with which pzstd begins.
    **{b"BZh%d1AY&SY" % level: "bzip2" for level in range(1, 10)},
    **{b"BZh%d\x17rE8P" % level: "bzip2" for level in range(1, 10)},  # An empty stream.
}


def _zstd_pieces(packed: Pieces) -> Pieces:
    with pa.CompressedInputStream(pa.PythonFile(PieceReader(packed), "r"), "zstd") as stream:
        while piece := stream.read(_PIECE_BYTES):
            yield piece


def _standard_pieces(kind: str, packed: Pieces) -> Pieces:
    """The standard library's readers of xz and bzip2 stop in silence at a damaged later stream."""
    import bz2
    import lzma

    makers: dict[str, Callable[[], Any]] = {
        "gzip": lambda: zlib.decompressobj(zlib.MAX_WBITS | 16),
        "bzip2": bz2.BZ2Decompressor,
        "xz": lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ),
    }
    stream = None
    for data in packed:
        while data := data if stream else data.lstrip(b"\0"):  # Padding between streams.
            stream = stream or makers[kind]()
            while not stream.eof:
                yield (piece := stream.decompress(data, _PIECE_BYTES))
                data = getattr(stream, "unconsumed_tail", b"")
                if len(piece) < _PIECE_BYTES:
                    break
            if stream.eof:
                data, stream = stream.unused_data, None
    if stream is not None:
        raise EOFError("it ends inside a stream")


def _unpacked(name: str, kind: str, packed: Pieces, meter: Meter) -> Pieces:
    import lzma

    size, limit = 0, unpacked_limit()
    try:
        for piece in _zstd_pieces(packed) if kind == "zstd" else _standard_pieces(kind, packed):
            if (size := size + len(piece)) > _MAX_HONEST_RATIO * meter.taken:
                check_unpacked(name, meter.forecast(size), limit)
            yield piece
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if getattr(error, "filename", None):  # It is the file that could not be read.
            raise
        of_size = "" if meter.total is None else f" of {meter.total:,} bytes"
        cause = f"the {kind} archive{of_size} is truncated or corrupt: {error}"
        raise InputError(name, cause) from error


def _one_layer(content: Source | Stream, kind: str) -> Stream:
    meter = content.meter if isinstance(content, Stream) else Meter(len(content.data))

    def open_pieces() -> Pieces:
        packed = content.pieces()
        counted = packed if isinstance(content, Stream) else meter.counting(packed)
        return _unpacked(content.name, kind, counted, meter)

    return Stream(content.name, open_pieces, meter)


def uncompressed(content: Source | Stream) -> Source | Stream:
    """A stream that turns out to be short is given whole."""
    for _ in range(_MAX_LAYERS):
        start = start_of(content)
        if (
            kind := next((k for mark, k in _MARKS.items() if start.starts_with(mark)), None)
        ) is None:
            break
        content = _one_layer(content, kind)
    return content.start if isinstance(content, Stream) and content.has_ended else content
