"""Notices an input that changes while it is read, so that no answer mixes two versions."""

import errno
import mmap
import os
import weakref
from collections.abc import Callable
from typing import Self

from .._devices import _host


def change_error(name: str) -> OSError:
    return OSError(errno.EIO, "it has changed while it was being read", name)


def _version(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_ino, status.st_size, status.st_mtime_ns


class Watch:
    """As a context, it checks every input at the end, even if an error has come first."""

    def __init__(self) -> None:
        self._has_changed: dict[str, Callable[[], bool]] = {}
        self._guards: list[Callable[[], object]] = []

    def add(self, name: str, has_changed: Callable[[], bool]) -> None:
        self._has_changed.setdefault(name, has_changed)

    def add_mapped(self, path: str, status: os.stat_result, data: mmap.mmap) -> None:
        """If the file shrinks, its lost pages read as zeros, where they would end the process."""

        def has_changed() -> bool:
            return os.path.exists(path) and _version(os.stat(path)) != _version(status)

        self.add(path, has_changed)
        self._guards.append(weakref.finalize(data, _host.unguard_pages, _host.guard_pages(data)))

    def check(self) -> None:
        for name, has_changed in self._has_changed.items():
            if has_changed():
                raise change_error(name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        for release in self._guards:
            release()
        if error is None or isinstance(error, ValueError | TypeError):
            self.check()
        self._has_changed.clear()
