"""Tables that come in parts, and compressed text that is never held whole."""

import bz2
import gzip
import lzma
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from cluster_support import AT_90, PAIRS, expected_rows, rows_of
from file_support import edges_of
from support import on_a_terminal

import gpuconn
from gpuconn import Graph, cluster_keys, cluster_pairs

TABLE = pa.table(PAIRS)
MATCH = {"score": "p", "threshold": 0.9}
WAYS = {
    "a generator of batches": lambda: iter(TABLE.to_batches(1)),
    "a list of frames": lambda: [
        TABLE[:0].to_pandas(),
        TABLE[:3].to_pandas(),
        TABLE[3:].to_pandas()[["p", "right", "left"]],
    ],
    "frames of any library": lambda: (pl.from_arrow(TABLE[:1]), TABLE[1:2].to_pydict(), TABLE[2:]),
    "a list of paths": lambda: ["parts/0.parquet", Path("parts/1.parquet")],
    "a generator of paths": lambda: iter(sorted(Path("parts").glob("*.parquet"))),
    "a glob": lambda: "par*/*",
    "a data set": lambda: ds.dataset("parts"),
    "a filtered data set": lambda: ds.dataset("parts").filter(ds.field("left") > 0),
    "a data set in memory": lambda: ds.dataset(TABLE),
    "a lazy frame": lambda: pl.scan_parquet("parts/*.parquet"),
}


@pytest.fixture
def parts(command):
    Path("parts").mkdir()
    pq.write_table(TABLE[:2], "parts/0.parquet")
    pq.write_table(TABLE[2:], "parts/1.parquet")
    Path("parts/_SUCCESS").touch()


@pytest.mark.usefixtures("parts")
@pytest.mark.parametrize("way", WAYS)
def test_every_function_takes_a_table_in_parts(way, device):
    make, whole = WAYS[way], cluster_keys(TABLE, "right", id="left")
    assert rows_of(cluster_pairs(make(), **MATCH, device=device)) == AT_90
    assert rows_of(gpuconn.review_pairs(make(), **MATCH)) == rows_of(
        gpuconn.review_pairs(TABLE, **MATCH)
    )
    assert rows_of(cluster_keys(make(), "right", id="left")) == rows_of(whole)
    assert edges_of(Graph.from_table(make())) == edges_of(Graph.from_table(TABLE))
    assert len(cluster_pairs({"u": [3], "v": [1]}, records=make(), id="left")["id"]) == 4


@pytest.mark.usefixtures("parts")
def test_the_commands_take_several_files(command):
    for name in ("cluster", "review"):
        outputs = [
            command(name, *files, "-o", "-").stdout
            for files in (["parts"], ["parts/*.parquet"], ["parts/0.parquet", "parts/1.parquet"])
        ]
        assert outputs[0].count("\n") > 4
        assert outputs == outputs[:1] * 3
    assert "*.csv: no file matches" in command("cluster", "parts/*.csv").stderr
    assert "it is an input" in command("cluster", "parts/*", "-o", "parts/1.parquet").stderr
    assert b"2 of 2 files" in on_a_terminal("gpuconn", "cluster", "parts")


@pytest.mark.parametrize("later", [[2.0], ["2"], [2**64 - 1]])
def test_batches_whose_types_differ_follow_the_rules_for_a_folder(later, tmp_path, recwarn):
    batches = [
        pa.table({"s": ["x"], "u": pa.array([-1], "int8"), "v": [2]}),
        pa.table({"s": ["x"], "u": pa.array(np.array(later)), "v": [7]}),
    ]
    for k, batch in enumerate(batches):
        pq.write_table(batch, tmp_path / f"{k}.parquet")
    for ends in (("u", "v"), (("s", "u"), ("s", "v"))):
        assert rows_of(cluster_pairs(iter(batches), *ends)) == rows_of(
            cluster_pairs(tmp_path, *ends)
        )
        assert edges_of(Graph.from_table(iter(batches), *ends)) == edges_of(
            gpuconn.read(tmp_path, source=ends[0], target=ends[1])
        )
    assert any("as text" in str(one.message) for one in recwarn) == (later != [2.0])


