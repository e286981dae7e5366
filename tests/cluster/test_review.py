import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from cluster_support import as_text, rows_of
from hypothesis import given
from hypothesis import strategies as st
from support import size_for

from gpuconn import review_pairs

ROW = st.tuples(st.integers(0, 11), st.integers(0, 11), st.sampled_from([None, 0.1, 0.9, 0.9, 0.9]))
CHAIN = {"id_l": [2**60 + 1, 2, 3, 2], "id_r": [2, 3, 4, 2**60 + 1], "p": [1.0, 1.0, 0.0, 1.0]}


def verdicts(rows):
    graph = nx.Graph([row[:2] for row in rows if (row[2] or 0) >= 0.5])
    for u, v, score in rows:
        if (score or 0) < 0.5:
            yield None, False, 0
            continue
        whole = nx.node_connected_component(graph, u)
        side = len(nx.node_connected_component(nx.restricted_view(graph, [], [(u, v)]), u))
        yield min(whole), side < len(whole), min(side, len(whole) - side)


@given(rows=st.lists(ROW, max_size=16), spell=st.sampled_from([int, as_text]))
def test_it_agrees_with_the_oracle(rows, spell, device):
    rows = [(spell(u), spell(v), score) for u, v, score in rows]
    table = pa.table([[row[k] for row in rows] for k in range(3)], ["left", "right", "p"])
    assert rows_of(review_pairs(table, score="p", threshold=0.5, device=device)) == list(
        verdicts(rows)
    )


def test_a_long_chain(device):
    n = size_for(device)
    ids = np.random.default_rng(0).permutation(n)
    found = review_pairs({"left": ids[:-1], "right": ids[1:]}, device=device)
    np.testing.assert_array_equal(
        found["splits_off"], np.minimum(np.arange(1, n), np.arange(n - 1, 0, -1))
    )


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_a_null_costs_no_digit(make):
    pairs = make(CHAIN | {"id_l": [2**60 + 1, 2**60 + 3, 3, 3], "id_r": [2**60 + 3] * 2 + [4, 4]})
    found = review_pairs(pairs, score="p", threshold=[0.5])
    assert type(found) is type(pairs)
    assert [row[0] for row in rows_of(found)] == [2**60 + 1, 2**60 + 1, None, 3]


def test_the_verdict_can_be_assigned_back():
    frame = pd.DataFrame(CHAIN, index=list("wxyz"))
    found = review_pairs(frame, score="p", threshold=0.5, bipartite=True)
    assert found["cluster"].to_dict() == {
        "w": ("left", 2**60 + 1),
        "x": ("left", 2),
        "y": None,
        "z": ("left", 2),
    }


def test_earlier_clusters_count_as_links():
    found = review_pairs({"u": [1, 2], "v": [9, 1]}, previous={"id": [8, 9], "cluster": [8, 8]})
    assert rows_of(found) == [(8, True, 2), (8, True, 1)]


def test_columns_on_a_gpu_stay_there(cupy):
    found = review_pairs({name: cupy.asarray(CHAIN[name]) for name in ("id_l", "id_r")})
    assert {type(column) for column in found.values()} == {cupy.ndarray}
    assert found["splits_off"].tolist() == [1, 2, 1, 1]


def test_the_command(command, device):
    Path("p.csv").write_text("p,id_l,id_r\n1,a,b\n0.75,b,c\n1,c,d\n0.25,d,e\n1,c,b\n")
    flags = ["review", "p.csv", "--score", "p", "--threshold", "0.5", "--device", device]
    done = command(*flags, "-o", "-")
    assert done.stdout.splitlines()[::2] == [
        "id_l,id_r,p,cluster,is_bridge,splits_off",
        "b,c,0.75,a,true,2",
        "d,e,0.25,,false,0",
    ]
    assert done.stderr.splitlines()[-3] == "'b' - 'c' (row 2) splits off 2"
    facts = json.loads(command(*flags, "--json").stdout)
    assert (facts["count"], [one["row"] for one in facts["largest_bridges"]]) == (4, [2, 1, 3])
    assert (
        command(*flags, "-o", "out.npy").returncode
        == command(*flags, "--bipartite", "-o", "out.parquet").returncode
        == 0
    )
    assert "one threshold" in command(*flags, "--threshold", "1").stderr
    assert "does not go with --mpi" in command(*flags, "--mpi").stderr
