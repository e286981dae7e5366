"""Run by mpiexec: every rank checks its part of each answer. Usage: on_ranks.py CASE [DEVICE]"""

import contextlib
import functools
import io
import json
import re
import signal
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pytest
from mpi4py import MPI

sys.path += [str(Path(__file__).parents[1]), str(Path(__file__).parents[2])]

from support import host, scipy_labels, shape_edges

import gpuconn
from gpuconn import _cli
from gpuconn._formats.shapes import SHAPES, uniform
from gpuconn._ids.names import encode_named_edges
from gpuconn._mpi import calls, strong
from gpuconn._mpi import team as exchange
from gpuconn._tables import table as protocol

WORLD = MPI.COMM_WORLD
ROOM_BYTES = 40_000  # For some 150 edges.
FUNCTIONS = {
    "weak": gpuconn.mpi.connected_components,
    "strong": gpuconn.mpi.strongly_connected_components,
    "strong in pieces": functools.partial(
        gpuconn.mpi.strongly_connected_components, rank_memory=ROOM_BYTES
    ),
}


def decompose(team, src, dst, is_strong, device, memory=None):
    edges = encode_named_edges({"src": src, "dst": dst}, print, team.gather_objects)
    return calls.decompose(team, edges, is_strong, device, print, memory)


def check(edges, holders, device=None, comm=WORLD):
    n, sources, targets = edges
    rng = np.random.default_rng(0)
    names = rng.integers(-(2**63), 2**63 - 1, n)
    names[:2] = -(2**63), 2**63 - 1
    mine = rng.integers(holders, size=len(sources)) == comm.rank
    for connection, function in FUNCTIONS.items():
        labels = scipy_labels(*edges, connection.split()[0])
        least = np.full(n, 2**63 - 1)
        np.minimum.at(least, labels, names)
        present = np.unique(np.r_[sources, targets]).astype(int)
        expected = sorted(np.c_[names[present], least[labels[present]]].tolist())
        owned = function(names[sources[mine]], names[targets[mine]], comm, device)
        assert isinstance(owned[0], np.ndarray) == (device is None)
        assert (
            sorted(
                row
                for rows in comm.allgather(np.c_[tuple(map(host, owned))].tolist())
                for row in rows
            )
            == expected
        )


def shapes(device=None):
    for shape in [*SHAPES, "hung_ring", "mid_sized", "pairs"]:
        check(shape_edges(shape, 300 if device else 1500), WORLD.size, device)
    if device:
        with exchange.Team(None) as team:
            assert decompose(team, [0], [1], False, device).device.name.startswith("cuda")


def corners():
    # As if every message were a huge one.
    exchange.MESSAGE_BYTES = 1000
    exchange._MAX_UNCHECKED_ITEMS = 100
    check(shape_edges("road", 400), holders=1)
    check((2, np.empty(0, int), np.empty(0, int)), WORLD.size)
    check(shape_edges("sparse", 300), 1, comm=WORLD.Split(WORLD.rank % 2))
    for seed in range(25):
        check(uniform(3 + seed, 1.5, np.random.default_rng(seed)), WORLD.size)


def rounds():
    for shape in ("ring", "hung_ring"):
        _, sources, targets = shape_edges(shape, 20_000)
        share, found = slice(WORLD.rank, None, WORLD.size), []
        for is_strong, memory in ((False, None), (True, ROOM_BYTES), (True, None)):
            with exchange.Team(None) as team:
                decompose(team, sources[share], targets[share], is_strong, None, memory)
            found.append(team.rounds)
        assert (found[0] < 400, 0 < found[1] < 400, found[2]) == (True, True, 0), (shape, found)


def many_ranks():
    """As if there were enough of them to repay a short search, and splitting what fits."""
    strong._SEARCH_COST = strong._SPLIT_COST = 0
    shapes()


def everyones(*columns):
    own = list(zip(*(np.asarray(column).tolist() for column in columns), strict=True))
    return [row for rows in WORLD.allgather(own) for row in rows]


def spellings(n):
    drawn = np.random.default_rng(2).integers(2**64, size=n, dtype=np.uint64)
    return drawn, np.array(
        [f"é{value:x}"[: 2 + k % 17] + f"-{k}" for k, value in enumerate(drawn)], object
    )


