"""All the traffic between ranks, as typed buffers.

Every exchange opens with a handshake of counts. A rank that fails joins the next handshake with a
negative count, whichever exchange that is, and so every rank raises and none waits for ever.
"""

import os
from itertools import pairwise
from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._devices import CPU, Run
from .._primitives.ascending import number_names

Vector = NDArray[Any]

MESSAGE_BYTES = 1 << 30  # Longer ones go in pieces, since MPI's counts may be 32 bits wide.
_MAX_UNCHECKED_ITEMS = 1 << 22  # Items in an exchange whose buffers might fail to be allocated.
_ERROR_KINDS = (MemoryError, TypeError, ValueError, OSError, RuntimeError)


class Team:
    """The ranks of one call, on a communicator of their own. Leave it by `with` on all of them."""

    def __init__(self, comm: Any) -> None:
        try:
            from mpi4py import MPI
        except (ImportError, RuntimeError) as error:
            raise ImportError(
                "this needs gpuconn's mpi extra, and an MPI library such as mpich"
            ) from error
        self._mpi = MPI
        self._comm = (MPI.COMM_WORLD if comm is None else comm).Dup()
        self.rank: int = self._comm.rank
        self.size: int = self._comm.size
        node = self._comm.Split_type(MPI.COMM_TYPE_SHARED)
        self.rank_on_node: int = node.rank
        self.ranks_on_node: int = node.size
        node.Free()
        self.rounds = self.bytes_sent = 0
        self._has_failed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if not self._has_failed:
                self._handshake(np.zeros(self.size, np.int64), error)
        finally:
            self._comm.Free()

    def _wait(self, requests: list[Any]) -> None:
        while not self._mpi.Request.Testall(requests):
            os.sched_yield()  # MPI's own wait spins, which starves ranks that share a core.

    def _handshake(self, counts: Vector, error: BaseException | None = None) -> tuple[Vector, int]:
        """What each rank will send here, and how much all of them will send in all."""
        offer = np.stack([counts - (error is not None), np.full(self.size, counts.sum())], axis=1)
        answer = np.empty_like(offer)
        self._wait([self._comm.Ialltoall(offer, answer)])
        if (failed := np.flatnonzero(answer[:, 0] < 0)).size:
            self._raise_everywhere(int(failed[0]), error)
        return answer[:, 0], int(answer[:, 1].sum())

    def _raise_everywhere(self, rank: int, error: BaseException | None) -> None:
        self._has_failed = True
        kind = next((i for i, kind in enumerate(_ERROR_KINDS) if isinstance(error, kind)), -1)
        text = (str(error) or type(error).__name__).encode(errors="replace")
        head = np.array([kind, len(text)], np.int64)
        self._comm.Bcast(head, rank)
        body = bytearray(text if rank == self.rank else int(head[1]))
        self._comm.Bcast(body, rank)
        raise _ERROR_KINDS[head[0]](f"rank {rank}: {body.decode()}") from error

    def exchange(self, values: Vector, counts: Vector) -> tuple[Vector, Vector]:
        """Send the next counts[r] values to rank r. Returns what arrives, and its counts."""
        outgoing = np.ascontiguousarray(values).view(np.uint8)
        arriving, everyone = self._handshake(np.asarray(counts, np.int64))
        received = np.empty(arriving.sum(), values.dtype)
        if everyone > _MAX_UNCHECKED_ITEMS:
            self._handshake(np.zeros(self.size, np.int64))
        requests = []
        for post, data, sizes in (
            (self._comm.Irecv, received.view(np.uint8), arriving),
            (self._comm.Isend, outgoing, counts),
        ):
            for rank, (begin, end) in enumerate(_bounds(sizes * values.itemsize)):
                starts = range(begin, end, MESSAGE_BYTES)
                requests += [post(data[at : min(at + MESSAGE_BYTES, end)], rank) for at in starts]
        self._wait(requests)
        self.bytes_sent += outgoing.size - int(counts[self.rank]) * values.itemsize
        return received, arriving

    def gather(self, values: Any) -> Vector:
        """Every rank's few integers, in order of rank."""
        own = np.asarray(values, np.int64).ravel()
        return self.exchange(np.tile(own, self.size), np.full(self.size, own.size))[0]

    def total(self, value: Any) -> int:
        return int(self.gather(value).sum())


def _bounds(counts: Vector) -> list[tuple[int, int]]:
    return list(pairwise([0, *np.cumsum(counts).tolist()]))


