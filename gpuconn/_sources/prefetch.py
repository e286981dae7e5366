"""Fetches ahead the ranges of a remote file that will be read, since each costs a round trip."""

import bisect
import functools
from collections.abc import Callable, Iterable
from concurrent.futures import Future

from .background import in_background

_BLOCK_BYTES = 1 << 21
_MAX_GAP_BYTES = 1 << 15  # Between ranges that one request may cover.
_BLOCKS_AHEAD = 4
_MAX_HELD_BLOCKS = 16


def _blocks(ranges: Iterable[range]) -> list[range]:
    joined: list[range] = []
    for span in sorted(filter(None, ranges), key=lambda span: span.start):
        if joined and span.start <= joined[-1].stop + _MAX_GAP_BYTES:
            joined[-1] = range(joined[-1].start, max(joined[-1].stop, span.stop))
        else:
            joined.append(span)
    return [
        span[at : at + _BLOCK_BYTES] for span in joined for at in range(0, len(span), _BLOCK_BYTES)
    ]


class Prefetcher:
    """For one reader, who reads each of the expected ranges once, from its start to its end."""

    def __init__(self, read_range: Callable[[range], bytes], expected: Iterable[range]) -> None:
        self._read_range, self._blocks = read_range, _blocks(expected)
        self._starts = [block.start for block in self._blocks]
        self._held: dict[int, Future[bytes]] = {}  # With the least recently used first.
        self._asked: set[int] = set()

    def _ask_for(self, k: int) -> None:
        self._asked.add(k)
        if k in self._held:
            self._held[k] = self._held.pop(k)
        else:
            self._held[k] = in_background(functools.partial(self._read_range, self._blocks[k]))
        if len(self._held) > _MAX_HELD_BLOCKS:
            del self._held[next(iter(self._held))]

    def read_range(self, span: range) -> bytes:
        pieces: list[bytes] = []
        while span:
            k = bisect.bisect(self._starts, span.start) - 1
            if k < 0 or span.start not in (block := self._blocks[k]):
                return b"".join([*pieces, self._read_range(span)])
            self._ask_for(k)
            for later in range(k + 1, min(k + 1 + _BLOCKS_AHEAD, len(self._blocks))):
                if later not in self._asked:
                    self._ask_for(later)
            pieces.append(
                self._held[k].result()[span.start - block.start : span.stop - block.start]
            )
            span = span[len(pieces[-1]) :]
        return b"".join(pieces)
