"""Tables that come in parts, beside the same rows in one piece: their time and their memory."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

import gpuconn

from .reading import peak_bytes
from .remote import served
from .report import Row, Settings, target
from .tables import matches
from .timing import Call, in_turn, require_equal

_BATCH_ROWS = 65_536
_PARTS = 100
# What each source is, given the folder of `_save` and a URL for it.
_SOURCES = {
    "one Parquet file": "f'{folder}/all.parquet'",
    "a glob of parts": "f'{folder}/parts/*.parquet'",
    "a data set": "ds.dataset(f'{folder}/parts')",
    "a lazy frame": "pl.scan_parquet(f'{folder}/parts/*.parquet')",
    "a generator": "(pq.ParquetFile(path).read() for path in sorted(Path(folder, "
    "'parts').iterdir()))",
    "gzip": "f'{folder}/all.csv.gz'",
    "gzip at a URL": "f'{url}/all.csv.gz'",
}
_SCRIPT = """
import sys, gpuconn, polars as pl, pyarrow.dataset as ds, pyarrow.parquet as pq
from pathlib import Path
folder, url = sys.argv[1:]
gpuconn.cluster_pairs({})
"""


def _save(folder: Path, table: Any, parts: int) -> None:
    (folder / "parts").mkdir(parents=True)
    pq.write_table(table, folder / "all.parquet")
    for k in range(parts):
        pq.write_table(
            table[len(table) * k // parts : len(table) * (k + 1) // parts],
            folder / "parts" / f"{k:03}.parquet",
        )


def _save_gzip(path: Path, table: Any, copies: int = 1) -> None:
    text = pa.BufferOutputStream()
    pyarrow.csv.write_csv(
        table, text, pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    )
    rows = pa.Codec("gzip", 1).compress(text.getvalue(), asbytes=True)
    path.write_bytes(pa.compress(b"left,right\n", "gzip", asbytes=True) + rows * copies)


def _speeds(settings: Settings, kind: str) -> Iterator[Row]:
    table, folder = matches(10 * settings.n, kind).drop_columns("score"), settings.scratch / kind
    _save(folder, table, _PARTS)
    batches, cluster = table.to_batches(_BATCH_ROWS), gpuconn.cluster_pairs
    cases: dict[str, list[Call]] = {
        f"batches of {_BATCH_ROWS:,} rows": [
            lambda: cluster(iter(batches)),
            partial(cluster, table),
        ],
        f"{_PARTS} Parquet parts": [
            partial(cluster, folder / "parts" / "*"),
            partial(cluster, folder / "all.parquet"),
        ],
    }
    for name, calls in cases.items():
        (found, expected), (ours, whole) = in_turn(calls, settings.repeats)
        require_equal(found.equals(expected), True, f"the clusters of {name}")
        row = {
            "source": name,
            "ids": kind,
            "ms": ours,
            "in one piece": whole,
            "ratio": ours / whole,
        }
        yield row | target(ours / whole, most=1.25)
    if kind == "serial":
        _save_gzip(folder / "all.csv.gz", table)
        (found,), (ours,) = in_turn([partial(cluster, folder / "all.csv.gz")], settings.repeats)
        require_equal(found.equals(expected), True, "the clusters of a gzip file")
        yield {"source": "gzip", "ids": kind, "ms": ours}


def _memory(settings: Settings) -> Iterator[Row]:
    table, peaks = matches(2 * settings.n, "hash", settings.n // 2).drop_columns("score"), []
    for copies in (1, 10):
        _save(
            folder := settings.scratch / f"{copies} copies",
            pa.concat_tables([table] * copies),
            10 * copies,
        )
        _save_gzip(folder / "all.csv.gz", table, copies)
        with served(folder) as url:
            commands = (
                [sys.executable, "-c", _SCRIPT.format(source), str(folder), url]
                for source in _SOURCES.values()
            )
            peaks.append([peak_bytes(command) / 2**20 for command in commands])
    for name, few, many in zip(_SOURCES, *peaks, strict=True):
        row = {
            "source": name,
            "ids": "hash",
            "peak MiB": many,
            "of a tenth of the rows": few,
            "ratio": many / few,
        }
        yield row | target(many / few, most=1.25)


def run(settings: Settings) -> list[Row]:
    return [*_speeds(settings, "serial"), *_speeds(settings, "uuid"), *_memory(settings)]