def owners(ids: Vector, size: int) -> Vector:
    """The rank that owns each int64 id, by a hash."""
    mixed = ids.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed >>= np.uint64(32)
    mixed *= np.uint64(size)
    mixed >>= np.uint64(32)
    return mixed.astype(np.min_scalar_type(size))


class Route:
    """Carries a value for each item to that item's rank, and answers back, any number of times."""

    def __init__(self, team: Team, ranks: Vector) -> None:
        self._team = team
        is_sorted = bool((ranks[1:] >= ranks[:-1]).all())
        self._order: Any = slice(None) if is_sorted else np.argsort(ranks, kind="stable")
        firsts = np.searchsorted(ranks[self._order], np.arange(team.size, dtype=ranks.dtype))
        self._counts = np.diff(firsts, append=ranks.size)
        self.arriving = self._counts  # Known once something has been sent.

    def send(self, values: Vector) -> Vector:
        received, self.arriving = self._team.exchange(values[self._order], self._counts)
        return received

    def reply(self, answers: Vector) -> Vector:
        return self._unsorted(self._team.exchange(answers, self.arriving)[0])

    def send_flags(self, flags: Vector) -> Vector:
        return self._carry_flags(flags[self._order], self._counts, self.arriving)

    def reply_flags(self, flags: Vector) -> Vector:
        return self._unsorted(self._carry_flags(flags, self.arriving, self._counts))

    def _unsorted(self, values: Vector) -> Vector:
        restored = np.empty_like(values)
        restored[self._order] = values
        return restored

    def _carry_flags(self, flags: Vector, counts: Vector, arriving: Vector) -> Vector:
        """Each message is a bitmap or, if that is shorter, a list. Its length says which."""
        messages = []
        for begin, end in _bounds(counts):
            part = flags[begin:end]
            is_listed = 4 * np.count_nonzero(part) < (part.size + 7) // 8
            listed = np.flatnonzero(part).astype(np.int32).view(np.uint8) if is_listed else None
            messages.append(np.packbits(part) if listed is None else listed)
        sizes = np.array([message.size for message in messages])
        received, sizes = self._team.exchange(np.concatenate(messages), sizes)
        result = np.zeros(arriving.sum(), bool)
        for (begin, end), (start, stop) in zip(_bounds(arriving), _bounds(sizes), strict=True):
            if stop - start == (end - begin + 7) // 8:
                result[begin:end] = np.unpackbits(received[start:stop], count=end - begin)
            else:
                result[begin:end][received[start:stop].copy().view(np.int32)] = True
        return result


class Ranges:
    """Global numbers for the items that the ranks hold, rank after rank."""

    def __init__(self, team: Team, count: int) -> None:
        self.team, self.count = team, count
        counts = team.gather(count)
        self.starts = counts.cumsum() - counts
        self.start, self.total = int(self.starts[team.rank]), int(counts.sum())

    def own(self) -> Vector:
        return np.arange(self.start, self.start + self.count)


def number_on_host(*columns: Vector) -> tuple[list[Vector], Vector]:
    with Run(CPU) as run:
        return number_names(run, *map(np.ascontiguousarray, columns))


class Lookup:
    """Reads and updates arrays that are split by Ranges, at these global numbers.

    A rank asks for each number once, however often it has it, so a giant's root is no hot spot.
    """

    def __init__(self, ranges: Ranges, numbers: Vector) -> None:
        (self._inverse,), distinct = number_on_host(numbers)
        self._distinct_count = distinct.size
        self._route = Route(ranges.team, np.searchsorted(ranges.starts, distinct, side="right") - 1)
        self.asked = self._route.send(distinct) - ranges.start  # Places in this rank's own part.

    def get(self, array: Vector) -> Vector:
        return self._route.reply(array[self.asked])[self._inverse]

    def count(self, length: int) -> Vector:
        """How often, on all ranks, each of this rank's own numbers is among those given."""
        local = np.bincount(self._inverse, minlength=self._distinct_count)
        return np.bincount(self.asked, self._route.send(local), length).astype(np.int64)

    def put(self, array: Vector, values: Vector, combine: np.ufunc) -> None:
        """`combine` is np.minimum or np.maximum."""
        merged = np.empty(self._distinct_count, array.dtype)
        merged[self._inverse] = values
        combine.at(merged, self._inverse, values)
        combine.at(array, self.asked, self._route.send(merged))
