import decimal
import uuid
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cluster_support import AT_90, PAIRS, as_text, expected_rows, in_batches, rows_of
from hypothesis import given
from hypothesis import strategies as st

import gpuconn
from bench import tables
from gpuconn import cluster_pairs

IDS = {
    "int64": st.integers(-(2**63), 2**63 - 1),
    "int8": st.integers(-128, 127),
    "uint64": st.integers(0, 2**64 - 1),
    "string": st.text(min_size=1, max_size=12),
    "binary": st.binary(min_size=1, max_size=20),
}


@st.composite
def scored_pairs(draw):
    kind = draw(st.sampled_from(list(IDS)))
    name = st.sampled_from(draw(st.lists(IDS[kind], min_size=1, max_size=12)))
    score = st.sampled_from([None, float("nan"), 0.1, 0.5, 0.9])
    return kind, draw(st.lists(st.tuples(name, name, score), max_size=25))


@given(case=scored_pairs(), batch=st.integers(1, 30), random=st.randoms())
def test_any_order_and_batching_agree_with_the_oracle(case, batch, random, device):
    kind, rows = case
    for _ in range(2):
        columns = [pa.array([r[i] for r in rows], t) for i, t in enumerate([kind, kind, "f8"])]
        stream = in_batches(pa.table(columns, list(PAIRS)), batch)
        with mock.patch("gpuconn._tables.table.ROWS_PER_BATCH", batch):
            found = cluster_pairs(stream, score="p", threshold=0.5, device=device)
        ids = list(dict.fromkeys(name for row in rows for name in row[:2]))
        assert rows_of(found) == expected_rows(ids, [r[:2] for r in rows if (r[2] or 0) >= 0.5])
        assert found["cluster"].type == columns[0].type
        random.shuffle(rows)


