"""Clusters of the pairs in a Spark data frame. See docs/distributed.md."""

from typing import Any

from ._cluster.requests import PairRequest
from ._messages import notes_as_warnings
from ._tables.options import ColumnNames, ReadOptions

__all__ = ["cluster_pairs"]


def cluster_pairs(
    frame: Any,
    source: ColumnNames | None = None,
    target: ColumnNames | None = None,
    *,
    score: str | None = None,
    distance: str | None = None,
    threshold: float | None = None,
    bipartite: bool = False,
    allow_missing: bool = False,
    max_task_rows: int = 20_000_000,
) -> Any:
    """As `gpuconn.cluster_pairs`, on the executors. It needs the `spark` extra on all of them.

    Parameters
    ----------
    frame : pyspark.sql.DataFrame
        A pair in each row.
    source, target, score, distance, threshold, bipartite, allow_missing
        As for `gpuconn.cluster_pairs`, with at most one threshold.
    max_task_rows : int
        How many pairs one task should hold. More than that are clustered in several levels.

    Returns
    -------
    pyspark.sql.DataFrame
        `id`, `cluster` and `size`, in no particular order.

    Examples
    --------
    >>> frame = spark.createDataFrame([("b", "a", 0.95)], ["left", "right", "p"])
    >>> gpuconn.spark.cluster_pairs(frame, score="p", threshold=0.9).sort("id").collect()
    [Row(id='a', cluster='a', size=2), Row(id='b', cluster='a', size=2)]
    """
    try:
        from ._spark.levels import cluster_frame
        from ._spark.tasks import Call
    except ModuleNotFoundError as error:
        raise ImportError("this needs gpuconn's spark extra") from error

    options = ReadOptions(
        source=source, target=target, bipartite=bipartite, allow_missing=allow_missing
    )
    request = PairRequest(score=score, distance=distance, threshold=threshold)
    with notes_as_warnings() as note:
        return cluster_frame(frame, Call(options, request), max_task_rows, note)