def own_rows(count):
    """Rank 0 has none, unless it is alone."""
    return np.array_split(np.arange(count), max(1, WORLD.size - 1))[WORLD.rank - 1][
        : None if WORLD.rank or WORLD.size == 1 else 0
    ]


def ids():
    protocol.ROWS_PER_BATCH = 300
    n, sources, targets = edges = shape_edges("sparse", 900)
    mine, present = own_rows(len(sources)), np.union1d(sources, targets)
    for names in spellings(n):
        for connection, function in FUNCTIONS.items():
            labels = scipy_labels(*edges, connection.split()[0])
            least = pd.Series(names).groupby(labels).transform("min").to_numpy(names.dtype)
            ends = (names[sources[mine]], names[targets[mine]]) if mine.size else ([], [])
            vertices, found = function(*ends)
            assert (vertices.dtype, vertices.tolist()) == (names.dtype, sorted(vertices.tolist()))
            expected = zip(names[present].tolist(), least[present].tolist(), strict=True)
            assert sorted(everyones(vertices, found)) == sorted(expected)


def clusters(device=None):
    warnings.simplefilter("ignore")
    protocol.ROWS_PER_BATCH = 170
    rng, n = np.random.default_rng(3), 600
    left, right = rng.integers(n, size=(2, 500))
    for names in (np.arange(n) * 3 - 50, *spellings(n)):
        pairs = pd.DataFrame({"left": names[left], "right": names[right], "p": rng.random(500)})
        records = pd.DataFrame({"id": names, "phone": rng.integers(2000, size=n)})
        records["mail"] = [
            [f"m{k}" for k in row if k < 900] for row in rng.integers(1500, size=(n, 2))
        ]
        pairs["set"], records["town"] = rng.integers(2, size=500), rng.choice(["x", "y"], n)
        records["fax"] = np.where(rng.random(n) < 0.1, np.nan, rng.integers(900, size=n))
        earlier = gpuconn.cluster_pairs({"left": names[100:200], "right": names[150:250]})
        earlier = pd.DataFrame(earlier)
        for name, table, keywords in [
            ("cluster_pairs", pairs, {"score": "p", "threshold": [0.2, 0.7]}),
            ("cluster_pairs", pairs, {"records": records}),
            ("cluster_keys", records, {"keys": ["phone", "mail"], "id": "id"}),
            ("cluster_keys", records, {"keys": "mail"}),
            ("cluster_pairs", pairs, {"distance": "p", "threshold": 0.6, "bipartite": True}),
            (
                "cluster_pairs",
                pairs,
                {
                    "source": ("left", "set"),
                    "target": ("right", "set"),
                    "score": "p",
                    "threshold": 0.3,
                },
            ),
            ("cluster_pairs", pairs, {"score": "p", "threshold": 0.5, "previous": earlier}),
            (
                "cluster_keys",
                records,
                {"keys": ["phone", "fax"], "pooled": True, "max_key_rows": 2},
            ),
            (
                "cluster_keys",
                records,
                {"keys": [("town", "fax"), "mail"], "id": "id", "previous": earlier},
            ),
        ]:
            whole = getattr(gpuconn, name)(table, **keywords)
            for other in {"records", "previous"} & keywords.keys():
                keywords[other] = keywords[other].iloc[own_rows(len(keywords[other]))]
            part = getattr(gpuconn.mpi, name)(
                table.iloc[own_rows(len(table))], **keywords, device=device
            )
            assert part.dtypes.equals(whole.dtypes), (keywords, part.dtypes, whole.dtypes)
            found = pd.concat(WORLD.allgather(part))
            if "threshold" in keywords:
                found, whole = (t.sort_values("id", ignore_index=True) for t in (found, whole))
            pd.testing.assert_frame_equal(found, whole)


def parts(folder):
    """Each way of naming the same files; and each rank's own batches."""
    paths = sorted(Path(folder).glob("*.parquet"))
    expected = gpuconn.cluster_pairs(paths).sort_by("id").to_pydict()
    opened, names = set(), {str(path) for path in paths}
    sys.addaudithook(lambda event, given: event == "open" and opened.add(str(given[0])))
    gpuconn.mpi.cluster_pairs(paths)
    readers = WORLD.allgather(opened & names - {str(paths[0])})
    assert all(readers)
    # Two ranks may divide the file where their shares meet.
    assert sum(map(len, readers)) <= (len(paths) - 1) + (WORLD.size - 1)
    own = (pd.read_parquet(path) for path in paths[WORLD.rank :: WORLD.size])
    for table in (paths, folder, f"{folder}/*.parquet", ds.dataset(folder), own):
        found = WORLD.allgather(pa.table(gpuconn.mpi.cluster_pairs(table)).to_pydict())
        whole = pa.concat_tables(map(pa.table, found))
        assert whole.sort_by("id").to_pydict() == expected, table


