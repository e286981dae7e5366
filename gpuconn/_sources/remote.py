"""Files at URLs, through fsspec. Only what the user has passed, or listed by passing, is opened.

No library's message is passed on as it is, since it may hold the URL's password or query.
"""

import copy
import errno
import functools
import glob
import itertools
import math
import os
import re
import time
from collections.abc import Callable, Mapping
from concurrent.futures import wait
from contextlib import closing
from typing import Any, TypeVar
from urllib.parse import unquote

from .._messages import InputError, hide_secrets, import_extra
from . import web
from .background import in_background
from .changes import Watch, change_error
from .compression import uncompressed
from .source import PARQUET_MARK, Meter, Pieces, SeekableFile, Source, Stream

T = TypeVar("T")

_URL = re.compile(r"(?:[a-z][\w+.-]*::)*[a-z][\w+.-]+://", re.IGNORECASE)
_DEFAULT_TIMEOUT_SECONDS = 30
_MIN_REQUEST_BYTES = 1 << 20
_MAX_REQUEST_BYTES = 1 << 23
_LISTING_PATIENCE = (
    20  # Timeouts. A large bucket is listed in many requests, which show no progress.
)


def is_url(path: str) -> bool:
    return _URL.match(path) is not None


def _timeout() -> float:
    stated = os.environ.get("GPUCONN_URL_TIMEOUT", str(_DEFAULT_TIMEOUT_SECONDS))
    if not re.fullmatch(r"\d*\.?\d+", stated) or not 0 < float(stated) < math.inf:
        raise ValueError(f"GPUCONN_URL_TIMEOUT must be a number of seconds, not {stated!r}")
    return float(stated)


def _require_packages(url: str, name: str) -> None:
    fsspec = import_extra(name, "fsspec", "remote")
    from fsspec.registry import known_implementations

    for protocol in re.findall(r"(?:^|::)([a-z][\w+.-]*)(?=::|://)", url.partition("?")[0]):
        try:
            fsspec.get_filesystem_class(protocol)
        except ValueError:
            raise InputError(name, f"fsspec knows no protocol {protocol!r}") from None
        except ImportError as error:
            package = (
                getattr(error.__cause__, "name", None) or known_implementations[protocol]["class"]
            )
            package = package.partition(".")[0]
            wanted = "'gpuconn[remote]'" if package in ("aiohttp", "s3fs") else package
            raise ImportError(f"{name}: reading it needs {package}: pip install {wanted}") from None


