"""Output that appears whole or not at all, and never in place of an input."""

import contextlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from .._messages import hide_secrets


def _same_file(path: str, other: str) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if other == "-" else os.stat(other)
        return os.path.samestat(os.stat(path), status)
    except (OSError, ValueError):
        return False


def check_not_input(path: str, inputs: Sequence[str]) -> None:
    if "://" in path and not os.path.isdir(os.path.dirname(path)):
        raise ValueError(f"{hide_secrets(path)}: output goes to a local path, not to a URL")
    if any(_same_file(path, name) for name in inputs):
        raise ValueError(f"{path}: it is an input, which is never overwritten; choose another name")
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.isdir(folder):
        raise ValueError(f"{path}: there is no folder {os.path.dirname(path)}")
    if not os.access(folder, os.W_OK):
        raise ValueError(f"{path}: its folder cannot be written to")


def check_destination(path: str, suffixes: Sequence[str], inputs: Sequence[str]) -> None:
    """Refuse now what would fail, or do harm, after the work."""
    if path == "-":
        return
    check_not_input(path, inputs)
    if os.path.isdir(path):
        raise ValueError(f"{path}: it is a folder")
    if suffix_of(path) not in suffixes:
        raise ValueError(f"{path}: the name must end in one of {', '.join(suffixes)}")


def suffix_of(path: str) -> str:
    return ".csv" if path == "-" else os.path.splitext(path)[1].lower()


def draft_name(path: str, token: str) -> str:
    """A hidden name beside `path`, so that renaming it stays within one file system."""
    return os.path.join(os.path.dirname(os.path.realpath(path)), f".gpuconn-{token}.part")


@contextlib.contextmanager
def whole_file(path: str) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` once they are complete. `-` is stdout."""
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device is not replaced.
        with open(path, "wb") as special:
            yield special
        return
    draft = draft_name(path, secrets.token_hex(8))
    try:
        with open(draft, "xb") as file:
            if os.path.exists(path):
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, os.path.realpath(path))
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), path) from error
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)
