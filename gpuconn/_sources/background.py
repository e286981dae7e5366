"""Waits and reads on a thread that never keeps the process from ending."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

_GRACE_SECONDS = 1  # For a read that is under way when its reader gives up.


def in_background(work: Callable[[], T]) -> Future[T]:
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result


def read_ahead(first: T, rest: Iterator[T]) -> Iterator[T]:
    """While one item is in use, the next is unpacked or fetched."""
    item: T | None = first
    while item is not None:
        coming = in_background(lambda: next(rest, None))
        try:
            yield item
        except GeneratorExit:
            wait([coming], _GRACE_SECONDS)
            raise
        item = coming.result()
