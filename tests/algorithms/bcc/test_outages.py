"""Outages, against the removal of each edge, vertex and pair of links in turn."""

import itertools
import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings, strategies
from support import ROOT, host, matrix, shape_edges, small_graphs

import gpuconn

GRID = ROOT.parent / "shared" / "weighted" / "case8387_pegase"


def loss_of(whole, broken, member, weights, root):
    component = nx.node_connected_component(whole, member)
    pieces = list(nx.connected_components(broken.subgraph(component)))
    sums = [sum(weights[v] for v in piece) for piece in pieces]
    if root in component:
        return sum(total for total, piece in zip(sums, pieces, strict=True) if root not in piece)
    return sum(sums) - max(sums, default=0)


def without(graph, *links):
    broken = graph.copy()
    broken.remove_edges_from(links)
    return broken


def brute_force(n, sources, targets, is_multigraph, weights, root):
    pairs = enumerate(zip(sources.tolist(), targets.tolist(), strict=True))
    links = [(min(pair), max(pair), k * is_multigraph) for k, pair in pairs]
    graph = nx.empty_graph(n, nx.MultiGraph)
    graph.add_edges_from(set(links))
    count = nx.number_connected_components(graph)

    def splits(*failed):
        return nx.number_connected_components(without(graph, *failed)) > count

    others = [link for link in dict.fromkeys(links) if not splits(link)]
    cut_pairs = nx.Graph(pair for pair in itertools.combinations(others, 2) if splits(*pair))
    groups = sorted(nx.connected_components(cut_pairs), key=lambda g: min(map(links.index, g)))
    class_of = {link: k for k, group in enumerate(groups) for link in group}
    return [
        [link not in others for link in links],
        [loss_of(graph, without(graph, link), link[0], weights, root) for link in links],
        [loss_of(graph, graph.subgraph(set(graph) - {v}), v, weights, root) for v in range(n)],
        [class_of.get(link, -1) for link in links],
    ]


def answers(found):
    return [
        host(a).tolist()
        for a in (found.is_bridge, found.edge_loss, found.vertex_loss, found.cut_class)
    ]


@given(edges=small_graphs(9), is_multigraph=strategies.booleans(), seed=strategies.integers(0, 999))
@settings(max_examples=60)
def test_small_graphs(edges, is_multigraph, seed, device):
    (n, sources, targets), rng = edges, np.random.default_rng(seed)
    sources, targets = sources[:14], targets[:14]
    weights = rng.integers(-5, 9, n) if seed % 3 else None
    root = int(rng.integers(n)) if n and seed % 2 else None
    graph = gpuconn.Graph.from_edges(sources, targets, n, multigraph=is_multigraph, device=device)
    expected = brute_force(
        n, sources, targets, is_multigraph, [1] * n if weights is None else weights, root
    )
    assert answers(gpuconn.outages(graph, weights, root=root)) == expected


