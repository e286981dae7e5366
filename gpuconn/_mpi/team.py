"""All the traffic between ranks, as typed buffers.

Every exchange opens with a handshake of counts. A rank that fails joins the next handshake with a
negative count, whichever exchange that is, and so every rank raises and none waits for ever.
A rank that fails in the middle of an exchange cannot do that, so it ends the job.
"""

import math
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from types import TracebackType
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from .._messages import InputError, OptionError, Phrase, words_of_error
from .watchdog import Watchdog

Vector = NDArray[Any]

MESSAGE_BYTES = 1 << 30  # Longer ones go in pieces, since MPI's counts may be 32 bits wide.
_MAX_UNCHECKED_ITEMS = 1 << 22  # Items in an exchange whose buffers might fail to be allocated.
_MIN_STEP_ITEMS = 1 << 16
_MAX_STEPS = 8
_FLUSH_SECONDS = 0.2  # For the launcher to pass on a rank's last words.
_ABORT_SECONDS = 5  # For MPI_Abort, which may itself wait for a host that is cut off.
_ERROR_KINDS = (MemoryError, TypeError, ValueError, OSError, ImportError, RuntimeError)


def describe(error: BaseException | None) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    is_expected = isinstance(error, _ERROR_KINDS) and str(error)
    return str(error) if is_expected else f"{type(error).__name__} {error}".strip()


