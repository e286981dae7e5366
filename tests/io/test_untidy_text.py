"""The two row parsers, and every way in, must agree on untidy text."""

import gzip
import re
import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings, strategies
from support import python

import gpuconn
from gpuconn._tables.text.table import TextTable

IDS = strategies.sampled_from([*"123456", *"123456", "-1", "07", "8.0", " 9", "x", '"3"', ""])
ODD_LINES = [
    "",
    "  ",
    "# note",
    "#3,4",
    "#3 4",
    "%7,8",
    "#a,b",
    "#N/A,2",
    "## 1,2",
    " #5,6",
    "1",
    "1,2,3",
]


@strategies.composite
def texts(draw):
    delimiter = draw(strategies.sampled_from(",\t ;"))
    row = strategies.tuples(IDS, IDS).map(",".join)
    lines = draw(strategies.lists(row | row | strategies.sampled_from(ODD_LINES), max_size=6))
    end = draw(strategies.sampled_from(["\n", "\r\n"]))
    lines = [*draw(strategies.sampled_from([[], ["src,dst"]])), "1,2", "2,3", *lines]
    return (end.join(lines) + draw(strategies.sampled_from(["", end]))).replace(",", delimiter)


def outcome(call):
    with warnings.catch_warnings(action="ignore"):
        try:
            return call()
        except gpuconn.InputError as error:
            return re.search(r"line \d+|$", str(error))[0]


def groups_of_graph(graph):
    labels = gpuconn.connected_components(graph).labels
    return {frozenset(graph.names[labels == k].tolist()) for k in set(labels.tolist())}


def groups_of_table(table):
    groups = table.group_by("cluster").aggregate([("id", "list")])["id_list"]
    return set(map(frozenset, groups.to_pylist()))


@given(text=texts())
@settings(max_examples=300)
def test_every_way_in_gives_one_answer(text, tmp_path):
    plain, packed = tmp_path / "g.txt", tmp_path / "g.txt.gz"
    plain.write_bytes(text.encode())
    packed.write_bytes(gzip.compress(text.encode()))
    expected = outcome(lambda: groups_of_graph(gpuconn.read(plain, format="edgelist")))
    with mock.patch.object(TextTable, "_scanned_integers", return_value=None):
        assert outcome(lambda: groups_of_graph(gpuconn.read(plain, format="edgelist"))) == expected
    assert (
        outcome(lambda: groups_of_graph(gpuconn.Graph.from_table(packed, format="csv"))) == expected
    )
    assert outcome(lambda: groups_of_table(gpuconn.cluster_pairs(plain, format="csv"))) == expected


def test_every_function_takes_the_parsing_options(tmp_path):
    (path := tmp_path / "g.txt").write_text("x:y\na:b\n")
    options = {"header": True, "delimiter": ":"}
    assert gpuconn.Graph.from_table(path, **options).names.tolist() == ["a", "b"]
    assert gpuconn.cluster_pairs(path, **options)["id"].to_pylist() == ["a", "b"]
    assert gpuconn.review_pairs(path, **options).num_rows == 1
    assert gpuconn.cluster_keys(path, 2, **options).num_rows == 1
    with pytest.raises(
        TypeError, match=r"cluster_pairs\(\) got an unexpected keyword argument 'directed'"
    ):
        gpuconn.cluster_pairs(path, directed=False)


def test_a_note_is_worded_for_its_reader(command, tmp_path):
    (tmp_path / "--header{}").write_text("--header,{x=}\nb,c\n")
    with pytest.warns(
        gpuconn.InputWarning, match="'--header,{x=}', is taken as data; header=True"
    ) as caught:
        gpuconn.read("--header{}")
    assert (caught[0].filename, issubclass(caught[0].category, UserWarning)) == (__file__, True)
    assert "'--header,{x=}', is taken as data; --header ch" in command("cc", "./--header{}").stderr


def test_subprocess_a_wide_table_takes_linear_time_and_memory(tmp_path):
    names = [f"c{k // 2}_{'lr'[k % 2]}" for k in range(20_000)]
    rows = np.arange(60_000).reshape(3, -1).astype(str)
    text = "".join(",".join(row) + "\n" for row in [names, *rows])
    (tmp_path / "wide.csv").write_text(text)
    code = f"""if True:
        import os, resource, sys
        from gpuconn._cli import cli
        os.chdir({str(tmp_path)!r})
        resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))
        sys.stderr = sys.stdout
        cli(["convert", "wide.csv", "--keep-columns", "copy.csv"])"""
    python(code)
    assert (tmp_path / "copy.csv").read_text() == text


def test_one_long_id_in_npy_is_noted(command, tmp_path):
    rows = "".join(f"a{k},b{k}\n" for k in range(1000))
    (tmp_path / "g.csv").write_text(f"src,dst\n{'x' * 1000},y\n{rows}")
    assert "padded to the longest" in command("cc", "g.csv", "-o", "labels.npy").stderr


def test_a_folder_passes_over_no_data_file(tmp_path):
    for k, name in enumerate(["citation.csv", "notice.tsv.gz", "_edges.csv", "license-graph.txt"]):
        data = f"src,dst\n{k},{k + 1}\n".encode()
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith("gz") else data)
    for name in ("README.txt", "CITATION.cff", "_SUCCESS", "._citation.csv", "LICENSE"):
        (tmp_path / name).write_text("not a table")
    assert [gpuconn.read(path).num_edges for path in (tmp_path, tmp_path / "*")] == [4, 4]
