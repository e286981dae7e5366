"""The sweep, `max_size` and `one_to_one`, beside plain clustering and beside Splink."""

import importlib.util
import sys
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import gpuconn

from .reading import peak_bytes
from .report import Row, Settings, target
from .tables import cluster_count, matches, row_beside, splink_tables
from .timing import Call, in_turn, once, require_equal

_THRESHOLD = 0.1
_SPLINK_THRESHOLDS = [0.3, 0.5, 0.7, 0.9]
_SCORED: dict[str, Any] = {"score": "score", "threshold": _THRESHOLD}
_SCRIPT = "import gpuconn, sys; gpuconn.{}(sys.argv[1], score='score', threshold=0.1, **{})"


def _beside(
    name: str, table: str, ours: Call, plain: Call, most: float | None, repeats: int
) -> Row:
    _, (time, base) = in_turn([ours, plain], repeats)
    row = {"call": name, "table": table, "ms": time, "peer": "cluster_pairs", "peer ms": base}
    return row | {"times as long": time / base} | target(time / base, most=most)


def _speeds(size: int, repeats: int) -> Iterator[Row]:
    table, name = matches(size, "hash"), f"{size:,} hash"
    plain = partial(gpuconn.cluster_pairs, table, **_SCORED)
    sweep = partial(gpuconn.sweep_thresholds, table, **_SCORED)
    require_equal(sweep()["clusters"][-1].as_py(), cluster_count(plain()), "the sweep's last row")
    yield _beside("sweep_thresholds", name, sweep, plain, 5, repeats)
    yield _beside("max_size=20", name, partial(plain, max_size=20), plain, 5, repeats)

    ids, steps = np.random.default_rng(1).integers(2**63, size=size), np.arange(size)
    tables = {
        name: (table, 3),
        "all scores equal": (table.set_column(2, "score", [np.ones(size)]), None),
        "a chain of rising scores": (
            pa.table({"left": ids[steps // 2], "right": ids[(steps + 1) // 2], "score": steps + 1}),
            None,
        ),
    }
    for label, (pairs, most) in tables.items():
        plain = partial(gpuconn.cluster_pairs, pairs, bipartite=True, **_SCORED)
        yield _beside("one_to_one", label, partial(plain, one_to_one=True), plain, most, repeats)


def _one_cluster(size: int, repeats: int) -> Iterator[Row]:
    for count in (size // 10, size // 2):
        rng = np.random.default_rng(1)
        ids = rng.permutation(count)
        pairs = {"left": ids[:-1], "right": ids[1:], "score": rng.random(count - 1)}
        records = {"id": np.arange(count), "truth": rng.integers(count // 10, size=count)}
        options: dict[str, Any] = {"score": "score", "threshold": 0, "records": records}
        sweep = partial(gpuconn.sweep_thresholds, pairs, truth="truth", **options)
        plain = partial(gpuconn.cluster_pairs, pairs, **options)
        yield _beside(
            "the sweep with truth", f"{count:,} in one cluster", sweep, plain, None, repeats
        )


def _memory(settings: Settings) -> Iterator[Row]:
    table = matches(2 * settings.n, "hash", settings.n // 2)
    paths = [settings.scratch / f"scored {copies}.parquet" for copies in (1, 10)]
    for path, copies in zip(paths, (1, 10), strict=True):
        pq.write_table(pa.concat_tables([table] * copies), path)
    for function, options in (("sweep_thresholds", {}), ("cluster_pairs", {"max_size": 20})):
        command = [sys.executable, "-Wignore", "-c", _SCRIPT.format(function, options)]
        few, many = (peak_bytes([*command, str(path)]) / 2**20 for path in paths)
        row = {"call": next(iter(options), function), "table": "ten times the rows"}
        yield (
            row | {"peak MiB": many, "times the memory": many / few} | target(many / few, most=1.5)
        )


def best_links_of_splink(table: Any, threshold: float) -> set[frozenset[tuple[str, int]]]:
    """The clusters of `cluster_using_single_best_links`, for two tables that are each distinct."""
    from splink import DuckDBAPI, Linker, SettingsCreator

    # Splink puts these names into SQL.
    table = table.select([0, 1, 2]).rename_columns(["l", "r", "score"])
    database, sides = DuckDBAPI(), {"l": "left", "r": "right"}
    nodes = [
        database.register(pa.table({"id": table[s].unique()}), dataset_display_name=s)
        for s in sides
    ]
    linker = Linker(
        nodes, SettingsCreator("link_only", unique_id_column_name="id"), log_level="ERROR"
    )
    edges = pa.table(
        {f"source_dataset_{s}": pa.repeat(s, len(table)) for s in sides}
        | {f"id_{s}": table[s] for s in sides}
        | {"match_probability": table["score"]}
    )
    predictions = linker.table_management.register_table_predict(database.register(edges))
    found = linker.clustering.cluster_using_single_best_links(predictions, list(sides), threshold)
    rows = found.as_duckdbpyrelation().aggregate("list((source_dataset, id))", "cluster_id")
    return {frozenset((sides[s], id) for s, id in members) for (members,) in rows.fetchall()}


def _thresholds_of_splink(table: Any) -> list[int]:
    from splink import DuckDBAPI
    from splink.internals.clustering import cluster_pairwise_predictions_at_multiple_thresholds

    found = cluster_pairwise_predictions_at_multiple_thresholds(
        *splink_tables(table), DuckDBAPI(), "id", match_probability_thresholds=_SPLINK_THRESHOLDS
    )
    columns = found.as_duckdbpyrelation().to_arrow_table().drop_columns("id").columns
    return [len(column.unique()) for column in columns]


def _beside_splink(size: int, repeats: int) -> Iterator[Row]:
    table = matches(size, "serial")
    (found,), (time,) = in_turn([partial(gpuconn.sweep_thresholds, table, score="score")], repeats)
    theirs, peer = once(partial(_thresholds_of_splink, table))
    rows = (
        np.searchsorted(-found["threshold"].to_numpy(), -np.array(_SPLINK_THRESHOLDS), "right") - 1
    )
    require_equal(found["clusters"].take(rows), theirs, "the sweep, against Splink")
    yield row_beside("sweep_thresholds", f"{size:,} serial", time, "Splink, at four", peer, None)

    frame = matches(size // 10, "hash").to_pandas()
    table = pa.table(frame.drop_duplicates(["left", "right"], ignore_index=True))
    call = partial(gpuconn.cluster_pairs, table, bipartite=True, one_to_one=True, **_SCORED)
    (found,), (time,) = in_turn([call], repeats)
    theirs, peer = once(partial(best_links_of_splink, table, _THRESHOLD))
    ours = found["size"].to_numpy()
    require_equal(round((1 / ours).sum()), len(theirs), "one to one, against Splink")
    yield row_beside("one_to_one", f"{len(table):,} hash", time, "Splink's best links", peer, None)


def run(settings: Settings) -> list[Row]:
    size, repeats = 10 * settings.n, min(settings.repeats, 3)
    with warnings.catch_warnings(action="ignore", category=gpuconn.InputWarning):
        rows = [*_speeds(size, repeats), *_one_cluster(size, repeats)]
        if importlib.util.find_spec("splink"):
            rows += _beside_splink(settings.n, repeats)
    return [*rows, *_memory(settings)]
