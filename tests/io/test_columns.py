"""Which cells of a table are its edges, and the note that comes whenever that is a guess."""

import warnings

import numpy as np
import pandas as pd
import pytest
from file_support import edges_of, saved
from hypothesis import given, strategies

PATH = [(1, 2), (2, 3)]
NAMED = [("a", "b"), ("b", "c")]
INDEXED = pd.DataFrame({"boss": [2, 3, 1], "since": [2001, 2002, 2003]}, index=[3, 1, 2])

# Each is (contents, its edges, what a note must say or None for silence, keywords).
CASES = {
    "paired suffix": ("p,id_r,id_l\n0.5,2,1\n0.7,3,2\n", PATH, None),
    "paired word": ("w,LeftKey,RightKey\n9,1,2\n9,2,3\n", PATH, None),
    "two pairs": ("start,end,u,v\n7,8,1,2\n7,9,2,3\n", PATH, "from 'u' to 'v'; source="),
    "buses": ("name,bus0,bus1\nx,a,b\ny,b,c\n", NAMED, "a header"),
    "names like a pair": ("v0,v1\nv2,v3\n", [("v0", "v1"), ("v2", "v3")], "taken as data"),
    "half a pair": ("from,to,source\na,b,web\nb,c,web\n", NAMED, None),
    "a header after #": ("#Row\tGeneA\tGeneB\n7\t1\t2\n8\t2\t3\n", PATH, None),
    "a header twice": ("gene,partner\n1,2\ngene,partner\n2,3\n", PATH, "the header comes again"),
    "a comma in quotes": ('src dst x\na b "[1, 2]"\nb c "[3, 4]"\n', NAMED, None),
    "SIF": ("a pp b c\nd\n", [("a", "b"), ("a", "c")], None, {"name": "graph.sif"}),
    "no pair": ("x,y2,w\n1,2,0.5\n2,3,0.5\n", PATH, "from 'x' to 'y2'; source="),
    "datasets": (
        "source_dataset_l,source_dataset_r,id_l,id_r\nx,y,1,2\nx,y,2,3\n",
        PATH,
        "dataset",
    ),
    "neo4j": (":START_ID,role,:END_ID,:TYPE\na,x,b,T\nb,x,c,T\n", NAMED, None),
    "triples": ("subject,predicate,object\na,is,b\nb,is,c\n", NAMED, "a header"),
    "markdown": ("| x | y |\n|:--|---|\n| a | b |\n| b | c |\n", NAMED, None),
    "underlined": ("src,dst\n---,---\n1,2\n2,3\n", PATH, None),
    "arrows": ("1 -> 2\n2 -> 3\n", PATH, "from column 1 to column 3"),
    "row numbers": (",src,dst\n0,1,2\n1,2,3\n", PATH, None),
    "index": (INDEXED.to_csv(), [(1, 3), (2, 1), (3, 2)], "from column 1 to 'boss'"),
    "parquet index": (INDEXED.to_parquet(), [(1, 3), (2, 1), (3, 2)], "to 'boss'"),
    "series": (INDEXED["boss"].to_csv(), [(1, 3), (2, 1), (3, 2)], "unnamed index"),
    "R's row names": ('"V1" "V2"\n"1" 1 2\n"2" 2 3\n', PATH, None),
    "numbered header": ("0,1\na,b\nb,c\n", NAMED, "taken as a header"),
    "repeated header": ("from,to\na,b\nfrom,to\nb,c\n", NAMED, "line 3: the header comes again"),
    "exponents": ("src,dst\n1e+05,2.0\n", [(100000, 2)], "taken as whole numbers"),
    "codes like exponents": ("src,dst\n1e5,12e3\n", [("1e5", "12e3")], "taken as text"),
    "NA": ("src,dst\na,NA\n", [("a", "NA")], "line 2: .*NA or null"),
    "tags": ("src dst\na #b\n#b c\n", [("#b", "c"), ("a", "#b")], "line 3: .*comments=True"),
    "tags as comments": ("src,dst\na,b\n#b,c\n", [("a", "b")], None, {"comments": True}),
    "stray quotes": ('src\tdst\n"a"\tb\n"b"x\tc\n', [('"a"', "b"), ('"b"x', "c")], "quotes=True"),
    "plain quotes": ('src,dst\n"a,b"\n', [('"a', 'b"')], None, {"quotes": False}),
    "tuples": ("(0, 1) (2, 3) {}\n", [("(0, 1)", "(2, 3)")], "taken as data"),
    "undirected comment": ("# An undirected graph\n1 2\n2 3\n", PATH, "directed=False"),
    "undirected column": (
        "Source,Target,Type\n1,2,Undirected\n2,3,Undirected\n",
        PATH,
        "directed=False",
    ),
    "uneven blanks": ("src dst\n  a \t b\n\n# x\nb    c # why\n", NAMED, None),
    "long cell": (f'src,dst,x\n1,2,"{"0, " * 400_000}"\n2,3,\n', PATH, None),
    "long id": (f"src,dst\n{'1' * 300_000},b\n", [("1" * 300_000, "b")], "taken as text"),
    "labelled matrix": (",c,a,b\na,0,0,1\nb,1,0,0\nc,0,0,0\n", NAMED, "adjacency matrix"),
    "matrix, trailing commas": (",a,b,c,\na,0,1,0,\nb,0,0,1,\nc,0,0,0,\n", NAMED, "adjacency"),
    "matrix with a top": ("a b c\n0 1 0\n0 0 1\n0 0 0\n", NAMED, "adjacency matrix"),
    "pandas' matrix": ("0,1,2\n0,0,0\n0,0,1\n0,0,0\n", [(1, 2)], "adjacency matrix"),
    "square edges": ("1 2 7\n2 3 8\n3 4 9\n", [*PATH, (3, 4)], "format=.matrix."),
    "even neighbours": ("1 2 3\n2 3 4\n", PATH, "format=.adjlist."),
    "neighbours": ("a: b\nb: c\nd:\n", NAMED, None, {"format": "adjlist"}),
    "two short rows": ("1 2\n2 3\n", PATH, None, {"format": "two-rows"}),
    "edge index": (saved(np.save, [[1, 2] * 3, [2, 3] * 3]), sorted(PATH * 3), None),
    "short edge index": (saved(np.save, [[1, 2, 1], [2, 3, 2]]), [(1, 2), *PATH], "source=1"),
    "dense array": (saved(np.save, np.eye(3, k=1)), [(0, 1), (1, 2)], "adjacency matrix"),
    "weighted array": (saved(np.save, [[1, 2, 0.5]] * 4), [(1, 2)] * 4, "source="),
}