@pytest.mark.parametrize("shape", ["sparse", "road", "kron", "kmers"])
def test_both_devices_give_the_same_bits(shape, simulator, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", "4")
    edges = shape_edges(shape, 2500)
    weights, stored = np.random.default_rng(0).normal(size=edges.n), matrix(*edges)
    with simulator.stale_loads():
        found = gpuconn.outages(stored, weights, root=7, device="cuda")
        assert answers(found) == answers(gpuconn.outages(stored, weights, root=7))
    assert answers(pickle.loads(pickle.dumps(found)).to("cpu")) == answers(found)


def test_a_long_ring_is_one_class():
    found = gpuconn.outages(shape_edges("ring", 300_000).graph())
    assert (found.cut_class.min(), found.cut_class.max(), found.vertex_loss.max()) == (0, 0, 0)


def classes_by_bridges(sources, targets):
    """A link's partners are the bridges that its removal makes."""
    links = [(min(pair), max(pair)) for pair in zip(sources, targets, strict=True)]
    distinct = list(dict.fromkeys(links))
    graph = igraph.Graph(distinct)
    bridges, class_of, count = set(graph.bridges()), {}, 0
    for k, link in enumerate(distinct):
        if k in bridges or link in class_of:
            continue
        broken = graph.copy()
        broken.delete_edges(k)
        partners = {j + (j >= k) for j in broken.bridges()} - bridges
        if partners:
            class_of |= {distinct[j]: count for j in (k, *partners)}
            count += 1
    return [class_of.get(link, -1) for link in links]


@pytest.mark.parametrize("core_degree", [0, 1, 20])
@pytest.mark.parametrize("seed", range(3))
def test_a_repeated_link_keeps_its_class(core_degree, seed, device):
    """Sparse links hang from a core, which may be dense enough for its edges to be sampled."""
    rng = np.random.default_rng(seed)
    links = np.hstack(
        [rng.integers(400, size=(2, 480)), rng.integers(80, size=(2, 80 * core_degree))]
    )
    edges = rng.permutation(np.repeat(links, rng.integers(1, 5, links.shape[1]), axis=1), axis=1)
    sources, targets = rng.permuted(edges, axis=0)
    expected = classes_by_bridges(sources.tolist(), targets.tolist())
    found = gpuconn.outages(gpuconn.Graph.from_edges(sources, targets, device=device))
    assert max(expected) > 20
    assert host(found.cut_class).tolist() == expected


@pytest.mark.parametrize(
    ("weights", "loss"),
    [
        ([9, 0.1, 0.2], 0.3),
        (np.float32([9, 0.1, 0.2]), 0.3),
        ([0, 2**62, 2**62 - 1], 2**63 - 1),
        ([0, 1e300, 1e300], 2e300),
        ([0, 5e-324, 5e-324], 1e-323),
        ([True, True, False], 1),
    ],
)
def test_sums_are_exact(weights, loss):
    assert (
        gpuconn.outages(gpuconn.Graph.from_edges([0, 1], [1, 2]), weights, root=0).edge_loss[0]
        == loss
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": [1]}, "weights has 1 values, and there are 2 vertices"),
        ({"weights": [1, np.nan]}, r"weights\[1\] is NaN"),
        ({"weights": [2**62, -(2**62)]}, "the sums of weights would overflow"),
        ({"weights": [1e308, 1e308]}, "the sums of weights would overflow"),
        ({"root": 2}, "root is 2, which is no vertex"),
        ({"root": "a"}, "root must be a position.*positions_of"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        gpuconn.outages(gpuconn.Graph.from_edges([0], [1]), **options)


def test_the_command(command, tmp_path):
    (tmp_path / "lines.csv").write_text("from,to\nc,d\na,b\nb,c\nc,a\n")
    (tmp_path / "buses.csv").write_text("id,load\nd,1.5\nc,2\nb,0\na,7\n")
    flags = ("outages", "lines.csv", "--vertices", "buses.csv", "--weight", "load", "--root")
    done = command(*flags, "d", "--pairs", "-o", "-", "--vertex-output", "v.csv", "--json")
    assert done.stdout == (
        "source,target,is_bridge,loss,cut_class\nc,d,true,9,-1\na,b,false,0,0\nb,c,false,0,0\nc,a,false,0,0\n"
    )
    assert (tmp_path / "v.csv").read_text() == "vertex,loss\nd,9\nc,7\nb,0\na,0\n"
    facts = json.loads(done.stderr)
    assert (facts["pairs"], facts["worst_edges"][0]["row"], len(facts["worst_vertices"])) == (
        3,
        1,
        2,
    )
    assert "'z'" in command(*flags, "z").stderr
    (tmp_path / "buses.csv").write_text("id,load\nd,1.5\nc,\nb,0\na,7\n")
    assert "buses.csv, line 3: load has no number" in command(*flags, "d").stderr


@pytest.mark.skipif(not GRID.parent.is_dir(), reason="needs the real grid")
def test_the_real_grid(command):
    flags = ("--vertices", f"{GRID}_buses.csv", "--weight", "load", "--root", 3853, "--multigraph")
    facts = json.loads(
        command("outages", f"{GRID}_branches.csv", *flags, "--pairs", "--json").stdout
    )
    keys = ("bridges", "articulation_points", "pairs", "classes")
    assert [facts[key] for key in keys] == [1592, 1296, 6701, 2201]
