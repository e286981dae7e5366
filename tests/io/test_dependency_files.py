"""Graphs of dependencies as people have them: DOT, mappings, lists in cells, rules and tsort."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, strategies

import gpuconn

NEEDS = {"app": ["db", "log"], "db": ["log"], "docs": []}
pytestmark = pytest.mark.filterwarnings("error::gpuconn.InputWarning")


def contents(graph):
    ends = (graph.names_of(end).tolist() for end in graph.edges)
    return sorted(graph.names.tolist()), sorted(zip(*ends, strict=True))


EXPECTED = ["app", "db", "docs", "log"], [("app", "db"), ("app", "log"), ("db", "log")]
FILES = {
    "dot": ('/* c */ digraph "g" { app -> {db log} [color=red]; "d" + "b" -> log:n; docs }', {}),
    "json": (json.dumps(NEEDS), {}),
    "jsonl": ("".join(json.dumps({"id": k, "deps": v}) + "\n" for k, v in NEEDS.items()), {}),
    "csv": ("task,needs\napp,db; log\ndb,log\ndocs,\n", {"list_separator": ";", "header": True}),
    "printed.csv": (
        pd.DataFrame({"task": NEEDS.keys(), "needs": NEEDS.values()}).to_csv(index=False),
        {"list_separator": ",", "delimiter": ",", "header": True},
    ),
    "missing.csv": ("src,dst\napp,db\napp,log\n,docs\ndb,log\n", {"allow_missing": True}),
    "d": ("app: db \\\r\n log\r\ndb: log\r\n\r\ndocs:\r\n", {}),
    "mk": ("# c\n.PHONY: app\napp:: db, | log\n\tcc -o a:b\ndb:log # c\ndocs:", {"format": "make"}),
    "txt": ("app db app\nlog\n db log docs docs", {"format": "tsort"}),
}


@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_same_graph(name, read, tmp_path):
    text, options = FILES[name]
    assert contents(read(text, f"graph.{name}", **options)) == EXPECTED
    if name != "dot":
        found = gpuconn.cluster_pairs(tmp_path / f"graph.{name}", **options).to_pydict()
        assert dict(zip(found["id"], found["size"], strict=True)) == {
            "app": 3,
            "db": 3,
            "log": 3,
            "docs": 1,
        }


@pytest.mark.parametrize("library", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_lists_in_a_frame(library, device):
    table = library({"id": list(NEEDS), "deps": list(NEEDS.values())})
    assert contents(gpuconn.Graph.from_table(table, device=device).to("cpu")) == EXPECTED


@given(
    strategies.dictionaries(strategies.integers(0, 9), strategies.lists(strategies.integers(0, 12)))
)
def test_a_mapping_agrees_with_networkx(mapping):
    expected = nx.MultiDiGraph(mapping)
    found = contents(gpuconn.Graph.from_adjacency(mapping))
    assert found == (sorted(expected), sorted(expected.edges()))


def test_neighbours_must_be_a_collection():
    assert contents(gpuconn.Graph.from_adjacency(nx.DiGraph(NEEDS).adj)) == EXPECTED
    with pytest.raises(TypeError, match="the neighbours of 'app' must be a list or a set, not str"):
        gpuconn.Graph.from_adjacency({"app": "db"})


def test_a_missing_end_names_its_option():
    tree = pd.DataFrame({"id": [1, 2, 3], "parent": [np.nan, 1, 1]})
    with pytest.raises(gpuconn.InputError, match=r"parent\[0\].* allow_missing=True"):
        gpuconn.Graph.from_table(tree, "id", "parent")
    found = gpuconn.Graph.from_table(tree, "id", "parent", allow_missing=True)
    assert contents(found) == ([1, 2, 3], [(2, 1), (3, 1)])


def test_an_error_in_a_list_names_its_row():
    with pytest.raises(gpuconn.InputError, match=r"deps\[1\] \(row 2\) is null"):
        gpuconn.Graph.from_table({"id": ["a", "b"], "deps": [["b", "c", "d"], [None]]})


def test_dot_keeps_odd_names_and_takes_labels_for_generated_ones(read):
    graph = read('strict graph { "%1" -- "é\\"" -- "%1" }')
    assert (graph.names.tolist(), graph.directed, graph.num_edges) == (["%1", 'é"'], False, 1)
    with pytest.warns(gpuconn.InputWarning, match="named by their labels"):
        graph = read('digraph { node0 [label="a"]; node1 [label="b"]; node0 -> node1 }')
    assert contents(graph) == (["a", "b"], [("a", "b")])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("digraph {\na -> b\nc -> ]\n}", {}, "line 3: bad DOT: syntax error"),
        ("digraph {\na -> b\n", {}, "bad DOT"),
        ("digraph { a }\ndigraph { b }", {}, "line 2: a second graph"),
        ("digraph { a }", {"allow_missing": True}, "allow_missing= is for tables"),
        ("a: b\nCC = gcc\n", {"format": "make"}, "line 2: expected a rule"),
        ("a: b \\\n", {"format": "make"}, "is it truncated"),
        ("a: b c\nb:\n", {}, "seem to be rules.*format='make'"),
        ("a b\nc\n", {"format": "tsort"}, "line 2: tsort takes words in pairs"),
        (
            "[INFO] app:jar:1\n[INFO] +- log:jar:2\n[INFO] \\- db:jar:3\n",
            {},
            "a tree that is drawn",
        ),
        (
            "app@1\n\u2514\u2500\u252c log@2\n  \u2514\u2500\u2500 db@3\n",
            {},
            "a tree that is drawn",
        ),
        ('{"name": "a", "dependencies": {"b": {"dependencies": {}}}}', {}, "nested JSON"),
    ],
)
def test_what_is_refused(text, options, message, read):
    with pytest.raises(gpuconn.InputError, match=message):
        read(text, **options)


def test_names_pass_through_a_pipe_unchanged(command, tmp_path):
    (tmp_path / "g.csv").write_text("src,dst\na\u00a0b,c\u200cd\n", "utf-8")
    assert command("order", "g.csv").stdout == "a\u00a0b\nc\u200cd\n"
    (tmp_path / "g.csv").write_text('src,dst\n"a\nb",c\n')
    done = command("reach", "g.csv", "--from", "c", "--reverse")
    assert (done.returncode, done.stdout, "--json" in done.stderr) == (2, "", True)


@pytest.mark.parametrize(
    ("rows", "is_noted"), [("1,2\n1,2", True), ("1,2\n2,1", False), ("1,2\n1,2\n2,3\n3,1", False)]
)
def test_a_bridge_that_is_listed_twice(rows, is_noted, command, tmp_path):
    (tmp_path / "g.csv").write_text(f"src,dst\n{rows}\n3,4\n")
    assert ("--multigraph" in command("bridges", "g.csv").stderr) == is_noted
