"""Clusters the pairs in a Dask data frame, on the workers that Dask already has.

A result is itself a table of pairs, from `id` to `cluster`. So each partition is clustered on its
own, and then the results are clustered, a few at a time, until one is left. That is exact.

Usage: python dask_clusters.py 'pairs/*.parquet' SCHEDULER_ADDRESS OUTPUT.parquet [SCORE THRESHOLD]
"""

import sys
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd
from dask.distributed import Client

import gpuconn

RESULTS_PER_MERGE = 8


def merge(results: list[pd.DataFrame]) -> pd.DataFrame:
    return gpuconn.cluster_pairs(results, "id", "cluster")


def cluster(pairs: dd.DataFrame, **arguments: Any) -> pd.DataFrame:
    """The arguments are those of `gpuconn.cluster_pairs`, with at most one threshold."""
    results = [
        dask.delayed(gpuconn.cluster_pairs)(part, **arguments) for part in pairs.to_delayed()
    ]
    while len(results) > 1:
        starts = range(0, len(results), RESULTS_PER_MERGE)
        results = [dask.delayed(merge)(results[k : k + RESULTS_PER_MERGE]) for k in starts]
    return results[0].compute()


if __name__ == "__main__":
    if len(sys.argv) not in (4, 6):
        sys.exit(__doc__)
    pairs, scheduler, output, *scoring = sys.argv[1:]
    matching = {"score": scoring[0], "threshold": float(scoring[1])} if scoring else {}
    with Client(scheduler):
        cluster(dd.read_parquet(pairs), **matching).to_parquet(output)
