"""GraphML, GEXF, GML, Pajek, node-link JSON and GFA; and the formats that are only named."""

import json
import pickle
import sys

import igraph
import networkx as nx
import pytest
from file_support import FILES, edges_of, saved

WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "json": lambda graph, file: file.write(json.dumps(nx.node_link_data(graph), indent=1).encode()),
    "cyjs": lambda graph, file: file.write(json.dumps(nx.cytoscape_data(graph)).encode()),
}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("name", WRITERS)
def test_what_networkx_writes(name, kind, read):
    original = kind([("Zoë", "b c"), ("b c", "d"), ("b c", "d")])
    original.add_node("alone")
    graph = read(saved(lambda file, value: WRITERS[name](value, file), original))
    assert graph.names.tolist() == list(original)
    assert (edges_of(graph), graph.directed) == (sorted(original.edges()), original.is_directed())


@pytest.mark.parametrize(
    "data",
    [
        "*Vertices 3\n*Edges\n1 2\n*Arcs\n2 3\n",
        '*Vertices 3\n\n*Edges:1 "knows"\n  % a remark\n1 2\n*Arcs :2\n\n2 3\n',
        '<graphml><graph edgedefault="directed"><node id="1"><graph><node id="2"/></graph></node>'
        '<node id="3"/><edge source="1" target="2" directed="false"/>'
        '<edge source="2" target="3"/></graph></graphml>',
    ],
)
def test_mixed_directions(data, read):
    assert edges_of(read(data)) == [(1, 2), (2, 1), (2, 3)]
    assert edges_of(read(data, directed=False)) == [(1, 2), (2, 3)]


@pytest.mark.parametrize("blank", "\xa0\u2003\u202f\u3000\ufeff", ids=ascii)
def test_gml_with_unicode_spaces(blank, read):
    lines = ["graph [", "~~directed~1", '~node [~id~1 label~"a~b" ]', "~node [ id 2 label °c ]"]
    graph = read("\n".join([*lines, "~edge~[ source~2~target 1~]", "]"]).replace("~", blank))
    assert (edges_of(graph), graph.directed) == ([("°c", f"a{blank}b")], True)


def test_a_gml_error_finds_its_line_after_wide_characters(read):
    with pytest.raises(ValueError, match=r"line 3: .*an edge has no target"):
        read(f'graph [\nnode [ id 1 label "{"語" * 40}" ]\nedge [ source 1 ]\n]')


@pytest.mark.parametrize("write", ["write_pajek", "write_gml"])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_what_igraph_writes(write, read, tmp_path):
    original = igraph.Graph([(0, 1), (1, 2), (1, 2)], n=4, directed=True)
    original.es["weight"] = [float("-inf"), float("nan"), 1e300]
    original.vs["color"] = ['a "b"', "]", "[", "#"]
    getattr(original, write)(str(tmp_path / "saved"))
    graph = read((tmp_path / "saved").read_bytes())
    assert (graph.num_vertices, graph.directed, graph.indices.tolist()) == (4, True, [1, 2, 2])


