import inspect
import re

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from scipy.sparse import csgraph
from support import (
    canonical,
    host,
    matrix,
    python,
    scipy_labels,
    shape_edges,
    shape_names,
    size_for,
    small_graphs,
)

import gpuconn
from gpuconn.csgraph import connected_components, minimum_spanning_tree


def test_subprocess_scipys_own_tests_pass(tmp_path):
    code = """if True:
        import sys, pytest, gpuconn.csgraph, scipy.sparse.csgraph
        scipy.sparse.csgraph.connected_components = gpuconn.csgraph.connected_components
        from scipy.sparse.csgraph.tests import test_connected_components as tests
        assert tests.csgraph.connected_components.__module__ == "gpuconn.csgraph"
        sys.exit(pytest.main(["-q", "-p", "no:cacheprovider", "--noconftest", tests.__file__]))"""
    assert int(re.search(r"(\d+) passed", python(code, cwd=tmp_path))[1]) >= 7


def check_order(edges, layout, device):
    _, sources, targets = edges
    graph = gpuconn.Graph.from_matrix(matrix(*edges).asformat(layout), device=device)
    count, labels = connected_components(graph, connection="strong")
    labels = host(labels)
    np.testing.assert_array_equal(canonical(labels), scipy_labels(*edges, "strong"))
    assert (type(count), labels.dtype, set(labels.tolist())) == (int, np.int32, set(range(count)))
    assert (labels[sources] >= labels[targets]).all()
    np.testing.assert_array_equal(host(connected_components(graph, connection="strong")[1]), labels)


@pytest.mark.parametrize("layout", ["csr", "csc"])
@given(edges=small_graphs())
def test_strong_labels_are_in_reverse_topological_order(edges, layout, device):
    check_order(edges, layout, device)


@pytest.mark.parametrize("shape", shape_names())
def test_order_on_shapes(shape):
    check_order(shape_edges(shape, size_for("cpu")), "csr", "cpu")


def _with(value):
    return np.array([[0, value, 0], [0, 0, 1], [0, 1, 0]])


@pytest.mark.parametrize(
    "graph",
    [
        *map(_with, [np.nan, np.inf, -np.inf, 1e-8, -1e-9, 2e-8, -3]),
        _with(1).astype(bool),
        np.ma.masked_array(np.zeros((3, 3)), mask=_with(1) == 0),
        sp.csr_matrix(([0.0, np.nan], ([0, 1], [1, 2])), shape=(3, 3)),
        sp.coo_array(([1.0, -1.0], ([0, 0], [1, 1])), shape=(2, 2)),
        sp.dia_array(([[0.0, 0.0, 1.0]], [1]), shape=(3, 3)),
        sp.lil_array(_with(1)),
        sp.csr_array((0, 0)),
    ],
)
@pytest.mark.parametrize(
    "options", [{}, {"connection": "STRONG"}, {"directed": False, "connection": "strong"}]
)
def test_input_rules_are_scipys(graph, options):
    count, labels = csgraph.connected_components(graph, **options)
    assert connected_components(graph, **options, return_labels=False) == count
    np.testing.assert_array_equal(
        canonical(connected_components(graph, **options)[1]), canonical(labels)
    )


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (np.eye(2), {"connection": "firm", "directed": False}),
        (np.ones((2, 3)), {}),
        (np.ones(3), {}),
        (sp.csr_array((2, 3)), {}),
    ],
)
def test_errors_are_scipys(graph, options):
    for function in (csgraph.connected_components, connected_components):
        with pytest.raises(ValueError):  # noqa: PT011
            function(graph, **options)


def test_signature_is_scipys():
    parameters = inspect.signature(connected_components).parameters.values()
    assert [(p.name, p.default) for p in parameters] == [
        ("csgraph", inspect.Parameter.empty),
        ("directed", True),
        ("connection", "weak"),
        ("return_labels", True),
    ]


@pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning")
@pytest.mark.parametrize("entry", [1j, 1e-12j, 1e-12 + 0j, complex("nan"), complex(0, np.inf), 0j])
def test_complex_entries_are_edges_where_scipy_says_so(entry):
    dense = np.array([[0, entry], [0, 0]])
    expected = csgraph.connected_components(dense)[0]
    assert gpuconn.csgraph.connected_components(dense)[0] == expected


def test_subprocess_scipys_own_spanning_tree_test_passes(tmp_path):
    code = """if True:
        import sys, pytest, gpuconn.csgraph, scipy.sparse.csgraph
        scipy.sparse.csgraph.minimum_spanning_tree = gpuconn.csgraph.minimum_spanning_tree
        from scipy.sparse.csgraph.tests import test_spanning_tree as tests
        assert tests.minimum_spanning_tree.__module__ == "gpuconn.csgraph"
        sys.exit(pytest.main(["-q", "-p", "no:cacheprovider", "--noconftest", tests.__file__]))"""
    assert " passed" in python(code, cwd=tmp_path)


@pytest.mark.parametrize(
    "graph",
    [
        *map(_with, [np.nan, np.inf, 1e-9, -3]),
        _with(1).astype(bool).tolist(),
        np.ma.masked_array(_with(0.0), mask=_with(1) == 0),
        sp.csr_matrix(([0.0, np.nan, np.inf], ([0, 1, 2], [1, 2, 1])), shape=(4, 4)),
        sp.csc_array(([0.0, 2, np.nan], ([0, 0, 2], [1, 1, 1])), shape=(3, 3)),
        sp.coo_array(([3, 3, 5, 1], ([0, 0, 0, 1], [1, 1, 2, 2])), shape=(3, 3)),
        sp.random_array((60, 60), density=0.1, rng=0, format="lil"),
        sp.csr_array((0, 0)),
    ],
)
def test_spanning_trees_are_scipys(graph):
    expected, found = csgraph.minimum_spanning_tree(graph), minimum_spanning_tree(graph)
    assert (type(found), found.dtype, found.nnz) == (type(expected), np.float64, expected.nnz)
    np.testing.assert_array_equal(found.toarray(), expected.toarray())


def test_a_cupy_matrix_gives_a_cupy_tree(cupy):
    import cupyx.scipy.sparse

    graph = sp.random_array((20, 20), density=0.3, rng=0, format="csr")
    found = minimum_spanning_tree(cupyx.scipy.sparse.csr_matrix(sp.csr_matrix(graph))).get()
    np.testing.assert_array_equal(found.toarray(), csgraph.minimum_spanning_tree(graph).toarray())
