"""Tables as people save them."""

import csv
import io
import warnings

import numpy as np
import pytest
from file_support import edges_of
from hypothesis import given, strategies

import gpuconn

NAMED = [("007", "NA"), ("NA", "x y"), ("null", "Zoë")]
NUMBERED = [(1, 2), (2, 30), (40, 1)]


@pytest.fixture
def read(tmp_path):
    def edges_and_notes(text, saved_as="utf-8", **options):
        (tmp_path / "edges.csv").write_bytes(text.encode(saved_as))
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            graph = gpuconn.read(tmp_path / "edges.csv", **options)
        return edges_of(graph), " ".join(str(note.message) for note in notes)

    return edges_and_notes


@pytest.mark.parametrize("edges", [NAMED, NUMBERED])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("source,target\n", "{0},{1}\n"),
        ("Source;Target;Weight\r\n", "{0};{1};1,5\r\n"),
        ("sep=;\nfrom;to\n", "{0};{1}\n"),
        ("TO\tweight\tFROM\n", "{1}\t3\t{0}\n"),
        ('"source","target"\n', '"{0}","{1}"\n'),
        ('"from" "to"\n', '"{0}" "{1}"\n'),
        (" source , target \n", " {0} ,  {1} \n"),
        ("source, target\n", '"{0}", "{1}"\n'),
        ("Links in the network, 2026\n\nsource,target\n", "{0},{1}\n"),
        ("Links,,\n,,\nsrc_id,dst_id,note\n", '{0},{1},"two\nlines"\n'),
        ("source,target\n\n", "{0},{1}\n,\n  \n"),
        ("source,target,\n", "{0},{1},\n"),
        (",source,target\n", "0,{0},{1}\n"),
        ("# made by hand\nsource|target\n", "# a remark\n{0}|{1}\n"),
        ("# ToNodeId\tFromNodeId\n", "{1}\t{0}\n"),
    ],
)
def test_every_way_of_saving_gives_the_same_edges(head, row, encoding, edges, read):
    assert read(head + "".join(row.format(*edge) for edge in edges), encoding)[0] == edges


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a#1,b\r\nb,c", [("a#1", "b"), ("b", "c")]),
        ("source,target\n#tag,b\n%c,#tag\n", [("#tag", "b"), ("%c", "#tag")]),
        ("  1   2\n3\t4  \n% c\n5 6 # a remark\n", [(1, 2), (3, 4), (5, 6)]),
        ("1 2 {}\n2 3 {'weight': 3, 'a': 1}\n", [(1, 2), (2, 3)]),
        ("1 2 0,5\n2 3 1,5\n", [(1, 2), (2, 3)]),
        ("7 1\n007 1\n", [("007", "1"), ("7", "1")]),
        ("-0 0\n+1 1\n", [("+1", "1"), ("-0", "0")]),
        (f"{-(2**63)} {2**63 - 1}\n", [(-(2**63), 2**63 - 1)]),
        (f"{2**64 - 1} 1\n", [(2**64 - 1, 1)]),
        (f"{2**64} 1\n", [(str(2**64), "1")]),
        (
            "New York\tLos Angeles\nLos Angeles\tRio\n",
            [("Los Angeles", "Rio"), ("New York", "Los Angeles")],
        ),
        ("#a,#b\n#b,#c\n", [("#a", "#b"), ("#b", "#c")]),
        ("#one\ttwo\n1\t2\n#3\t4\n", [(1, 2)]),
        ("source,target\n,\n", []),
        ("source,target\n", []),
        ("# only a comment\n", []),
        ("source,target\n\u00a0\n", []),
        ("source,target\n1.0,2\n2.0,3\n", [(1, 2), (2, 3)]),
        ("#N/A,2\n2,3\n", [("#N/A", "2"), ("2", "3")]),
    ],
)
def test_syntax(text, edges, read):
    assert read(text)[0] == edges


@pytest.mark.parametrize(
    ("text", "assumed", "flag", "options", "otherwise"),
    [
        (
            "cat,dog\nhen,fox\n",
            [("cat", "dog"), ("hen", "fox")],
            "header=True",
            {"header": True},
            [("hen", "fox")],
        ),
        (
            "cat,dog\n1,2\n",
            [(1, 2)],
            "header=False",
            {"header": False},
            [("1", "2"), ("cat", "dog")],
        ),
        (
            "a,b,c\n1,2,3\n",
            [(1, 2)],
            "source= and target=",
            {"source": "C", "target": 1},
            [(3, 1)],
        ),
        ("a;b,c\n", [("a", "b,c")], "delimiter=", {"delimiter": ","}, [("a;b", "c")]),
        ("from,to\né,b\n", [("é", "b")], "encoding=", {"encoding": "cp1251"}, [("й", "b")]),
    ],
)
def test_an_assumption_is_stated_with_its_flag(text, assumed, flag, options, otherwise, read):
    edges, notes = read(text, "cp1252")
    assert edges == assumed
    assert flag in notes
    assert read(text, "cp1252", **options)[0] == otherwise


def test_numbers_that_turn_into_text_and_counts_that_pass_for_an_edge_are_noted(read):
    assert "'#N/A' is no plain integer" in read("source,target\n1,2\n#N/A,3\n")[1]
    assert "header=True leaves it out" in read("4 3\n1 2\n2 4\n3 1\n")[1]


def test_stray_quotes_are_noted(read):
    assert "line 2: a quoted id runs over" in read('from,to\na,"b\nc,d"\n')[1]


def test_a_clean_file_needs_no_note(read):
    assert read("source,target\na,b\n")[1] == read("1 2\n2 3\n")[1] == ""


def test_num_vertices_makes_positions(read, tmp_path):
    read("source,target\n")
    assert (
        gpuconn.connected_components(gpuconn.read(tmp_path / "edges.csv", num_vertices=4)).count
        == 4
    )
    with pytest.raises(ValueError, match="line 2: id 4 is out of range"):
        read("0 1\n1 4\n", num_vertices=4)
    with pytest.raises(ValueError, match="line 2: column 2 is 'x', not a position"):
        read("0 1\n1 x\n", num_vertices=4)


def test_an_unknown_column_lists_the_others(read):
    with pytest.raises(ValueError, match="no column 'tail': the columns are 'a', 'b'"):
        read("a,b\n1,2\n", source="tail")


NAMES = strategies.text(
    strategies.sampled_from("ab07,;\"' #%=é\n\t"), min_size=1, max_size=4
).filter(lambda name: name == name.strip())


@given(
    edges=strategies.lists(strategies.tuples(NAMES, NAMES), max_size=6),
    delimiter=strategies.sampled_from(",;\t"),
)
def test_fuzzed_names_survive_a_csv_writer(edges, delimiter, read):
    text = io.StringIO()
    rows = [("source", "target"), ("text", "only"), *edges]
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows)
    assert read(text.getvalue())[0] == sorted(rows[1:])


def test_a_file_of_many_pieces_with_gaps_and_a_late_fault(read):
    rng = np.random.default_rng(0)
    edges = rng.integers(-(10**9), 10**9, (150_000, 2)).tolist()
    gaps = rng.choice(["\n", "\r\n", " \n\n", "\n# c\n"], len(edges))
    text = "".join(f"{u}\t{v}{gap}" for (u, v), gap in zip(edges, gaps, strict=True))
    assert read(text)[0] == sorted(map(tuple, edges))
    with pytest.raises(
        ValueError, match=f"line {text.count(chr(10)) + 1}: expected 2 columns, found 1"
    ):
        read(text + "5\n")
