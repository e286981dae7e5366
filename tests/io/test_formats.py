"""One small graph in every format, and every way for those files to be bad."""

import bz2
import gzip
import io
import lzma
import re
import struct

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse as sp
from file_support import EDGES, FILES, OFFSETS, TARGETS, edges_of, saved
from hypothesis import given, strategies

import gpuconn

# A library's warning may mean that it has dropped part of the file.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
TEXT = ["mtx", "metis", "dimacs", "pace", "ligra", "konect", "snap", "csv", "jsonl", "matrix"]
TEXT += ["two-rows", "graphml", "gml", "pajek", "gfa"]


@pytest.mark.parametrize(
    "compress",
    [
        bytes,
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: pa.compress(data, "zstd", asbytes=True),
    ],
)
@pytest.mark.parametrize("name", FILES)
def test_formats_are_told_by_content(name, compress, read):
    data, base, directed = FILES[name]
    graph = read(compress(data))
    expected = [(u + base, v + base) for u, v in EDGES]
    assert graph.directed == directed
    if directed:
        assert edges_of(graph) == expected
    else:
        assert sorted(map(sorted, edges_of(graph))) == sorted(map(sorted, expected))


@pytest.mark.parametrize("name", TEXT)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.rstrip("\n").encode(),
    ],
)
def test_text_formats_however_saved(name, save, read):
    assert edges_of(read(save(FILES[name][0].decode()))) == edges_of(read(FILES[name][0]))


@pytest.mark.parametrize("blank", [b"\n\n", b"\n \t\n", b"\r\r\n"])
@pytest.mark.parametrize("name", [name for name in TEXT if name != "metis"])
def test_blank_lines_change_nothing(name, blank, read):
    data = FILES[name][0]
    assert edges_of(read(data.replace(b"\n", blank))) == edges_of(read(data))


SIGNS_OF_A_CUT = "truncated|promises|bad JSON|nor a whole binary graph|XML, but neither"
# What NumPy and Python say when a check of ours is missing.
ACCIDENTS = (
    "array element|broadcast|reshape|out of bounds|unpack (from|req)|NoneType|invalid "
    "literal|codec can"
)
WITHOUT_A_COUNT = {"csv", "metis", "jsonl", "matrix", "two-rows", "pajek", "gfa"}


@pytest.mark.parametrize("name", [name for name in FILES if name not in WITHOUT_A_COUNT])
def test_a_truncated_file_is_refused(name, read):
    data = FILES[name][0]
    is_lines = b"\0" not in data and b"\n" in data[:-1]
    end = data.rindex(b"\n", 0, -1) + 1 if is_lines else len(data.rstrip(b"\0")) - 9
    with pytest.raises(ValueError, match=rf"/graph(, line \d+)?: .*({SIGNS_OF_A_CUT})"):
        read(data[:end])


@given(data=strategies.data())
@pytest.mark.parametrize("name", FILES)
def test_fuzzed_files_are_read_or_refused(name, data, read, monkeypatch):
    monkeypatch.setattr("gpuconn._sources.memory.usable_memory", lambda: 2**27)
    damaged = bytearray(FILES[name][0])
    pieces = strategies.binary(max_size=3) | strategies.sampled_from(
        [b"\n", b" ", b"-1", b'"', b"9" * 20, b"%", b"\r", b"0"]
    )
    for _ in range(data.draw(strategies.integers(1, 3))):
        at = data.draw(strategies.integers(0, len(damaged)))
        piece = data.draw(pieces)
        damaged[at : at + data.draw(strategies.sampled_from([0, 1, len(piece)]))] = piece
    try:
        graph = read(bytes(damaged))
    except ValueError as error:
        place, _, cause = str(error).partition(": ")
        assert re.fullmatch(r".*/graph(, .+)?", place), error  # noqa: PT017
        assert re.search("damaged|corrupt", cause) or not re.search(ACCIDENTS, cause), error  # noqa: PT017
    else:
        assert gpuconn.connected_components(graph).sizes.sum() == graph.num_vertices


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_npz_in_every_sparse_format(layout, read):
    matrix = sp.csr_array((np.ones(len(TARGETS)), TARGETS, OFFSETS), (5, 5)).asformat(layout)
    for drop_zeros in (False, True):
        assert edges_of(read(saved(sp.save_npz, matrix), drop_zeros=drop_zeros)) == EDGES


