import re
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, strategies
from support import networkx_graph, python, run, small_graphs

from gpuconn._networkx import DECOMPOSITIONS, SEARCHES
from gpuconn._networkx.backend import Backend

pytestmark = pytest.mark.filterwarnings("ignore:Using cached graph")


def test_networkxs_own_tests_pass_with_fallback_off(tmp_path, monkeypatch):
    monkeypatch.delenv("NETWORKX_FALLBACK_TO_NX", raising=False)
    suites = ["components", "tests.test_bridges", "connectivity.tests.test_edge_kcomponents"]
    suites += ["tests.test_dag", "shortest_paths.tests.test_generic"]
    done = run(
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "networkx_helpers_plugin",
        "--pyargs",
        *(f"networkx.algorithms.{suite}" for suite in suites),
        env={"NETWORKX_TEST_BACKEND": "gpuconn", "PYTHONPATH": str(Path(__file__).parent)},
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stdout
    assert "never dispatched: []" in done.stdout
    assert "xfailed" not in done.stdout
    assert int(re.search(r"(\d+) passed", done.stdout)[1]) > 70


NODES_TAKEN = {"node_connected_component": 1, "descendants": 1, "ancestors": 1, "has_path": 2}


def outcome(name, graph, *arguments, **options):
    """A result in a form that leaves out the orders which NetworkX does not promise."""
    function = getattr(nx, name, None) or getattr(nx.connectivity, name)
    try:
        result = function(graph, *arguments, **options)
        if name == "condensation":
            members = {label: frozenset(nodes) for label, nodes in result.nodes(data="members")}
            return set(members.values()), {(members[u], members[v]) for u, v in result.edges()}
        if name == "biconnected_component_edges":
            return {frozenset(frozenset(e) for e in block if e[0] != e[1]) for block in result}
        if name == "bridges":
            return list(result)
        if name == "articulation_points":
            return sorted(result)
        return sorted(map(sorted, result)) if hasattr(result, "__next__") else result
    except (nx.NetworkXException, KeyError) as error:
        return type(error)


@given(
    edges=small_graphs(9),
    kind=strategies.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
)
def test_every_function_equals_networkx(edges, kind):
    graph = nx.relabel_nodes(networkx_graph(*edges, kind), lambda v: ("node", -v))
    for name in (*SEARCHES, *DECOMPOSITIONS):
        arguments = [("node", -3), ("node", -1)][: NODES_TAKEN.get(name, 0)]
        assert outcome(name, graph, *arguments, backend="gpuconn") == outcome(
            name, graph, *arguments
        ), name
    rooted = [
        outcome("bridges", graph, ("node", -2), **options)
        for options in ({}, {"backend": "gpuconn"})
    ]
    assert len({frozenset(map(frozenset, r)) if isinstance(r, list) else r for r in rooted}) == 1
    assert nx.utils.edges_equal(
        Backend.convert_to_nx(Backend.convert_from_nx(graph)).edges(), graph.edges()
    )


def test_components_come_sinks_first_and_loops_join_a_block():
    chain = nx.DiGraph([(2, 0), (0, 3), (3, 0), (3, 1)])
    assert list(nx.strongly_connected_components(chain, backend="gpuconn")) == [{1}, {0, 3}, {2}]
    loops = nx.Graph([(0, 1), (1, 1), (2, 2)])
    assert list(nx.biconnected_component_edges(loops, backend="gpuconn")) == [[(0, 1), (1, 1)]]


def test_should_run_declines_what_would_not_pay():
    large = nx.path_graph(2000)
    assert "too small" in Backend.should_run("bridges", (nx.path_graph(5),), {})
    assert "converting" in Backend.should_run("is_connected", (large,), {})
    assert Backend.should_run("bridges", (), {"G": large}) is True
    nx.has_bridges(large, backend="gpuconn")
    assert Backend.should_run("is_connected", (large,), {}) is True


def test_importing_networkx_loads_nothing_heavy():
    code = """if True:
        import sys, networkx
        loaded = (name for name, module in sys.modules.items() if getattr(module, "__file__", None))
        print(sorted(name for name in loaded if name.startswith(("gpuconn", "numpy"))))"""
    assert python(code) == "['gpuconn', 'gpuconn._networkx']\n"


@pytest.mark.filterwarnings("ignore:Using cached graph")
@pytest.mark.parametrize(
    "view", [lambda g: g.subgraph(range(4)), lambda g: nx.restricted_view(g, [4, 5], [])]
)
def test_a_view_follows_its_parent(view):
    parent = nx.Graph([(0, 1), (2, 3), (4, 5)])
    seen = view(parent)
    assert nx.number_connected_components(seen, backend="gpuconn") == 2
    parent.add_edge(1, 2)
    assert nx.number_connected_components(seen, backend="gpuconn") == 1
