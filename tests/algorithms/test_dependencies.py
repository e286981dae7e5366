"""Cycles, topological order and reach."""

import graphlib
import json
import pickle
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from file_support import FILES
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph
from support import host, matrix, networkx_graph, shape_edges, size_for, small_graphs

import gpuconn
from gpuconn import Graph


def lists(cycles):
    return [host(cycle).tolist() for cycle in cycles]


def expected_cycles(digraph):
    """Walking back from the start, a tie goes to the smaller vertex."""
    for members in sorted(nx.strongly_connected_components(digraph), key=min):
        start, inner = min(members), nx.DiGraph()
        inner.add_node(start)
        inner.add_edges_from((u, v) for u in members for v in digraph[u] if v in members)
        depth, cycle = nx.single_source_shortest_path_length(inner, start), [start]
        while inner.pred[start] and (len(cycle) == 1 or cycle[-1] != start):
            cycle.append(min(inner.predecessors(cycle[-1]), key=lambda v: (depth[v], v)))
        if len(cycle) > 1:
            yield cycle[:0:-1]


@given(edges=small_graphs(), is_csc=st.booleans())
def test_cycles_and_order_agree_with_the_oracle(edges, is_csc, device):
    digraph, stored = networkx_graph(*edges, nx.DiGraph), matrix(*edges)
    graph = (
        Graph.from_matrix(stored.tocsc(), device=device)
        if is_csc
        else Graph.from_edges(*edges[1:], edges[0], device=device)
    )
    cycles = list(expected_cycles(digraph))
    assert lists(gpuconn.find_cycles(graph)) == cycles
    if cycles:
        with pytest.raises(graphlib.CycleError) as caught:
            gpuconn.topological_order(graph)
        assert caught.value.args[1] == [*cycles[0], cycles[0][0]]
    forward = edges[1] > edges[2]
    dag = (edges[0], edges[1][forward], edges[2][forward])
    levels = nx.topological_generations(networkx_graph(*dag, nx.DiGraph))
    found = gpuconn.topological_order(
        matrix(*dag).asformat("csc" if is_csc else "csr"), device=device
    )
    assert host(found).tolist() == [v for level in levels for v in sorted(level)]


@given(
    edges=small_graphs(),
    data=st.data(),
    direction=st.sampled_from(["out", "in"]),
    directed=st.booleans(),
)
def test_reach_agrees_with_the_oracle(edges, data, direction, directed, device):
    sources = data.draw(st.lists(st.integers(0, edges[0] - 1), max_size=3))
    theirs = networkx_graph(*edges, nx.DiGraph if directed else nx.Graph)
    search = nx.descendants if direction == "out" else nx.ancestors
    graph = Graph.from_matrix(
        matrix(*edges).asformat(data.draw(st.sampled_from(["csr", "csc"]))), directed, device=device
    )
    found = gpuconn.reachable(graph, sources, direction)
    assert isinstance(found, np.ndarray) == (device == "cpu")
    assert host(found).tolist() == sorted(set(sources).union(*(search(theirs, v) for v in sources)))