def test_stored_zeros_are_noted_or_dropped(read):
    text = "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 -0.0e5\n2 3 .5\n3 1 1e-400\n"
    zeros = saved(sp.save_npz, sp.csc_array(([0.0, 1, 1], ([0, 1, 2], [1, 2, 0]))))
    for data, base in ((text, 1), (zeros, 0)):
        with pytest.warns(UserWarning, match="1 stored zeros .* drop_zeros=True"):
            assert read(data).num_edges == 3
        assert edges_of(read(data, drop_zeros=True)) == [(1 + base, 2 + base), (2 + base, base)]


@pytest.mark.parametrize(
    ("symmetry", "values", "edges"),
    [
        ("general", "0 1 0 0 0 2 0 0 0", [(2, 1), (3, 2)]),
        ("symmetric", "0 0 4 0 5 0", [(3, 1), (3, 2)]),
        ("skew-symmetric", "1 0 2", [(2, 1), (3, 2)]),
    ],
)
def test_dense_matrix_market_goes_by_column(symmetry, values, edges, read):
    assert (
        edges_of(
            read(f"%%MatrixMarket matrix array real {symmetry}\n3 3\n" + values.replace(" ", "\n"))
        )
        == edges
    )


def test_metis_blank_lines_weights_and_repeats(read):
    assert gpuconn.connected_components(read("% c\n4 1\n\n3\n% c\n2\n\n")).labels.tolist() == [
        0,
        1,
        1,
        2,
    ]
    assert edges_of(read("3 2 111 2\n9 9 9 2 7\n9 9 9 1 7 3 7\n9 9 9 2 7\n")) == [(1, 2), (2, 3)]
    assert gpuconn.bridges(read("3 3\n2 2\n1 1 3\n2\n", multigraph=True)).tolist() == [[1, 2]]
    with pytest.warns(UserWarning, match="read as METIS; format=.edgelist."):
        assert not read("3 3\n2 3\n1 3\n1 2\n").directed
    assert read("3 3\n2 3\n1 3\n1 2\n", format="edgelist").num_edges == 4


def test_konect_keeps_the_sides_of_a_bipartite_graph_apart(read):
    assert edges_of(read("% bip unweighted\n1 1\n2 1 5 99\n")) == [
        ("left:1", "right:1"),
        ("left:2", "right:1"),
    ]


def test_graphalytics_vertices_come_from_their_own_file(read, tmp_path):
    (tmp_path / "g.v").write_text("1\n2\n7\n")
    assert read("1 2 0.5\n", "g.e").names.tolist() == [1, 2, 7]
    assert gpuconn.read(tmp_path / "g.v").num_edges == 1


@pytest.mark.parametrize("offset_type", ["i4", "i8"])
@pytest.mark.parametrize("target_type", ["i4", "i8"])
@pytest.mark.parametrize("write", [np.ndarray.tobytes, lambda array: saved(np.save, array)])
def test_two_bare_arrays(offset_type, target_type, write, read, tmp_path):
    (tmp_path / "targets").write_bytes(write(np.array(TARGETS, target_type)))
    assert (
        edges_of(read(write(np.array(OFFSETS, offset_type)), targets=tmp_path / "targets")) == EDGES
    )


def test_binary_csr_is_mapped_and_not_copied(read):
    assert not read(FILES["ecl"][0])._edges.stored.targets.flags.writeable


def test_a_folder_of_parquet_files(tmp_path):
    pq.write_table(pa.table({"To": ["a"], "From": ["NA"]}), tmp_path / "one.parquet")
    pq.write_table(pa.table({"From": ["007"], "To": ["a"]}), tmp_path / "two.parquet")
    (tmp_path / "_SUCCESS").touch()
    assert edges_of(gpuconn.read(tmp_path)) == [("007", "a"), ("NA", "a")]