def outcome(arguments):
    sys.argv, out, err = ["gpuconn", *arguments, "--json"], io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = _cli._run()
    facts = json.loads(out.getvalue() or "{}")
    lines = re.sub(r"rank \d+: ", "", err.getvalue()).splitlines()
    said = sorted(line for line in lines if "every rank reads all" not in line)
    return status, said, [facts.get(key) for key in ("vertices", "edges", "largest_sizes", "count")]


def commands(listed):
    differences, outcomes = [], []
    for arguments in json.loads(listed):
        outcomes.append(shared := outcome([*arguments, "--mpi"]))
        if WORLD.rank == 0 and shared != (plain := outcome(arguments)):
            differences.append(f"{arguments}\n{shared}\n{plain}")
    assert not differences, "\n".join(differences)
    if WORLD.rank == 0:
        print(json.dumps(outcomes))


def interrupted():
    """In the middle of an exchange, where the others cannot be told."""
    if WORLD.rank == 1:
        exchange.bounds = lambda _: signal.raise_signal(signal.SIGINT)
    FUNCTIONS["weak"]([1], [2])


def faults():
    is_culprit = WORLD.rank == 1
    for function in FUNCTIONS.values():
        with pytest.raises(ValueError, match="rank 1: src and dst must have the same length"):
            function([1, 2], [3] if is_culprit else [3, 4])
        with pytest.raises(ValueError, match=r"rank 1: dst\[0\] .* must be a whole number"):
            function([1], [0.5] if is_culprit else [3])
    with pytest.raises(TypeError, match="all text or all numbers"):
        FUNCTIONS["weak"](*[["a"] if is_culprit else [1]] * 2)
    with pytest.raises(TypeError, match="the ids cannot be compared"):
        gpuconn.mpi.cluster_pairs(dict.fromkeys("uv", ["a"] if is_culprit else [1]))
    with pytest.raises(ValueError, match=r"rank 1: pairs: v\[0\] .* 9, which is not in records"):
        gpuconn.mpi.cluster_pairs({"u": [0], "v": [9 * is_culprit]}, records={"id": [WORLD.rank]})
    with pytest.raises(ValueError, match="gives the id 7 a second cluster"):
        gpuconn.mpi.cluster_pairs(
            {"u": [0], "v": [1]}, previous={"id": [7], "cluster": [WORLD.rank]}
        )
    original = strong._solve_pieces
    if is_culprit:
        strong._solve_pieces = lambda *_: np.empty(2**60, np.uint8)
    with pytest.raises(MemoryError, match="rank 1: out of memory"):
        FUNCTIONS["strong"]([1, 2], [2, 1])
    strong._solve_pieces = original
    check(shape_edges("chain", 100), WORLD.size)


def uneven_shares():
    import polars as pl

    own = WORLD.rank == 0
    typed = pl.DataFrame({"u": ["a", "b"], "v": ["b", "c"], "p": [1.0, 0.1]})
    for empty in (pl.DataFrame(), pl.DataFrame({"u": [], "v": [], "p": []})):
        found = gpuconn.mpi.cluster_pairs(
            typed if own else empty, "u", "v", score="p", threshold=0.5
        )
        assert sorted(WORLD.allreduce(found.rows())) == [
            ("a", "a", 2),
            ("b", "a", 2),
            ("c", "c", 1),
        ]
    previous = {"id": [2 + WORLD.rank], "cluster": [1]}
    found = gpuconn.mpi.cluster_pairs({"u": [2], "v": [[9] * own]}, previous=previous)
    rows = WORLD.allreduce(list(zip(*found.values(), strict=True)))
    assert sorted(rows) == [(id, 1, WORLD.size + 1) for id in (*range(2, 2 + WORLD.size), 9)]
    with pytest.raises(gpuconn.InputError, match="cluster 1 cannot keep that name"):
        gpuconn.mpi.cluster_pairs({"u": [1], "v": [8]}, previous=previous)


globals()[sys.argv[1]](*sys.argv[2:])
if WORLD.rank == 0:
    print("checked")