@pytest.mark.parametrize("kind", ["serial", "hash", "uuid"])
def test_many_rows_on_many_threads(kind, device, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", "5")
    monkeypatch.setattr("gpuconn._tables.table.ROWS_PER_BATCH", 50_000)
    table = tables.matches(120_000 if device == "cpu" else 3_000, kind)
    rows = rows_of(table)
    ids = list(dict.fromkeys(name for row in rows for name in row[:2]))
    found = cluster_pairs(table, score="score", threshold=0.3, device=device)
    assert rows_of(found) == expected_rows(ids, [r[:2] for r in rows if r[2] >= 0.3])


def test_it_equals_splink():
    table = tables.matches(20_000, "uuid")
    theirs = tables.by_splink(table, 0.6)
    ours = cluster_pairs(table, score="score", threshold=0.6).select(["id", "cluster"])
    assert dict(rows_of(ours)) == dict(rows_of(theirs.select(["id", "cluster_id"])))


def test_files_and_folders(tmp_path):
    table = pa.table(PAIRS)
    (tmp_path / "parts").mkdir()
    pq.write_table(table[:2], tmp_path / "parts" / "0.parquet")
    pq.write_table(table[2:], tmp_path / "parts" / "1.parquet")
    table.to_pandas().to_csv(tmp_path / "pairs.csv.gz", index=False)
    np.save(tmp_path / "pairs.npy", table.to_pandas().to_records(index=False))
    for path in tmp_path.iterdir():
        assert rows_of(cluster_pairs(path, score="p", threshold=0.9)) == AT_90, path


@pytest.mark.parametrize(
    ("convert", "kind"),
    [
        (int, pa.uint8()),
        (float, pa.float32()),
        (decimal.Decimal, pa.decimal128(10, 2)),
        (lambda n: decimal.Decimal((n - 3) * 10**25), pa.decimal128(38)),
        (as_text, pa.string_view()),
        (lambda n: bytes([n, 0]), pa.binary(2)),
        (lambda n: uuid.UUID(int=n << 125), pa.uuid()),
    ],
)
def test_ids_come_back_in_their_own_type(convert, kind):
    def column(ids):
        return pa.array([getattr(x, "bytes", x) for x in map(convert, ids)], kind)

    table = pa.table(PAIRS | {side: column(PAIRS[side]) for side in ("left", "right")})
    found = cluster_pairs(table, score="p", threshold=0.9)
    assert rows_of(found) == [(convert(a), convert(b), size) for a, b, size in AT_90]
    assert found["id"].type == found["cluster"].type == kind


def test_columns_on_a_gpu_stay_there(cupy, simulator):
    columns = {name: cupy.asarray(values) for name, values in PAIRS.items()}
    found = cluster_pairs(columns, score="p", threshold=0.9)
    assert {type(column) for column in found.values()} == {cupy.ndarray}
    assert rows_of(found) == AT_90
    ids = cupy.asarray(np.arange(4000, dtype=np.uint64) << np.uint64(52))
    with simulator.count() as counts:
        found = cluster_pairs({"a": ids[1:], "b": ids[:-1]})
    assert counts.bytes_to_host < 200
    assert (found["id"].dtype, set(found["cluster"].tolist())) == (np.uint64, {0})


def test_records_give_the_rows():
    records = pd.DataFrame({"key": [9, 2, 1, 2, 3, 4, 5]}, index=list("abcdefg"))
    found = cluster_pairs(pd.DataFrame(PAIRS), score="p", threshold=0.9, records=records, id="key")
    assert rows_of(found) == expected_rows(records["key"].tolist(), [(3, 2), (1, 2)])
    assert found.index.equals(records.index)


def test_several_thresholds_from_one_reading():
    found = cluster_pairs(in_batches(pa.table(PAIRS), 1), score="p", threshold=[0.95, 0])
    assert found.to_pydict() == {
        "id": [3, 2, 1, 4, 5],
        "cluster_0.95": [2, 2, 1, 4, 5],
        "size_0.95": [2, 2, 1, 1, 1],
        "cluster_0": [1, 1, 1, 1, 5],
        "size_0": [4, 4, 4, 4, 1],
    }


@pytest.mark.parametrize(
    ("scores", "threshold"),
    [
        (pa.array([0.9, 0.8999], pa.float32()), 0.9),
        (pa.array([0.9, 0.8999], pa.float32()), np.float64(0.9)),
        (pa.array([2**62 + 1, 2**62]), 2**62 + 1),
        (pa.array([1, 0], pa.uint8()), 0.5),
        (pa.array([0, None], pa.uint8()), -3),
        (pa.array([True, False]), 1),
        (pa.array([decimal.Decimal("0.90"), decimal.Decimal("0.89")]), 0.9),
    ],
)
def test_scores_are_compared_in_their_own_type(scores, threshold):
    found = cluster_pairs({"a": [0, 2], "b": [1, 3], "p": scores}, score="p", threshold=threshold)
    assert found["size"].tolist() == [2, 2, 1, 1]


def test_a_late_text_id_makes_all_of_a_file_text(tmp_path, monkeypatch):
    monkeypatch.setattr("gpuconn._tables.text.tokenizer._PIECE_BYTES", 4)
    (tmp_path / "pairs.csv").write_text("id_l,id_r\n" + "7,8\n" * 100 + "007,9\n")
    with pytest.warns(UserWarning, match="'007' is no plain integer"):
        found = cluster_pairs(tmp_path / "pairs.csv")
    assert rows_of(found) == expected_rows(["7", "8", "007", "9"], [("7", "8"), ("007", "9")])


@pytest.mark.parametrize(
    ("changes", "keywords", "message"),
    [
        ({}, {"source": "x"}, "no column 'x': the columns are 'left', 'right', 'p'"),
        ({"right": [2, 2, None, 5]}, {}, r"right\[2\] \(row 3\) is null"),
        ({"right": [2, 2.5, 1, 5]}, {}, r"right\[1\] \(row 2\) is 2.5"),
        ({"p": list("abcd")}, {"score": "p", "threshold": 1}, "'a', which is not a number"),
        ({}, {"threshold": 0.5}, "a threshold needs a score"),
        ({}, {"score": "p", "threshold": "high"}, "threshold must be a number"),
        ({"right": list("abcd")}, {}, "cannot be compared: left of pairs holds numbers"),
        ({"left": [-1] * 4, "right": [2**63] * 4}, {}, "some ids are negative"),
        ({"left": [1, "a", 2, 3]}, {}, "left must hold values of one type"),
        ({"left": [1]}, {}, "differ in length"),
        ({}, {"records": {"id": [1, 2, 3, 5]}}, r"left\[2\] \(row 3\) is 4, which is not in rec"),
    ],
)
def test_bad_input(changes, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cluster_pairs(PAIRS | changes, **keywords)


def test_progress_counts_rows(monkeypatch):
    monkeypatch.setattr("gpuconn._tables.table.ROWS_PER_BATCH", 3)
    seen = []
    cluster_pairs(PAIRS, progress=lambda *report: seen.append(report))
    assert seen == [("pairs", 0, 4), ("pairs", 3, 4), ("pairs", 4, 4)]


def test_calls_from_several_threads_leave_the_table_alone():
    frame = tables.matches(30_000, "hash").to_pandas()
    before, expected = frame.copy(), cluster_pairs(frame)
    with ThreadPoolExecutor(4) as pool:
        assert all(found.equals(expected) for found in pool.map(gpuconn.cluster_pairs, [frame] * 8))
    assert frame.equals(before)
