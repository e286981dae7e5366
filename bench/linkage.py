"""Composite ids and the review of pairs, beside plain clustering and beside Splink."""

import importlib.util
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

import gpuconn

from .report import Row, Settings, target
from .tables import cluster_count, matches, row_beside, splink_tables
from .timing import in_turn, once, require_equal

_DOCUMENTS_PER_FILE = 50_000
_THRESHOLD = 0.5


def _row(call: str, table: str, ours: float, peer: str, plain: float, most: float) -> Row:
    row = {"call": call, "table": table, "ms": ours, "peer": peer, "peer ms": plain}
    return row | {"times as long": ours / plain} | target(ours / plain, most=most)


def _composite(size: int, repeats: int) -> Row:
    serial, hashed = (matches(size, kind).drop_columns("score") for kind in ("serial", "hash"))
    parts = [
        part for end in serial.columns for part in np.divmod(end.to_numpy(), _DOCUMENTS_PER_FILE)
    ]
    table = pa.table(parts, ["file_l", "document_l", "file_r", "document_r"])
    ends = table.column_names[:2], table.column_names[2:]
    calls = [partial(gpuconn.cluster_pairs, table, *ends), partial(gpuconn.cluster_pairs, hashed)]
    (found, _), (ours, plain) = in_turn(list(calls), repeats)
    require_equal(
        found["size"], gpuconn.cluster_pairs(serial)["size"], "the clusters of composite ids"
    )
    return _row("cluster_pairs", f"{size:,} of two integers", ours, "hashed ids", plain, 2.5)


def _reviews(size: int, repeats: int) -> list[Row]:
    ids = np.random.default_rng(1).permutation(size + 1)
    tables = {kind: partial(matches, size, kind) for kind in ("serial", "hash", "uuid")}
    tables["in one chain"] = partial(
        pa.table, {"left": ids[:-1], "right": ids[1:], "score": np.ones(size)}
    )
    rows = []
    for name, make in tables.items():
        table = make()
        calls = (
            partial(f, table, score="score", threshold=0.1)
            for f in (gpuconn.review_pairs, gpuconn.cluster_pairs)
        )
        (verdict, clusters), (ours, plain) = in_turn(list(calls), repeats)
        joined = clusters.filter(clusters["size"].to_numpy() > 1)
        require_equal(
            cluster_count(verdict.drop_null()), cluster_count(joined), f"the review of {name}"
        )
        rows.append(_row("review_pairs", f"{size:,} {name}", ours, "cluster_pairs", plain, 5))
    return rows


def _splink_bridges(table: Any) -> int:
    """By its clustering and then its graph metrics, which need a linker."""
    from splink import DuckDBAPI, Linker, SettingsCreator

    database, (nodes, edges) = DuckDBAPI(), splink_tables(table)
    settings = SettingsCreator("dedupe_only", unique_id_column_name="id")
    linker = Linker(database.register(nodes), settings, log_level="ERROR")
    predictions = linker.table_management.register_table_predict(database.register(edges))
    clusters = linker.clustering.cluster_pairwise_predictions_at_threshold(predictions, _THRESHOLD)
    metrics = linker.clustering.compute_graph_metrics(
        predictions, clusters, threshold_match_probability=_THRESHOLD
    )
    return len(metrics.edges.as_duckdbpyrelation().filter("is_bridge"))


def _beside_splink(size: int, repeats: int) -> list[Row]:
    if not all(map(importlib.util.find_spec, ("splink", "igraph"))):
        return []
    frame = matches(size, "serial").to_pandas()
    frame[["left", "right"]] = np.sort(frame[["left", "right"]])  # Splink takes each pair once.
    table = pa.table(frame.drop_duplicates(["left", "right"]).reset_index(drop=True))
    call = partial(gpuconn.review_pairs, table, score="score", threshold=_THRESHOLD)
    ((ours,), (time,)), (theirs, peer) = (
        in_turn([call], repeats),
        once(partial(_splink_bridges, table)),
    )
    require_equal(np.count_nonzero(ours["is_bridge"]), theirs, "the bridges, against Splink")
    return [
        row_beside(
            "review_pairs",
            f"{len(table):,} serial",
            time,
            "Splink's clusters and metrics",
            peer,
            None,
        )
    ]


def run(settings: Settings) -> list[Row]:
    size, repeats = 10 * settings.n, settings.repeats
    return [
        _composite(size, repeats),
        *_reviews(size, repeats),
        *_beside_splink(settings.n, repeats),
    ]
