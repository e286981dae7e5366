"""Archives, folders, several files, typed tables and lists of vertices."""

import bz2
import gzip
import lzma
import uuid
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import pyarrow as pa
import pytest
from file_support import FILES, as_parquet, edges_of, tarred, workbook, zipped
from hypothesis import given, strategies
from support import python

import gpuconn
from gpuconn._tables.inputs import open_table
from gpuconn._tables.options import Reading, ReadOptions
from gpuconn._tables.table import Scan
from gpuconn._tables.text import tokenizer

PATH = [(1, 2), (2, 3)]


@pytest.fixture
def folder(tmp_path):
    def make(files):
        for name, data in files.items():
            (path := tmp_path / "folder" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / "folder"

    return make


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: gzip.compress(tarred(files))])
def test_an_archive_is_read_by_its_one_graph(pack, read):
    with pytest.warns(UserWarning, match="'g/g.txt' is read, and not 'g/g_b.txt'"):
        assert edges_of(read(pack({"g/g_b.txt": b"7 8\n", "g/g.txt": b"1 2\n2 3\n"}))) == PATH
    several = pack({"a.txt": b"7 8\n", "b.txt": gzip.compress(b"1 2\n2 3\n")})
    with pytest.raises(ValueError, match=r"member=: 'a\.txt', 'b\.txt'"):
        read(several)
    assert edges_of(read(several, member="b.txt")) == PATH
    assert edges_of(read(pack({"t/part-0": b"1 2\n", "t/part-1": b"2 3\n"}))) == PATH


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_every_stream_counts(compress, read):
    first, second = compress(b"1 2\n"), compress(b"2 3\n")
    assert edges_of(read(first + bytes(4 * (compress is lzma.compress)) + second)) == PATH
    with pytest.raises(ValueError, match="corrupt"):
        read(first + second[:12] + bytes(8) + second[20:])


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a": data})])
def test_the_unpacked_size_is_limited(pack, read, monkeypatch):
    monkeypatch.setattr("gpuconn._sources.memory.usable_memory", lambda: 2**20)
    with pytest.raises(ValueError, match="unpacked, it would pass the limit"):
        read(pack(b"1 2\n" * 2**18))


def test_a_claim_is_held_to_the_address_space_of_a_subprocess(tmp_path):
    (tmp_path / "g").write_text("p tw 200000000 0\n")
    code = f"""if True:
        import gpuconn, resource
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
        try:
            gpuconn.read({str(tmp_path / "g")!r})
        except ValueError as error:
            print(error)"""
    assert "200,000,000 vertices that are claimed would need" in python(code)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("edges", ["edges.csv", "relationships.csv"])
def test_a_list_of_nodes_is_not_taken_for_more_edges(edges, folder):
    parts = {"nodes.csv": "id,label\n1,a\n2,b\n", edges: "source,target\n1,2\n"}
    with pytest.raises(ValueError, match=r"its columns are not those of .*vertices="):
        gpuconn.read(folder(parts))


@pytest.mark.filterwarnings("error")
def test_a_list_of_nodes_headed_by_id_needs_no_note(folder):
    root = folder({"nodes.csv": "Id,Label\n1,a\n2,b\n3,c\n", "edges.csv": "Source,Target\n1,2\n"})
    assert gpuconn.read(root / "edges.csv", vertices=root / "nodes.csv").num_vertices == 3


def test_parts_are_matched_by_name_and_may_be_empty(folder):
    parts = {"a.csv": "", "b.csv": "src,dst\n1,2\n", "c.csv": "dst;src\n3;2\n", "_SUCCESS": ""}
    assert edges_of(gpuconn.read(folder(parts))) == PATH


def test_one_late_name_makes_every_part_text(folder):
    with pytest.warns(UserWarning, match="'x' is no plain integer"):
        graph = gpuconn.read(folder({"a": "src,dst\n1,2\n", "b": "src,dst\n2,x\n"}))
    assert edges_of(graph) == [("1", "2"), ("2", "x")]


def test_an_end_may_be_in_the_folders_names(folder):
    parts = {f"src={u}/part.parquet": as_parquet(dst=[v]) for u, v in PATH}
    assert edges_of(gpuconn.read(folder(parts))) == PATH
    with pytest.raises(ValueError, match="its folder's src is null"):
        gpuconn.read(folder({"src=__HIVE_DEFAULT_PARTITION__/p": as_parquet(dst=[1])}))


@pytest.mark.parametrize(
    ("name", "kind"), [("_delta_log/0.json", "Delta"), ("metadata/v1.metadata.json", "Iceberg")]
)
def test_versioned_tables_are_refused(name, kind, folder):
    with pytest.raises(ValueError, match=kind):
        gpuconn.read(folder({name: "{}", "part.parquet": FILES["parquet"][0]}))


@pytest.mark.parametrize("data", [b"1 2\n", as_parquet(src=[1], dst=[2])], ids=["text", "parquet"])
def test_more_parts_than_open_files(data, folder):
    code = f"""if True:
        import gpuconn, resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
        print(gpuconn.read({str(folder({f"part-{k}": data for k in range(200)}))!r}).num_edges)"""
    assert python(code) == "200\n"