class RemoteFile:
    """A URL, which may also stand for a folder or a glob."""

    def __init__(
        self, url: str, storage_options: Mapping[str, object] | None, watch: Watch
    ) -> None:
        self.name = hide_secrets(url.replace(" ", "%20")).replace("%20", " ")
        self._timeout = _timeout()
        self._secrets = [
            part for part in re.split(r"[:@?&]|//", url) if len(part) > 2 and part not in self.name
        ]
        _require_packages(url, self.name)
        from fsspec.core import url_to_fs

        self.is_web = url.lower().startswith(("http://", "https://"))
        settings = dict(storage_options or {})
        if self.is_web:
            url, settings = self._call(functools.partial(web.as_sent, url)), web.settings(settings)
        self._system, self.path = self._call(lambda: url_to_fs(url, **settings))
        self.size: int | None = None
        self._watch = watch
        self._versions: dict[str, tuple[str, str]] = {}  # Of a web file, by its encoding.
        self._opened: Any = None  # A file of S3, which asks for its own version in every request.

    def _call(self, request: Callable[[], T], patience: int = 1) -> T:
        """On a thread of its own, since some file systems have no timeout, and others retry."""
        result = in_background(request)
        if not wait([result], seconds := patience * self._timeout).done:
            cause = (
                f"timed out: the server has sent nothing for {seconds:g} seconds; "
                "GPUCONN_URL_TIMEOUT changes that"
            )
            raise TimeoutError(errno.ETIMEDOUT, cause, self.name)
        if (error := result.exception()) is not None:
            raise self._explained(error) from None
        return result.result()

    def _explained(self, error: BaseException) -> BaseException:
        status, kind = getattr(error, "status", None), type(error).__name__
        if isinstance(error, MemoryError):
            return error
        if isinstance(error, FileNotFoundError):
            return FileNotFoundError(
                errno.ENOENT, "it is not found: no such file or object", self.name
            )
        if kind == "FileExpired" or status == 412:
            return change_error(self.name)
        if kind == "TooManyRedirects":
            return OSError(errno.ELOOP, "the server redirects it in a loop", self.name)
        said = hide_secrets(getattr(error, "message", None) or str(error))
        for secret in sorted({*self._secrets, *map(unquote, self._secrets)}, key=len, reverse=True):
            said = said.replace(secret, "...")
        if isinstance(error, PermissionError) or status in (401, 403):
            return PermissionError(
                errno.EACCES,
                f"the server has refused access: {said if status is None else f'{status} {said}'}",
                self.name,
            )
        if isinstance(status, int):
            return OSError(errno.EIO, f"the server has answered {status} {said}", self.name)
        if "Payload" in kind or "Incomplete" in kind:
            return self._truncation()
        return OSError(errno.EIO, f"it cannot be fetched: {kind}: {said}", self.name)

    def _truncation(self) -> OSError:
        return OSError(errno.EIO, "it is truncated: the server's answer ended early", self.name)

    def child(self, path: str, size: int | None) -> "RemoteFile":
        """A file that listing this folder or glob has found."""
        found = copy.copy(self)
        found.path, found.size, found._versions = path, size, {}
        found.name = hide_secrets(self._system.unstrip_protocol(path))
        return found

    def listing(self) -> dict[str, int | None] | None:
        """The paths and sizes of the files in this folder or glob, or None if it is one file.

        A web server is never listed, since that would follow the links in a page.
        """
        system = self._system
        if self.is_web:
            return None
        system.invalidate_cache()
        if glob.has_magic(self.path) and not self._call(lambda: system.isfile(self.path)):
            matches = self._call(lambda: system.glob(self.path, detail=True), _LISTING_PATIENCE)
        else:
            matches = {self.path: self._call(lambda: system.info(self.path))}
            if matches[self.path]["type"] != "directory":
                self.size = matches[self.path].get("size")
                return None
        found = {path: info for path, info in matches.items() if info["type"] != "directory"}
        for folder in matches.keys() - found.keys():
            found |= self._call(
                functools.partial(system.find, folder, detail=True), _LISTING_PATIENCE
            )
        return {path: info.get("size") for path, info in found.items() if not path.endswith("/")}

    def _get(self, span: range | None) -> Any:
        """A web server's answer as a file, whose `r` is aiohttp's response."""
        from aiohttp import ClientResponseError, ClientTimeout

        given = self._system.kwargs
        headers = {"Accept-Encoding": "gzip", **(given.get("headers") or {})}
        if span is not None:
            headers |= {
                "Range": f"bytes={span.start}-{span.stop - 1}",
                "Accept-Encoding": "identity",
            }
        settings = {"headers": headers, "proxy": given.get("proxy") or web.proxy_for(self.path)}
        settings["timeout"] = ClientTimeout(total=None, sock_read=2 * self._timeout)

        def request(attempt: int) -> Any:
            """If the server is busy, how long to wait."""
            try:
                # Given any size, fsspec asks for none; and given no block size, it streams.
                return self._system.open(self.path, "rb", block_size=0, size=1, **settings)
            except ClientResponseError as error:
                if error.status not in web.BUSY_STATUSES or attempt == web.MAX_RETRIES:
                    raise
                return web.pause_before_retry(attempt, error.headers)

        for attempt in itertools.count():
            if not isinstance(answer := self._call(functools.partial(request, attempt)), float):
                break
            time.sleep(answer)
        if (fault := self._fault_in(answer.r)) is not None:
            answer.close()
            raise fault
        return answer

    def _fault_in(self, response: Any) -> OSError | None:
        headers, status = response.headers, response.status
        if status not in (200, 203, 206):
            cause = f"the server has answered {status} {response.reason}, and not with the file"
            return OSError(errno.EIO, cause, self.name)
        encoding = headers.get("Content-Encoding", "identity").lower()
        if encoding not in ("identity", "gzip", "x-gzip", "zstd"):
            return OSError(
                errno.EIO, f"the server has encoded it as {encoding}, unasked", self.name
            )
        tag = headers.get("ETag", "").removeprefix("W/") or headers.get("Last-Modified", "")
        size = headers.get("Content-Range", "").rpartition("/")[2] or headers.get(
            "Content-Length", ""
        )
        first_tag, first_size = self._versions.setdefault(encoding, (tag, size))
        is_resized = size.isdecimal() and first_size.isdecimal() and size != first_size
        return change_error(self.name) if tag != first_tag or is_resized else None

    def _body(self, answer: Any) -> Pieces:
        with closing(answer):
            while data := self._call(functools.partial(answer.read, _MIN_REQUEST_BYTES)):
                yield from Source(self.name, data).pieces()

    def _fetch(self, span: range) -> Any:
        if self._opened is None:
            return self._system.cat_file(self.path, start=span.start, end=span.stop)
        own = copy.copy(self._opened)  # Ranges are fetched side by side.
        own.seek(span.start)
        return own.read(len(span))

    def _pin_version(self) -> None:
        """Of a file that is not on the web. S3 checks each request, and the watch the end."""
        system = self._system

        def version() -> list[object]:
            system.invalidate_cache()
            info = system.info(self.path)
            return [info.get(key) for key in ("size", "ETag", "etag", "mtime", "generation")]

        first = self._call(version)
        self._watch.add(self.name, lambda: self._call(version) != first)
        if self.size not in (None, first[0]):
            raise change_error(self.name)
        if "s3" in system.protocol:
            self._opened = self._call(lambda: system.open(self.path, "rb", cache_type="none"))

    def read_range(self, span: range) -> bytes:
        if not self.is_web:
            data = self._call(lambda: self._fetch(span))
        elif (answer := self._get(span)).r.status == 206:
            data = b"".join(self._body(answer))
        else:
            answer.close()
            raise OSError(errno.EIO, "the server has stopped answering in ranges", self.name)
        if len(data) != len(span):
            raise self._truncation()
        return data

    def _in_ranges(self, size: int) -> Pieces:
        """Requests grow while they stay far within the timeout."""
        at, step = 0, _MIN_REQUEST_BYTES
        while at < size:
            started, data = time.monotonic(), self.read_range(range(at, min(at + step, size)))
            if time.monotonic() - started < self._timeout / 10:
                step = min(2 * step, _MAX_REQUEST_BYTES)
            at += len(data)
            yield from Source(self.name, data).pieces()

    def _ask_for_start(self) -> tuple[bytes, Any]:
        """A web server's first bytes; or, if it has no ranges, its answer with the whole file."""
        try:
            answer = self._get(range(len(PARQUET_MARK)))
        except OSError as error:
            if "answered 416" not in str(error):  # As it does for an empty file.
                raise
            answer = self._get(None)
        headers = answer.r.headers
        if answer.r.status != 206:
            self.size = answer.r.content_length
            return b"", answer
        total = headers.get("Content-Range", "").rpartition("/")[2]
        self.size = int(total) if total.isdecimal() else None
        return b"".join(self._body(answer)), None

    def load(self) -> Source | Stream | SeekableFile:
        """Parquet is fetched by ranges where that can be, and anything else from start to end."""
        start, answer = self._ask_for_start() if self.is_web else (b"", None)
        if not self.is_web:
            self._pin_version()
        if not self.is_web and self.size:
            start = self.read_range(range(min(len(PARQUET_MARK), self.size)))
        if start == PARQUET_MARK and (size := self.size):
            return SeekableFile(self.name, size, self.read_range)
        meter = Meter(self.size)

        def open_pieces() -> Pieces:
            nonlocal answer
            unread, answer = answer, None
            if self.is_web:
                whole = unread or self._get(None)
                meter.total, pieces = whole.r.content_length, self._body(whole)
            elif self.size is None:
                pieces = self._body(self._call(lambda: self._system.open(self.path, "rb")))
            else:
                pieces = self._in_ranges(self.size)
            yield from meter.counting(pieces)
            if meter.taken < (meter.total or 0):
                raise self._truncation()

        return uncompressed(Stream(self.name, open_pieces, meter))