class Team:
    """The ranks of one call, on a communicator of their own. Leave it by `with` on all of them."""

    def __init__(
        self, comm: Any, patience: float = math.inf, wait_limit: float | None = None
    ) -> None:
        """A rank that has failed waits `patience` seconds for the rest, and then ends the job.

        So does any rank that has waited for `wait_limit` seconds at one exchange.
        """
        try:
            from mpi4py import MPI
        except (ImportError, RuntimeError) as error:
            raise ImportError(
                "this needs gpuconn's mpi extra, and an MPI library such as mpich"
            ) from error
        self._mpi = MPI
        comm = MPI.COMM_WORLD if comm is None else comm
        self.rank: int = comm.rank
        self.size: int = comm.size
        self.before_abort: Callable[[], None] = lambda: None
        self._watchdog = Watchdog(wait_limit, self.abort)
        with self._watchdog.waiting():
            self._comm = comm.Dup()
            node = self._comm.Split_type(MPI.COMM_TYPE_SHARED)
        self.rank_on_node: int = node.rank
        self.ranks_on_node: int = node.size
        node.Free()
        self.rounds = self.bytes_sent = 0
        self.plans: list[str] = []  # What the ranks have run, for the summary.
        self.span = (Fraction(self.rank, self.size), Fraction(self.rank + 1, self.size))
        self._has_failed = self._is_exchanging = False
        self._patience = patience

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error is not None and self._is_exchanging:
            self.abort(describe(error))
        try:
            if not self._has_failed:
                self._handshake(np.zeros(self.size, np.int64), error)
        except BaseException as late:
            if not self._has_failed:
                self.abort(describe(late))
            raise
        finally:
            self._watchdog.stop()
            self._comm.Free()

    def share_fault(self, error: Exception) -> None:
        """Raises on every rank, once the others have reached their next exchange."""
        self._handshake(np.zeros(self.size, np.int64), error)

    def abort(self, cause: str, status: int = 2) -> NoReturn:
        """Ends every rank of the job. Any thread may call it."""
        self.before_abort()
        print(
            f"gpuconn: error: rank {self.rank}: {ascii(cause)[1:-1]}", file=sys.stderr, flush=True
        )
        time.sleep(_FLUSH_SECONDS)
        threading.Timer(_ABORT_SECONDS, os._exit, [status]).start()
        self._mpi.COMM_WORLD.Abort(status)
        os._exit(status)

    def _wait(self, requests: list[Any], error: BaseException | None = None) -> None:
        deadline = time.monotonic() + self._patience
        with self._watchdog.waiting():
            while not self._mpi.Request.Testall(requests):
                if error is not None and time.monotonic() > deadline:
                    self.abort(describe(error))
                os.sched_yield()  # MPI's own wait spins, which starves ranks that share a core.

    def _handshake(self, counts: Vector, error: BaseException | None = None) -> tuple[Vector, int]:
        """What each rank will send here, and how much all of them will send in all."""
        offer = np.stack([counts - (error is not None), np.full(self.size, counts.sum())], axis=1)
        answer = np.empty_like(offer)
        self._is_exchanging = True
        self._wait([self._comm.Ialltoall(offer, answer)], error)
        if (failed := np.flatnonzero(answer[:, 0] < 0)).size:
            self._raise_everywhere(int(failed[0]), error)
        return answer[:, 0], int(answer[:, 1].sum())

    def _raise_everywhere(self, rank: int, error: BaseException | None) -> None:
        kind = next((i for i, kind in enumerate(_ERROR_KINDS) if isinstance(error, kind)), -1)
        words = words_of_error(error) if isinstance(error, OptionError) else describe(error)
        text = pickle.dumps((words, isinstance(error, InputError)))
        head = np.array([kind, len(text)], np.int64)
        self._wait([self._comm.Ibcast(head, rank)])
        body = bytearray(text if rank == self.rank else int(head[1]))
        self._wait([self._comm.Ibcast(body, rank)])
        self._has_failed, self._is_exchanging = True, False
        if error is not None and not isinstance(error, Exception):
            raise error
        words, is_of_input = pickle.loads(body)
        if is_of_input:
            raise InputError(f"rank {rank}", words) from error
        if isinstance(words, Phrase):
            raise OptionError(Phrase("rank {}: {}", rank, words)) from error
        raise _ERROR_KINDS[head[0]](f"rank {rank}: {words}") from error

    def exchange(self, values: Vector, counts: Vector) -> tuple[Vector, Vector]:
        """Send the next counts[r] values to rank r. Returns what arrives, and its counts."""
        outgoing = np.ascontiguousarray(values).view(np.uint8)
        arriving, everyone = self._handshake(np.asarray(counts, np.int64))
        self._is_exchanging = everyone <= _MAX_UNCHECKED_ITEMS
        received = np.empty(arriving.sum(), values.dtype)
        if everyone > _MAX_UNCHECKED_ITEMS:
            self._handshake(np.zeros(self.size, np.int64))
        requests = []
        for post, data, sizes in (
            (self._comm.Irecv, received.view(np.uint8), arriving),
            (self._comm.Isend, outgoing, counts),
        ):
            for rank, (begin, end) in enumerate(bounds(sizes * values.itemsize)):
                starts = range(begin, end, MESSAGE_BYTES)
                requests += [post(data[at : min(at + MESSAGE_BYTES, end)], rank) for at in starts]
        self._wait(requests)
        self._is_exchanging = False
        self.bytes_sent += outgoing.size - int(counts[self.rank]) * values.itemsize
        return received, arriving

    def gather(self, values: Any) -> Vector:
        """Every rank's few integers, in order of rank."""
        own = np.asarray(values, np.int64).ravel()
        return self.exchange(np.tile(own, self.size), np.full(self.size, own.size))[0]

    def gather_rows(self, values: Any) -> Vector:
        return self.gather(values).reshape(self.size, -1)

    def gather_objects(self, value: Any) -> list[Any]:
        """Every rank's small Python value."""
        own = np.frombuffer(pickle.dumps(value), np.uint8)
        received, sizes = self.exchange(np.tile(own, self.size), np.full(self.size, own.size))
        return [pickle.loads(received[begin:end].data) for begin, end in bounds(sizes)]

    def total(self, value: Any) -> int:
        return int(self.gather(value).sum())

    def steps(self, count: int) -> list[slice]:
        """Cuts `count` items into as many parts on every rank, so that buffers stay small."""
        steps = min(int(self.gather(count).max()) // _MIN_STEP_ITEMS + 1, _MAX_STEPS)
        return [slice(count * i // steps, count * (i + 1) // steps) for i in range(steps)]


def bounds(counts: Vector) -> list[tuple[int, int]]:
    return list(pairwise([0, *np.cumsum(counts).tolist()]))