@pytest.mark.parametrize("case", CASES)
def test_the_edges_and_the_note(case, read):
    data, edges, note, *keywords = CASES[case]
    with pytest.warns(UserWarning) if note else warnings.catch_warnings(action="error") as said:  # noqa: PT030
        assert edges_of(read(data, **(keywords[0] if keywords else {}))) == edges
    if note:
        assert pd.Series([str(one.message) for one in said]).str.contains(note).any()


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        ("1 2 3\n2 3\n3 1 2 4\n", {}, "format=.adjlist."),
        (saved(np.save, np.eye(3, 4)), {}, "3 by 4; bipartite=True"),
        ("1 0 0 0\n1 1 0 0\n0 0 1 0\n", {}, "not square.*bipartite=True"),
        ("(1, 2)\n(2, 3)\n", {}, "tuples"),
        ("0 1 0\n1 0 0\n", {"format": "matrix"}, "not square"),
        ("0 1\n1 x\n", {"format": "matrix"}, "line 2: 'x' is not a number"),
        (",a,z\na,0,1\nb,1,0\n", {"format": "matrix"}, "a column 'z', but no row"),
        (",a,b,c\na,0,1,0\nb,1,0,0\nc,0,1,0\nTotal,1,2,0\n", {}, "not square.*totals"),
        ("Ties,,,\n,a,b,c\na,0,1,0\nb,1,0,0\nc,0,1,0\n", {}, "not square.*title"),
        (",a,b,c\na,n/a,1,0\nb,1,0,0\nc,0,1,0\n", {}, "line 2: 'n/a' is not a number"),
        (",A,B,C\na,0,1,0\nb,1,0,0\nc,0,1,0\n", {}, "a column 'A', but no row"),
        ('// exported\n{"from":1,"to":2}\n', {}, "line 1: bad JSON"),
        ("1 2 3\n2 3\n", {"format": "two-rows"}, "line 2: expected 3 columns, found 2"),
        ('src,dst\na,"b\nc,d\n', {}, "line 2: a quote opens here"),
    ],
)
def test_what_is_no_edge_list_is_refused(data, keywords, message, read):
    with pytest.raises(ValueError, match=message):
        read(data, **keywords)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    strategies.text(' \t\n,;"#01a:.(é', max_size=40),
    strategies.sampled_from([None, "matrix", "adjlist", "two-rows", "edgelist"]),
)
def test_any_text_is_read_or_refused_by_name(read, text, format):
    try:
        graph = read(text, format=format)
    except ValueError as error:
        assert "graph" in str(error)  # noqa: PT017
    else:
        assert graph.names is None or len(set(graph.names.tolist())) == graph.num_vertices
