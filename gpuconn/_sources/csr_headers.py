"""Binary CSR files. None has a signature, so each is known by a header that gives its size."""

import struct
from collections.abc import Callable
from typing import NamedTuple

from .source import Bytes, Source


class CsrHeader(NamedTuple):
    """What a header claims. Places are in bytes."""

    n: int
    m: int
    sizes: tuple[int, ...]  # The file sizes that would fit, least first.
    offset_type: str
    offsets_at: int
    targets_at: int
    has_first_offset: bool = True
    stride: int = 1
    is_symmetric: bool = False
    has_weights: bool = False


def _ecl(data: Bytes) -> CsrHeader | None:
    n, m = struct.unpack_from("<ii", data)
    size = 12 + 4 * n + 4 * m
    header = CsrHeader(n, m, (size, size + 4 * m), "<i4", 8, 12 + 4 * n)
    return header._replace(has_weights=len(data) > size)


def _gap(data: Bytes) -> CsrHeader | None:
    directed, m, n = struct.unpack_from("<Bqq", data)
    sizes = tuple(17 + (1 + directed) * (8 * (n + 1) + width * m) for width in (4, 8))
    stride = 2 if len(data) > sizes[0] else 1  # A weight follows each target in a .wsg file.
    header = CsrHeader(n, m, sizes, "<i8", 17, 25 + 8 * n, stride=stride, is_symmetric=not directed)
    return header._replace(has_weights=stride > 1) if directed <= 1 else None


def _galois(data: Bytes) -> CsrHeader | None:
    version, edge_bytes, n, m = struct.unpack_from("<4Q", data)
    size = 32 + 8 * n + 4 * (m + m % 2) + edge_bytes * m
    sizes = (size - 4 * (m % 2), size) if edge_bytes == 0 else (size,)
    header = CsrHeader(n, m, sizes, "<u8", 32, 32 + 8 * n, False, has_weights=edge_bytes > 0)
    return header if version == 1 else None


def _gbbs(data: Bytes) -> CsrHeader | None:
    n, m, stated = struct.unpack_from("<3Q", data)
    size = 32 + 8 * n + 4 * m
    return (
        CsrHeader(n, m, (size, 2 * size), "<u8", 24, 32 + 8 * n)
        if stated in (size, 2 * size)
        else None
    )


CSR_FORMATS: dict[str, Callable[[Bytes], CsrHeader | None]] = {
    "gbbs": _gbbs,
    "galois": _galois,
    "gap": _gap,
    "ecl": _ecl,
}
_SUFFIXES = {".bin": "gbbs", ".gr": "galois", ".sg": "gap", ".wsg": "gap", ".egr": "ecl"}


def header_of(source: Source, kind: str) -> CsrHeader | None:
    try:
        header = CSR_FORMATS[kind](source.data)
    except struct.error:
        return None
    return header if header and min(header.n, header.m) >= 0 else None


def recognise(source: Source) -> str | None:
    for kind in CSR_FORMATS:
        if (header := header_of(source, kind)) and len(source.data) in header.sizes:
            return kind
    return None


def suspect(source: Source) -> str | None:
    """What a binary file that fits no format was probably meant to be."""
    marked = (kind for kind in ("gbbs", "galois") if header_of(source, kind))
    return next(marked, _SUFFIXES.get(source.suffix))