@pytest.mark.parametrize(
    ("data", "edges"),
    [
        ("graph [node [id 1] node [id 2] edge [source 1 target 2]]", [(1, 2)]),
        (
            'Creator "x" graph[ # c\nnode[id 1 graphics[id 9]] node[id 2 x "]"] '
            "edge[target 2 source 1 w -Inf]]",
            [(1, 2)],
        ),
        (
            "*Partition p\n*Vertices 2\n1\n1\n\n*Network n\n*Vertices 2\n*Arcs\n1 2\n"
            "*Vector v\n*Vertices 2\n.5\n.5\n",
            [(1, 2)],
        ),
        (
            '*Vertices 2\n1 "a" [1-3]\n\n2 b 0.1 ic Red\n*Arcs\n1 2 1 [1,5-*] l "x y"\n*Edges\n',
            [("a", "b")],
        ),
        ("*vertices 3\n*arcslist\n1 2 -3\n2\n", [(1, 2), (1, 3)]),
        ('*Vertices 2\n*Arcs :1 "likes"\n*Arcs\n1: 1 2 1\n', [(1, 2)]),
        ("*Vertices 2\n*Matrix\n0 0.5\n0 0\n", [(1, 2)]),
        ("S\t1\t*\na\t1\t0\tread\nS\t2\t*\nL\t1\t+\t2\t-\t2M\n", [(1, 2)]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_only_the_ends_matter(data, edges, read):
    assert edges_of(read(data)) == edges


def test_a_two_mode_matrix_is_undirected(read):
    graph = read("*Vertices 3 1\n*Matrix\n1 1\n")
    assert (graph.directed, edges_of(graph)) == (False, [(1, 2), (1, 3)])


def test_graphology_states_its_kind(read):
    nodes, edge = [{"key": "a"}, {"key": "b"}], {"source": "a", "target": "b"}
    graph = read(
        json.dumps(
            {"options": {"type": "undirected", "multi": True}, "nodes": nodes, "edges": [edge] * 2}
        )
    )
    assert (graph.directed, graph.multigraph) == (False, True)


def test_links_by_position(read):
    data = {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}
    with pytest.warns(UserWarning, match="taken as positions|taken as directed"):
        assert edges_of(read(json.dumps(data))) == [("b", "a")]


@pytest.mark.parametrize("entity", ['"aaaa"', 'SYSTEM "file://{}"'])
def test_xml_expands_and_fetches_nothing(entity, read, tmp_path):
    (own := tmp_path / "own.dtd").write_text("<!ENTITY broken")
    body = '<graphml><graph><node id="{}"/></graph></graphml>'
    with pytest.raises(ValueError, match="line 1: its DOCTYPE declares entities"):
        read(f"<!DOCTYPE graphml [<!ENTITY e {entity.format(own)}>]>" + body.format("&e;"))
    assert read(f'<!DOCTYPE graphml SYSTEM "file://{own}">' + body.format("a")).num_vertices == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FILES["graphml"][0][:-9], "line 12: the XML is truncated"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", "line 2: a hyperedge"),
        ("<graphml><graph/><graph/></graphml>", "a second graph"),
        ('<graphml><graph><node id="a"/><node id="a"/></graph></graphml>', "more than one vertex"),
        (FILES["gml"][0][:-1], "the GML is truncated"),
        ("*Vertices 2\n*Edges\n1 2\n*Arcs\n1 9\n", "graph.*(9|range|[Ii]nvalid)"),
        ("*Vertices 3\n*Arcs\n1 2\na remark\n2 3\n", "line 4: expected a row .* 'a remark'"),
        ('*Vertices 2\n1 "a\nb"\n*Arcs\n1 2\n', "line 3: expected a row"),
        ("*Vertices 2\n*Arks\n1 2\n", "line 2: expected a section .*Arks"),
        ("*Vertices 2\n*Arcs1 2\n", "line 2: expected a section"),
        ("*Vertices 999999999999\n", "would need"),
        ("S\ta\t*\nL\ta\t+\tb\t+\t0M\n", "line 2: no S line has the segment 'b'"),
        ("S\ta\t*\nL\ta\t+\n", "line 2: expected a GFA record"),
        ("H\tVN:Z:2.0\n", "GFA 2.*convert"),
        (
            json.dumps(nx.tree_data(nx.path_graph(2, nx.DiGraph), 0)),
            "nested JSON",
        ),
        (pickle.dumps([(1, 2)]), "a Python pickle"),
        (b"ARROW1\0\0", "Feather.*read_feather"),
        ("<!DOCTYPE html>\n<html>", "a web page"),
    ],
)
def test_a_refusal_says_what_and_where(data, message, read):
    with pytest.raises(ValueError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [("graphml", "defusedxml.ElementTree", "formats"), ("xlsx", "openpyxl", "xlsx")],
)
def test_a_missing_library_names_its_extra(name, module, extra, read, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"install gpuconn's {extra} extra"):
        read(FILES[name][0])


@pytest.mark.parametrize(("name", "kind"), [("graph.lgl", "LGL"), ("graph.tgf", "Trivial")])
def test_a_format_that_looks_like_a_table_is_named_by_its_suffix(name, kind, read):
    with pytest.raises(ValueError, match=f"it seems to be {kind}"):
        read("# a\nb 1\n# b\nc 2\n", name=name)
