"""A Parquet file on a slow server of our own, beside the same file on disk."""

import http.server
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

import gpuconn

from .report import Row, Settings
from .tables import matches
from .timing import Call, in_turn, require_equal

_LATENCY_SECONDS = 0.05
_ROWS_PER_GROUP = 122_880  # As DuckDB writes them.


class _RangeHandler(http.server.BaseHTTPRequestHandler):
    """Python's own handler for files ignores ranges."""

    protocol_version = "HTTP/1.1"

    def __init__(self, folder: Path, latency: float, *arguments: Any) -> None:
        self._folder, self._latency = folder, latency
        super().__init__(*arguments)

    def log_message(self, *_: Any) -> None:
        pass

    def do_HEAD(self) -> None:
        self._send_headers()

    def do_GET(self) -> None:
        wanted = self._send_headers()
        with self._file.open("rb") as file, suppress(ConnectionError):
            self.connection.sendfile(file, wanted.start, len(wanted))

    @property
    def _file(self) -> Path:
        return self._folder / Path(self.path).name

    def _send_headers(self) -> range:
        """Returns the bytes that were asked for."""
        time.sleep(self._latency)
        whole = wanted = range(self._file.stat().st_size)
        asked = re.fullmatch(r"bytes=(\d*)-(\d*)", self.headers.get("Range", ""))
        self.send_response(206 if asked else 200)
        if asked:
            first, last = asked.groups()
            wanted = (
                whole[int(first) : int(last or len(whole)) + 1] if first else whole[-int(last) :]
            )
            self.send_header("Content-Range", f"bytes {wanted[0]}-{wanted[-1]}/{len(whole)}")
        self.send_header("Content-Length", str(len(wanted)))
        self.send_header("Accept-Ranges", "bytes")
        self.send_header("ETag", f'"{self._file.stat().st_mtime_ns}"')
        self.end_headers()
        return wanted


@contextmanager
def served(folder: Path, latency: float = 0) -> Iterator[str]:
    """The folder's URL. Each request waits for `latency` seconds."""
    handler = partial(_RangeHandler, folder, latency)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def run(settings: Settings) -> list[Row]:
    path, table = settings.scratch / "pairs.parquet", matches(17 * settings.n // 2, "hash")
    pq.write_table(table, path, row_group_size=_ROWS_PER_GROUP, use_dictionary=False)
    with served(settings.scratch, _LATENCY_SECONDS) as url:
        calls: list[Call] = [
            partial(gpuconn.cluster_pairs, source, score="score", threshold=0.5)
            for source in (f"{url}/{path.name}", path)
        ]
        (found, expected), (remote, local) = in_turn(calls, settings.repeats)
    require_equal(found.equals(expected), True, "the clusters of a remote file")
    file = {"MB": path.stat().st_size / 1e6, "ms a request": 1e3 * _LATENCY_SECONDS}
    return [file | {"ms": remote, "on disk": local}]
