"""Shortest paths, levels and the sizes behind cycles, against NetworkX."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies
from support import host, matrix, networkx_graph, shape_edges, small_graphs

import gpuconn
from gpuconn._formats.shapes import path


def least_path(graph, source, target):
    before = nx.predecessor(graph, source)
    found = [target] if target in before else []
    while found and found[0] != source:
        found.insert(0, min(before[found[0]]))
    return found


@given(edges=small_graphs(), is_directed=strategies.booleans(), seed=strategies.integers(0, 99))
def test_paths_in_small_graphs(edges, is_directed, seed, device):
    n, sources, targets = edges
    graph = gpuconn.Graph.from_edges(sources, targets, n + 1, directed=is_directed, device=device)
    ends = np.random.default_rng(seed).integers(n + 1, size=2).tolist()
    oracle = networkx_graph(n + 1, sources, targets, nx.DiGraph if is_directed else nx.Graph)
    assert gpuconn.find_path(graph, *ends).tolist() == least_path(oracle, *ends)


@pytest.mark.parametrize("shape", ["kron", "road", "mesh", "star_both"])
def test_paths_in_shapes(shape, device):
    edges = shape_edges(shape, 3000)
    oracle, source = networkx_graph(*edges, nx.DiGraph), int(edges.sources[0])
    for target in list(nx.single_source_shortest_path_length(oracle, source))[-2:]:
        found = gpuconn.find_path(matrix(*edges).tocsc(), source, target, device=device)
        assert found.tolist() == least_path(oracle, source, target)


def test_a_deep_graph_has_no_cliff(device):
    graph = path(20_000).graph().to(device)
    assert gpuconn.find_path(graph, 0, 19_999).tolist() == list(range(20_000))
    assert gpuconn.topological_levels(graph).tolist() == list(range(20_000))


def test_a_few_hubs_tie_for_many_vertices(device):
    """The larger hub is expanded first, and each has more edges than are followed at once."""
    leaves = np.arange(3, 3003)
    sources = np.concatenate([[0, 0], np.full(3000, 2), np.full(3000, 1)])
    graph = gpuconn.Graph.from_edges(
        sources, np.concatenate([[2, 1], leaves, leaves]), device=device
    )
    for leaf in (3, 1026, 1027, 3002):
        assert gpuconn.find_path(graph, 0, leaf).tolist() == [0, 1, leaf]


@given(
    edges=small_graphs(),
    direction=strategies.sampled_from(["out", "in"]),
    is_csc=strategies.booleans(),
)
def test_levels_and_sizes(edges, direction, is_csc, device):
    oracle = networkx_graph(*edges, nx.DiGraph)
    dag = nx.condensation(oracle if direction == "out" else oracle.reverse())
    level = {c: k for k, wave in enumerate(nx.topological_generations(dag)) for c in wave}
    stored = matrix(*edges).tocsc() if is_csc else matrix(*edges)
    found = gpuconn.topological_levels(stored, direction, device=device)
    assert found.tolist() == [level[dag.graph["mapping"][v]] for v in range(edges[0])]
    cycles = pickle.loads(pickle.dumps(gpuconn.find_cycles(stored, device=device)))
    members = (dag.nodes[dag.graph["mapping"][int(cycle[0])]]["members"] for cycle in cycles)
    assert host(cycles.sizes).tolist() == list(map(len, members))


def test_the_backends_generations():
    graph = nx.DiGraph(["ab", "ac", "cb", "bd"])
    assert list(nx.topological_generations(graph, backend="gpuconn")) == [
        ["a"],
        ["c"],
        ["b"],
        ["d"],
    ]
    generations = nx.topological_generations(nx.DiGraph(["ab", "bc", "cb"]), backend="gpuconn")
    assert next(generations) == ["a"]
    with pytest.raises(nx.NetworkXUnfeasible):
        next(generations)
    with pytest.raises(nx.NetworkXError, match="undirected"):
        list(nx.topological_generations(nx.path_graph(2), backend="gpuconn"))


def test_the_commands(command, tmp_path):
    (tmp_path / "g.csv").write_text("src,dst\napp,a\na,b\nb,a\nb,c\nc,a\nc,log\n")
    assert command("path", "g.csv", "--from", "app", "--to", "c").stdout == "app\na\nb\nc\n"
    assert command("path", "g.csv", "--from", "log", "--to", "c").returncode == 1
    assert "--levels" in command("order", "g.csv").stderr
    assert (
        command("order", "g.csv", "--levels", "--reverse").stdout
        == "0\tlog\n1\ta\n1\tb\n1\tc\n2\tapp\n"
    )
    assert "a -> b -> a  (among 3" in command("cycles", "g.csv").stdout
    assert json.loads(command("cycles", "g.csv", "--json").stdout)["sizes"] == [3]
    (tmp_path / "g.csv").write_text("src,dst\napp,db\ndb,log\n")
    assert command("order", "g.csv", "--reverse").stdout == "log\ndb\napp\n"
