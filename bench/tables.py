"""Clusters from tables, beside a script of `pandas.factorize` and SciPy, and other peers."""

import importlib.util
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import scipy.sparse
from numpy.random import Generator
from scipy.sparse import csgraph

import gpuconn

from .report import Row, Settings, target
from .timing import Call, in_turn, once, require_equal

_TIMES_FASTER = {"serial": 5.5, "hash": 4.5, "uuid": 5.5}
_BANDS = 8


def _ids(kind: str, count: int, rng: Generator) -> Any:
    if kind != "uuid":
        drawn = (
            rng.permutation(count) + 1000
            if kind == "serial"
            else rng.integers(2**64, size=count, dtype="u8")
        )
        return pa.array(drawn)
    letters = rng.choice(np.frombuffer(b"0123456789abcdef", "S1"), (count, 36))
    letters[:, 8:24:5] = b"-"
    return pa.array(letters.view("S36").ravel()).cast(pa.large_string())


def _entities(records: int, rng: Generator) -> tuple[Any, Any]:
    """Where each record's entity starts and ends. Sizes follow Zipf's law, from two up."""
    ends = np.cumsum(np.clip(rng.zipf(2.2, records) + 1, 2, max(2, records // 50)))
    entity = ends.searchsorted(np.arange(records), "right")
    return np.r_[0, ends][entity], np.minimum(ends[entity], records)


def matches(rows: int, kind: str, records: int | None = None) -> Any:
    """Scored pairs within entities, by default two for each record."""
    rng, records = np.random.default_rng(1), records or rows // 2
    left, ids = rng.integers(records, size=rows), _ids(kind, records, rng)
    start, end = (bounds[left] for bounds in _entities(records, rng))
    other = rng.integers(start, np.maximum(end - 1, start + 1))
    right = np.minimum(other + (other >= left), end - 1)
    return pa.table({"left": ids.take(left), "right": ids.take(right), "score": rng.random(rows)})


def buckets(records: int) -> Any:
    """MinHash bands, in each of which half of an entity's documents agree."""
    rng = np.random.default_rng(1)
    entity = rng.permutation(_entities(records, rng)[0])
    bands = {}
    for band in range(_BANDS):
        holder = np.where(rng.random(records) < 0.5, entity, records + np.arange(records))
        bands[f"band{band}"] = rng.integers(2**64, size=2 * records, dtype="u8")[holder]
    return pa.table({"id": _ids("serial", records, rng), **bands})


def _count(n: int, sources: Any, targets: Any) -> int:
    matrix = scipy.sparse.csr_array((np.ones(len(sources), bool), (sources, targets)), (n, n))
    return csgraph.connected_components(matrix, directed=False)[0]


def _pairs_script(frame: Any) -> int:
    codes, names = pd.factorize(pd.concat([frame["left"], frame["right"]]))
    return _count(len(names), *codes.reshape(2, -1))


def _keys_script(frame: Any, keys: list[str]) -> int:
    rows, firsts = np.arange(len(frame)), []
    for key in keys:
        codes, values = pd.factorize(frame[key])
        first = np.empty(len(values), np.int64)
        first[codes[::-1]] = rows[::-1]
        firsts.append(first[codes])
    return _count(rows.size, np.tile(rows, len(keys)), np.concatenate(firsts))


def splink_tables(table: Any) -> tuple[Any, Any]:
    edges = table.rename_columns(["id_l", "id_r", "match_probability"])
    return pa.table(
        {"id": pa.chunked_array(table["left"].chunks + table["right"].chunks).unique()}
    ), edges


def by_splink(table: Any, threshold: float) -> Any:
    """A table of `id` and `cluster_id`, for the columns of `matches`."""
    from splink import DuckDBAPI
    from splink.clustering import cluster_pairwise_predictions_at_threshold

    found = cluster_pairwise_predictions_at_threshold(
        *splink_tables(table), DuckDBAPI(), "id", threshold_match_probability=threshold
    )
    return found.as_duckdbpyrelation().to_arrow_table()


def cluster_count(clusters: Any) -> int:
    return len(clusters["cluster"].unique())


def row_beside(
    call: str, table: str, ours: float, peer: str, theirs: float, least: float | None
) -> Row:
    row = {"call": call, "table": table, "ms": ours, "peer": peer, "peer ms": theirs}
    return row | {"ratio": theirs / ours} | target(theirs / ours, least)


def _speeds(settings: Settings) -> list[Row]:
    rows, size = [], 10 * settings.n
    for kind, least in _TIMES_FASTER.items():
        table = matches(size, kind)
        calls = [
            partial(gpuconn.cluster_pairs, table.drop_columns("score")),
            partial(_pairs_script, table.to_pandas()),
        ]
        (ours, count), (time, script) = in_turn(list(calls), settings.repeats)
        require_equal(cluster_count(ours), count, f"the clusters of {kind} pairs")
        rows.append(row_beside("cluster_pairs", f"{size:,} {kind}", time, "script", script, least))
    table, keys = buckets(2 * settings.n), [f"band{band}" for band in range(_BANDS)]
    calls = [
        partial(gpuconn.cluster_keys, table, keys, id="id"),
        partial(_keys_script, table.to_pandas(), keys),
    ]
    (ours, count), (time, script) = in_turn(list(calls), settings.repeats)
    require_equal(cluster_count(ours), count, "the clusters of keys")
    return [
        *rows,
        row_beside("cluster_keys", f"{len(table):,} of {_BANDS} bands", time, "script", script, 3),
    ]


def _beside_splink(settings: Settings) -> list[Row]:
    if importlib.util.find_spec("splink") is None:
        return []
    table = matches(settings.n, "uuid")
    call = partial(gpuconn.cluster_pairs, table, score="score", threshold=0.5)
    ((ours,), (time,)), (theirs, peer) = (
        in_turn([call], settings.repeats),
        once(partial(by_splink, table, 0.5)),
    )
    require_equal(
        cluster_count(ours), len(theirs["cluster_id"].unique()), "the clusters, against Splink"
    )
    return [row_beside("cluster_pairs at 0.5", f"{settings.n:,} uuid", time, "Splink", peer, None)]


def _beside_polars_grouper(settings: Settings) -> list[Row]:
    if importlib.util.find_spec("polars_grouper") is None:
        return []
    import polars
    from polars_grouper import graph_solver

    frame = polars.DataFrame(matches(settings.n, "uuid").drop_columns("score"))
    calls: list[Call] = [
        partial(gpuconn.cluster_pairs, frame, "left", "right"),
        lambda: frame.select(graph_solver(polars.col("left"), polars.col("right"))),
    ]
    (ours, theirs), (time, peer) = in_turn(calls, settings.repeats)
    require_equal(cluster_count(ours), theirs.n_unique(), "the clusters, against polars-grouper")
    return [row_beside("cluster_pairs", f"{settings.n:,} uuid", time, "polars-grouper", peer, None)]


def run(settings: Settings) -> list[Row]:
    return [
        *_speeds(settings),
        *_beside_splink(settings),
        *_beside_polars_grouper(settings),
    ]