@pytest.mark.parametrize("shape", ["kron", "cliques", "sparse", "road", "mesh", "chain", "ring"])
def test_shapes(shape, device, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", "5")
    edges = shape_edges(shape, size_for(device) // (4 if device == "cpu" else 1))
    graph, stored = edges.graph().to(device), matrix(*edges)
    digraph = nx.from_scipy_sparse_array(stored, create_using=nx.DiGraph)
    digraph.remove_edges_from(list(nx.selfloop_edges(digraph)))
    assert lists(gpuconn.find_cycles(graph)) == list(expected_cycles(digraph))
    source = int(edges.sources[0])
    expected = np.sort(csgraph.breadth_first_order(stored, source, return_predecessors=False))
    np.testing.assert_array_equal(host(gpuconn.reachable(graph, source)), expected)


def test_a_long_row_does_not_lengthen_a_cycle(device):
    """A GPU takes a hub's last edges a step late, after a longer way has reached their targets."""
    leaves = np.arange(10, 400)
    sources, targets = (
        [0, 1, 2, 399, 3, *[0] * 390, *leaves[:-1]],
        [1, 399, 0, 3, 2, *leaves, *[1] * 389],
    )
    offsets = np.append(0, np.bincount(sources).cumsum())
    graph = Graph.from_csr(
        offsets, np.array(targets)[np.argsort(sources, kind="stable")], device=device
    )
    assert lists(gpuconn.find_cycles(graph)) == [[0, 399, 3, 2]]


def test_a_deep_graph_is_finished_on_the_host(simulator):
    ids = np.random.default_rng(0).permutation(n := 6000)
    ring, path = (
        Graph.from_edges(ids[:k], np.roll(ids, -1)[:k], device="cuda") for k in (n, n - 1)
    )
    with simulator.count() as counts:
        cycles, order, reached = (
            gpuconn.find_cycles(ring),
            gpuconn.topological_order(path),
            gpuconn.reachable(path, ids[:1]),
        )
    assert counts.launches + counts.barriers < n / 3
    assert (cycles.stats.settled, cycles.stats.plan) == (
        {"host": n},
        "search, finished on the host",
    )
    assert cycles[0].get().tolist() == np.roll(ids, -ids.argmin()).tolist()
    assert (order.get().tolist(), reached.get().tolist()) == (ids.tolist(), list(range(n)))


def test_cycles_are_a_sequence_that_pickles(device):
    cycles = gpuconn.find_cycles(Graph.from_edges([0, 1, 3], [1, 0, 3], device=device))
    assert (
        lists(pickle.loads(pickle.dumps(cycles)))
        == lists(cycles[:])
        == lists(reversed(cycles))[::-1]
        == [[0, 1], [3]]
    )
    assert not gpuconn.find_cycles(Graph.from_edges([], [], 0, device=device))
    assert gpuconn.topological_order(Graph.from_edges([], [], 0, device=device)).size == 0
    with pytest.raises(IndexError, match="cycle 2 is out of range"):
        cycles[2]


@pytest.mark.parametrize(
    "names", [["b", "a", "c"], [2**64 - 1, 5, 7], [-3, 9, 0], [("x", 2), ("x", 1), ("y", 1)]]
)
def test_positions_of_names(names, device):
    graph = Graph.from_table({"u": names[:1], "v": names[1:2]}, vertices=names, device=device)
    assert host(graph.positions_of(names[::-1])).tolist() == [2, 1, 0]
    assert pickle.loads(pickle.dumps(graph)).positions_of([]).size == 0
    for unknown in ("5", 6, -1, 2**70, 5.5):
        with pytest.raises(KeyError, match=f"no vertex is named {unknown!r}"):
            graph.positions_of([names[0], unknown])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: gpuconn.reachable(g, [0, 2]), r"sources\[1\] = 2 is out of range"),
        (lambda g: gpuconn.reachable(g, [0], "up"), "unknown direction 'up'"),
        (lambda g: gpuconn.reachable(g, ["a"]), "names like 'a'; Graph.positions_of"),
        (gpuconn.find_cycles, "needs a directed graph.*bridges.*connected_components"),
        (gpuconn.topological_order, "needs a directed graph.*bridges.*connected_components"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(Graph.from_edges([0], [1], directed=False))


def test_the_commands(command, device):
    Path("dag.csv").write_text("from,to\nc,a\na,b\nd,b\n")
    Path("loop.csv").write_text("from,to\nb,c\n")
    Path("back.csv").write_text("from,to\nc,a\na,b\nb,c\nz,z\n")

    def run(arguments):
        return command(*arguments.split(), "--device", device)

    assert run("order dag.csv").stdout == "c\nd\na\nb\n"
    assert run("reach dag.csv --from a --from d").stdout == "a\nb\nd\n"
    assert run("reach dag.csv --from a --reverse -o -").stdout == "vertex\na\nc\n"
    assert "no vertex is named 'x'" in run("reach dag.csv --from x").stderr
    assert [
        run(f"cycles {rest}").returncode
        for rest in ("dag.csv --check", "back.csv", "dag.csv loop.csv --check")
    ] == [0, 0, 1]
    assert run("cycles back.csv").stdout.endswith("\na -> b -> c -> a\nz -> z\n")
    assert run("cycles back.csv -o -").stdout == "cycle,vertex\n0,a\n0,b\n0,c\n1,z\n"
    assert "the cycle a -> b -> c -> a;" in run("order back.csv").stderr


def test_a_long_cycle_is_shortened_only_as_text(command):
    Path("ring").write_text("".join(f"{u} {v}\n" for u, v in pairwise([*range(100), 0])))
    assert "9 -> ... 80 more ... -> 90" in command("cycles", "ring").stdout
    assert json.loads(command("cycles", "ring", "--json").stdout)["cycles"] == [list(range(100))]


@pytest.mark.parametrize("name", ["mtx", "ecl", "graphml"])
def test_names_are_those_of_the_file(name, command):
    data, base, _ = FILES[name]
    Path("g").write_bytes(data)
    assert json.loads(command("reach", "g", "--from", 4 + base, "--json").stdout)["reached"] == [
        3 + base,
        4 + base,
    ]