def test_several_files_are_one_graph(folder):
    root = folder({"a": "from,to\n1,2\n", "b": as_parquet(dst=[3], src=[2]), "c": FILES["mtx"][0]})
    assert edges_of(gpuconn.read(root / "a", root / "b")) == PATH
    assert edges_of(gpuconn.read([root / "b", root / "a"])) == PATH
    with pytest.raises(ValueError, match="c: its format is mtx, which is no table"):
        gpuconn.read([root / "a", root / "c"])


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "listing", ["c\nb\na\n", "age,id\n1,c\n2,b\n3,a\n", as_parquet(v=[*"cba"])]
)
def test_a_file_of_vertices(listing, folder):
    root = folder({"edges": "src,dst\na,b\n", "more": "src,dst\na,z\n", "vertices": listing})
    graph = gpuconn.read(root / "edges", vertices=root / "vertices")
    assert (graph.names.tolist(), edges_of(graph)) == (["c", "b", "a"], [("a", "b")])
    with pytest.raises(ValueError, match="'z', which is not in vertices"):
        gpuconn.read(root / "more", vertices=root / "vertices")


IDS = [uuid.UUID(int=2**127 + k) for k in (1, 2)]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("column", "names"),
    [
        (pa.array([Decimal("1.00"), Decimal("2.00")]), [1, 2]),
        (pa.array([Decimal(1), Decimal(10**30)]), ["1", str(10**30)]),
        (pa.array([one.bytes for one in IDS], pa.binary(16)), [one.hex for one in IDS]),
        (pa.array([one.bytes for one in IDS], pa.uuid()), list(map(str, IDS))),
        (pa.array([b"a", b"b"]), ["a", "b"]),
        (pa.array([1, 2**64 - 1], pa.uint64()), [1, 2**64 - 1]),
    ],
)
def test_types_of_id(column, names, read):
    assert edges_of(read(as_parquet(src=column[:1], dst=column[1:]))) == [tuple(names)]


def test_numbers_beside_text_are_text(read):
    with pytest.warns(UserWarning, match="all are taken as text"):
        assert read(as_parquet(src=[1, 2], dst=["2", "x"])).names.tolist() == ["1", "2", "x"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (as_parquet(src=[Decimal("1.5")], dst=[1]), r"src\[0\] .* must be a whole number"),
        ('{"src": 1, "dst": 2}\n\n{"src": 1}\n', "line 3: dst is null"),
        ('{"src": 1, "dst": 2}\n' * 300 + '{"src": 1, "d\n', "line 301: bad JSON"),
        ('{"src": 1, "dst": 2}\n' * 300 + '{"x": ' + "[" * 10**6, "line 301: the JSON is nested"),
        (workbook(a=[["src", "dst"], [1, 2], [], [3, None]]), "line 4: dst is empty"),
    ],
    ids=["decimal", "null", "cut", "deep", "sheet"],
)
def test_a_bad_cell_is_placed(data, message, read):
    with pytest.raises(ValueError, match=message):
        read(data)


def test_json_names_stay_as_they_are_written(read):
    dates = '{"src": "2020-01-01", "dst": "2020-01-02"}\n'
    assert edges_of(read(dates)) == [("2020-01-01", "2020-01-02")]
    late = '{"src": 1, "dst": 2}\n' * 300 + f'{{"src": 2, "dst": {2**64 - 1}}}\n'
    assert read(late).names.tolist() == [1, 2, 2**64 - 1]


def test_a_sheet_is_chosen_aloud(read):
    book = workbook(notes=[[7, 8]], edges=PATH)
    with pytest.warns(UserWarning, match="the sheet 'edges' is read, and not 'notes'"):
        assert edges_of(read(book)) == PATH
    assert edges_of(read(book, member="notes")) == [(7, 8)]


@given(
    strategies.lists(strategies.text('ab,"\n', min_size=1).map("<{}>".format), max_size=30),
    strategies.integers(1, 7),
)
def test_spans_have_each_row_once(folder, monkeypatch, names, count):
    monkeypatch.setattr(tokenizer, "_QUOTE_WINDOW_BYTES", 64)
    names = [name[:8] + ">" for name in names]
    quoted = ['"{}"'.format(name.replace('"', '""')) for name in names]
    text = "src,dst\n" + "".join(f"{k},{cell}\n" for k, cell in enumerate(quoted))
    root = folder(
        {"a": text, "b": as_parquet(src=range(len(names)), dst=pa.array(names, "string"))}
    )
    for path, copies in ((root / "a", 1), (root / "b", 1), (root, 2)):
        found = []
        for span in pairwise(Fraction(k, count) for k in range(count + 1)):
            table = open_table(str(path), "table", Reading(ReadOptions(), [].append))
            found += [
                name
                for batch in table.batches(Scan([1], [1], span))
                for name in batch[1].values.to_pylist()
            ]
        assert found == names * copies
