"""Clusters on a local Spark, beside Splink's. It needs the spark extra, and Java."""

import os
import sys
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

import gpuconn
from gpuconn._devices.threads import thread_count

from .report import Row, Settings
from .tables import matches, row_beside, splink_tables
from .timing import once, require_equal

_THRESHOLD = 0.5
_SHARES = 20  # So many that the links between them take several levels.


def local_session(scratch: Path) -> Any:
    """It listens on 127.0.0.1 alone."""
    from pyspark.sql import SparkSession

    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    settings = {
        "spark.master": f"local[{thread_count()}]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.memory": "3g",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "4",
        "spark.sql.warehouse.dir": str(scratch / "warehouse"),
        "spark.local.dir": str(scratch),
    }
    session = SparkSession.builder.config(map=dict(settings)).getOrCreate()
    session.sparkContext.setCheckpointDir(str(scratch / "checkpoints"))
    return session


def run(settings: Settings) -> list[Row]:
    from splink import SparkAPI
    from splink.clustering import cluster_pairwise_predictions_at_threshold

    session, table = local_session(settings.scratch), matches(2 * settings.n, "serial")
    for name, part in zip(("nodes", "edges"), splink_tables(table), strict=True):
        pq.write_table(part, settings.scratch / name, row_group_size=len(part) // 8 + 1)
    nodes, edges = (session.read.parquet(str(settings.scratch / n)) for n in ("nodes", "edges"))

    def ours(**limits: Any) -> int:
        found = gpuconn.spark.cluster_pairs(
            edges, score="match_probability", threshold=_THRESHOLD, **limits
        )
        return found.select("cluster").distinct().count()

    def splinks() -> int:
        found = cluster_pairwise_predictions_at_threshold(
            nodes,
            edges,
            SparkAPI(spark_session=session),
            "id",
            threshold_match_probability=_THRESHOLD,
        )
        return found.as_spark_dataframe().select("cluster_id").distinct().count()

    (count, time), (theirs, peer) = once(ours), once(splinks)  # Ours pays for the JVM's warming.
    require_equal(count, theirs, "the clusters, against Splink on Spark")
    in_levels, levels_time = once(partial(ours, max_task_rows=len(table) // _SHARES))
    require_equal(in_levels, theirs, "the clusters of several levels, against Splink on Spark")
    session.stop()
    pairs = f"{len(table):,} serial"
    return [
        row_beside("spark.cluster_pairs", pairs, time, "Splink", peer, 3),
        row_beside(f"with 1/{_SHARES} of them a task", pairs, levels_time, "Splink", peer, None),
    ]