def test_a_producer_may_use_its_buffer_again():
    def batches():
        ends = np.zeros((2, 1), int)
        for ends[:, 0] in [(1, 2), (3, 4)]:
            yield pa.record_batch(list(ends), ["u", "v"])

    assert cluster_pairs(batches())["id"].to_pylist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([{"u": [1], "v": [2]}, {"u": [3, None], "v": [4, 5]}], r"u\[2\] \(row 3\) is null"),
        ([{"u": [1], "v": [2]}, {"u": [3], "w": [4]}], "its columns are not those"),
        ([{"u": [1], "v": [2]}, (3, 4)], "item 2 of pairs must be .* not tuple"),
        (["a.csv", TABLE], "cannot also hold a Table"),
    ],
)
def test_a_bad_batch_is_placed(items, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cluster_pairs(iter(items))


def test_a_spent_generator_is_noted():
    with pytest.warns(UserWarning, match="it has no batches"):
        assert cluster_pairs(iter([]), **MATCH).num_rows == 0


@pytest.fixture
def small_blocks(monkeypatch):
    for module in ("_sources.source", "_sources.encoding"):
        monkeypatch.setattr(f"gpuconn.{module}.BLOCK_BYTES", 70_000)
    monkeypatch.setattr("gpuconn._sources.compression._PIECE_BYTES", 9_000)


ROWS = [(k * 7919 % 5003, k * 104_729 % 4999 + 6000) for k in range(12_000)]
TEXTS = {
    "plain": ("u,v\n", "{},{}\n", "utf-8"),
    "quoted line ends": ("u,x,v\r\n", '{},"a\n\nb,",{}\r\n', "utf-8-sig"),
    "returns": ("u;v\r", "{};{}\r", "utf-16"),
    "JSON lines": ("", '{{"u": {}, "v": {}}}\n', "utf-8"),
}


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: pa.compress(data, "zstd", asbytes=True),
    ],
)
@pytest.mark.parametrize("layout", TEXTS)
def test_compressed_text_in_many_blocks(layout, pack, tmp_path):
    head, row, encoding = TEXTS[layout]
    text, path = head + "".join(row.format(*pair) for pair in ROWS), tmp_path / "pairs"
    path.write_bytes(pack(text.encode(encoding)))
    assert rows_of(cluster_pairs(path)) == expected_rows(
        list(dict.fromkeys(np.ravel(ROWS).tolist())), ROWS
    )
    assert edges_of(gpuconn.read(path)) == sorted(ROWS)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(ValueError, match="truncated or corrupt"):
        cluster_pairs(path)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_comes_late_in_a_stream(tmp_path):
    def clusters(last, first=b""):
        (tmp_path / "p").write_bytes(gzip.compress(b"u,v\n" + first + b"1,2\n" * 50_000 + last))
        return cluster_pairs(tmp_path / "p")["id"].to_pylist()

    assert clusters("é,007\n".encode("cp1252")) == ["1", "2", "é", "007"]
    for last, first, message in [
        (b"3\n", b"", "line 50002: expected 2 columns"),
        (b'3,"4\n', b"", "line 50002: a quote opens here"),
        (b"3,\0\n", b"", "line 50002: a NUL byte"),
        (b"3,\xe9\n", "é,1\n".encode(), "only some of it is UTF-8"),
    ]:
        with pytest.raises(ValueError, match=message):
            clusters(last, first)


@pytest.mark.usefixtures("small_blocks")
def test_a_long_stream_of_metis_is_still_told_from_pairs(tmp_path):
    n = 20_000
    rows = "".join(f"{(v - 1) % n + 1} {(v + 1) % n + 1}\n" for v in range(n))
    (tmp_path / "ring").write_bytes(gzip.compress(f"{n} {n}\n{rows}".encode()))
    with pytest.warns(UserWarning, match="read as METIS"):
        assert gpuconn.read(tmp_path / "ring").num_edges == n


@pytest.mark.usefixtures("small_blocks")
def test_a_stream_may_be_larger_than_memory_but_no_bomb(tmp_path, monkeypatch):
    monkeypatch.setattr("gpuconn._sources.memory.usable_memory", lambda: 2**21)
    rows = pd.DataFrame(np.random.default_rng(0).integers(1000, 1100, (800_000, 2)))
    (tmp_path / "large").write_bytes(
        gzip.compress(text := rows.to_csv(index=False, header=False, sep=" ").encode(), 1)
    )
    (tmp_path / "bomb").write_bytes(gzip.compress(b"1 2\n" * 2**20))
    with pytest.raises(ValueError, match="unpacked, it would pass the limit"):
        cluster_pairs(tmp_path / "bomb")
    monkeypatch.setattr("gpuconn._tables.table.ROWS_PER_BATCH", 10_000)
    tracemalloc.start()
    try:
        assert cluster_pairs(tmp_path / "large").num_rows == 100
        assert tracemalloc.get_traced_memory()[1] < len(text)
    finally:
        tracemalloc.stop()
