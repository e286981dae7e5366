"""Entity numbers that last."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, strategies

import gpuconn

LABELS = strategies.dictionaries(strategies.integers(0, 14), strategies.integers(-2, 3))


@given(today=LABELS, before=LABELS)
def test_it_agrees_with_the_oracle(today, before, device):
    order, entity = list(dict.fromkeys(today.values())), {}
    shared = Counter((before[id], order.index(today[id])) for id in today.keys() & before.keys())
    for number, k in sorted(shared, key=lambda pair: (-shared[pair], pair)):
        if order[k] not in entity and number not in entity.values():
            entity[order[k]] = number
    fresh = [cluster for cluster in order if cluster not in entity]
    entity |= {c: k for k, c in enumerate(fresh, max(before.values(), default=-1) + 1)}
    clusters = {"id": np.array(list(today), int), "cluster": [f"c{c}" for c in today.values()]}
    previous = {"id": np.array(list(before), int), "entity": np.array(list(before.values()), int)}
    found = gpuconn.assign_entities(clusters, previous, device=device)["entity"]
    assert (found.dtype, found.tolist()) == (np.int64, [entity[c] for c in today.values()])


@pytest.mark.parametrize(
    "library",
    [
        pd.DataFrame,
        pl.DataFrame,
        pl.LazyFrame,
        pa.table,
        lambda t: pa.table(t).to_reader(),
        lambda t: [pd.DataFrame(t)],
    ],
)
def test_the_table_keeps_its_columns(library):
    table = {"id": ["a", "b", "c"], "note": [1.5, 2, 3], "cluster": ["a", "a", "c"]}
    found = gpuconn.assign_entities(library(table), {"id": ["c"], "cluster": [5]}, start=100)
    assert pa.table(found).to_pydict() == table | {"entity": [100, 100, 5]}


@pytest.mark.parametrize(
    ("previous", "options", "message"),
    [
        ({"id": [1, 1], "entity": [3, 4]}, {}, "previous: row 2 gives the id 1 a second entity"),
        ({"id": [1], "cluster": ["a"]}, {}, "previous: it needs a column 'entity' of integers"),
        ({"id": [1]}, {}, "needs the column 'entity' or 'cluster'"),
        ({"id": [9], "entity": [3]}, {"start": 3}, "start=3 would give a new cluster the number 3"),
        ({"id": [9], "entity": [2**63 - 1]}, {}, "do not fit an int64"),
    ],
)
def test_bad_input(previous, options, message):
    with pytest.raises(ValueError, match=message):
        gpuconn.assign_entities({"id": [1], "cluster": [1]}, previous, **options)


@pytest.mark.parametrize("flags", [[], ["--bipartite"]])
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_from_day_to_day(suffix, flags, command, tmp_path):
    previous = []
    for day, rows in enumerate(["=a,b\nc,d\n", "e,b\n=a,b\nx,y\n"]):
        (tmp_path / "pairs.csv").write_text(f"src,dst\n{rows}")
        command("cluster", "pairs.csv", *flags, "-o", f"clusters.{suffix}")
        done = command(
            "entities", f"clusters.{suffix}", *previous, "-o", f"{day}.{suffix}", "--json"
        )
        previous = ["--previous", f"{day}.{suffix}"]
    facts = json.loads(done.stdout)
    assert [facts[key] for key in ("kept", "new", "retired")] == [1, 1, 1]
    found, clusters = (
        getattr(pd, f"read_{suffix}")(f"{name}.{suffix}") for name in (1, "clusters")
    )
    pd.testing.assert_frame_equal(found, clusters.assign(entity=[0, 0, 0, 2, 2]), check_dtype=False)