MTX = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "it is empty"),
        (b"from,to\na,b\nb,\0c\n", "line 3: a NUL byte"),
        ("from,to\né,ü\n".encode() + b"\xe9,a\n", "line 3: byte 14 is not utf-8"),
        ("Saved as " + MTX + "3 3 1\n1 2\n", "line 1: expected a banner"),
        (MTX + "3 3 1\n0 1\n", "line 3: id 0 is out of range: ids run from 1 to 3"),
        (MTX + "3 3 2\n1 2\n", "line 2: the header promises 2 entries, but the file has 1"),
        (MTX + "3 3 1\n1 2\n2 3\n", "promises 1 entries, but the file has 2"),
        (MTX + "2 3 0\n", "line 2: the matrix is not square: it is 2 by 3"),
        (MTX + "1 2\n", "line 2: the size line is missing"),
        (MTX + "3 3 1\n1.5 2\n", "line 3: expected two integer ids"),
        (
            MTX.replace("pattern", "real") + "3 3 1\n1 2 x\n",
            "line 3: the value in '1 2 x' is not a number",
        ),
        (MTX + f"{2**31} {2**31} 0\n", "line 2: 2,147,483,648 vertices are claimed"),
        (MTX + f"{10**9} {10**9} 0\n", "would need 44.7 GiB"),
        (MTX + f"3 3 {10**15}\n", "promises 1000000000000000 entries"),
        ("p sp 2 1\na 1 3 5\n", "line 2: id 3 is out of range"),
        ("p sp 2 1\nv 1 2 5\n", "line 2: expected a line that begins with 'a'"),
        (
            "5 4\n2 3 4 5\n1\n1 1 1\n",
            "line 1: the header promises 5 METIS vertex lines, but the file has 3",
        ),
        ("5 5\n2 3 4 5\n1\n1 4 9\n1\n1\n", "line 4: id 9 is out of range"),
        ("AdjacencyGraph\n2\n1\n0\n5\n1\n", "line 5: offsets must rise"),
        ("1 2\n3\n4 5\n", "line 2: expected 2 columns, found 1"),
        ("1 2\n3 4 5\n6 7 8\n", "line 1: expected 3 columns, found 2"),
        ("a,b\nc,d\ne,f,g\n", "line 3: expected 2 columns, found 3"),
        ("source,target\n1,2\n3,\n4,\n", "line 3: target is empty"),
        ('source,target\na,"b\nc,d\n', "line 2: a quote opens here and is never closed"),
        (gzip.compress(b"1 2\n" * 999)[:-12], "gzip archive of .* is truncated"),
        (lzma.compress(b"1 2\n" * 999)[:-12], "xz archive of .* is truncated"),
        (bz2.compress(b"1 2\n" * 999)[:-12], "bzip2 archive of .* is truncated"),
        (pa.compress(b"1 2\n" * 999, "zstd", asbytes=True)[:-3], "zstd archive of .* is truncated"),
        (struct.pack("<4Q", 1, 0, 2**40, 2**50), "galois header promises"),
        (struct.pack("<6i", 2, 1, 0, 1, 1, 2), r"indices\[0\] = 2 is out of range"),
        (saved(np.savez, np.arange(3)), "not what scipy.sparse.save_npz writes"),
        (saved(np.save, np.array([{}])), "pickled"),
        (saved(sp.save_npz, sp.csr_array((2, 3))), "square"),
        (
            saved(
                lambda file, table: pq.write_table(table, file),
                pa.table({"a": [1, 3], "b": [2, None]}),
            ),
            r"b\[1\] \(row 2\) is null",
        ),
        (b"\0\1\2\3" * 5, "neither text nor"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "file",
)
def test_bad_files_name_the_place_and_the_cause(data, message, read, monkeypatch):
    monkeypatch.setattr("gpuconn._sources.memory.usable_memory", lambda: 2**33)
    with pytest.raises(ValueError, match=message) as caught:
        read(data)
    assert "/graph" in str(caught.value)


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(FILES["ecl"][0]))))
    assert edges_of(gpuconn.read("-")) == EDGES
