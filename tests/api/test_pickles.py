import copy
import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from support import ROOT, host, python

import gpuconn

VERSION_1 = Path(__file__).with_name("pickles") / "version_1.pickle"
RELEASED = ROOT.parent / "shared" / "released" / "objects.pickle"


def objects_on(device):
    graph = gpuconn.Graph.from_named_edges([5, 7, 9, 9], [7, 9, 5, 2], device=device)
    sets = gpuconn.DisjointSets(60, device=device)
    sets.add_edges(np.arange(40), np.arange(40) + 2)
    return {
        "graph": graph,
        "components": gpuconn.strongly_connected_components(graph),
        "blocks": gpuconn.biconnected_components(graph),
        "condensation": gpuconn.condensation(graph),
        "sets": sets,
    }


def contents(graph, components, blocks, condensation, sets):
    """The values, and the kinds of array that hold them."""
    sets.add_edges([58], [59])
    arrays = [graph.names, graph.indptr, gpuconn.bridges(graph), components.labels]
    arrays += [components.sizes, blocks.edges, blocks.labels, blocks.sizes, condensation.order]
    arrays += [condensation.graph.indices, condensation.components.labels, sets.components().labels]
    values = [components.count, components.stats, blocks.count, blocks.stats, sets.num_vertices]
    values += [(array.dtype, host(array).tolist()) for array in arrays]
    return values, [isinstance(array, np.ndarray) for array in arrays]


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_every_class_comes_back_whole_on_its_device(protocol, device):
    objects = objects_on(device)
    loaded = pickle.loads(pickle.dumps(objects, protocol))
    assert contents(**loaded) == contents(**objects)
    assert loaded["graph"].device == objects["graph"].device


def test_pickles_hold_public_names_and_a_version(device):
    for value in [*objects_on(device).values(), gpuconn.read, gpuconn.bridges]:
        operations = pickletools.genops(pickle.dumps(value, 2))
        modules = {text.split()[0] for op, text, _ in operations if op.name == "GLOBAL"}
        assert {name for name in modules if name.startswith(("gpuconn", "cupy"))} == {"gpuconn"}
        assert callable(value) or value.__getstate__()["version"] == 3


def test_a_newer_version_is_refused():
    for value in objects_on("cpu").values():
        with pytest.raises(ValueError, match=r"format version 4.*upgrade gpuconn"):
            value.__setstate__(value.__getstate__() | {"version": 4})


def test_caches_are_left_out():
    graph = gpuconn.Graph.from_matrix(scipy.sparse.csc_array(np.tri(30, k=-1)))
    result = gpuconn.connected_components(graph)
    before = pickle.dumps([graph, result])
    filled = graph.indices, result.members(0), gpuconn.connected_components(graph, "hybrid")
    assert len(pickle.dumps([graph, result])) == len(before)
    np.testing.assert_array_equal(pickle.loads(before)[0].indices, filled[0])


def test_text_names_and_kinds_of_graph_are_kept(device):
    graph = gpuconn.Graph.from_named_edges(
        ["a", "a"], ["b", "b"], directed=False, multigraph=True, device=device
    )
    graph.version = "the user's own"
    loaded = pickle.loads(pickle.dumps(graph))
    assert (loaded.names.tolist(), loaded.directed, loaded.multigraph) == (["a", "b"], False, True)
    assert (len(gpuconn.bridges(loaded)), loaded.version) == (0, "the user's own")


def test_copied_sets_are_apart_and_unused_ones_have_no_device_yet(cupy):
    sets = copy.copy(gpuconn.DisjointSets(3))
    sets.add_edges(cupy.asarray([0]), cupy.asarray([1]))
    copy.copy(sets).add_edges([1], [2])
    assert sets.components().labels.get().tolist() == [0, 0, 1]


def test_subprocess_without_a_gpu_loads_what_was_on_one(cupy, tmp_path):
    objects = objects_on("cuda")
    (tmp_path / "saved").write_bytes(pickle.dumps(objects))
    code = """if True:
        import pathlib, pickle, sys
        sys.modules["cupy"] = None
        path = pathlib.Path("saved")
        path.write_bytes(pickle.dumps(pickle.loads(path.read_bytes())))"""
    python(code, cwd=tmp_path)
    loaded = pickle.loads((tmp_path / "saved").read_bytes())
    assert contents(**loaded) == (contents(**objects)[0], [True] * 12)


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_version_1_loads(protocol):
    loaded = pickle.loads(pickle.loads(VERSION_1.read_bytes())[protocol])
    for named, by_columns, multigraph, components, dag in loaded, copy.deepcopy(loaded):
        assert (named.names.tolist(), named.title) == (["w", "x", "y", "z"], "kept")
        assert gpuconn.strongly_connected_components(named, "ispan").labels.tolist() == [0, 1, 1, 2]
        assert (by_columns.indptr.tolist(), by_columns.indices.tolist()) == (
            [0, 0, 1, 3],
            [0, 0, 1],
        )
        assert multigraph.names[gpuconn.bridges(multigraph)].tolist() == [[-4, 9]]
        assert not multigraph.directed
        assert (components.count, components.members(1).tolist()) == (3, [1, 2])
        assert (components.sizes.tolist(), components.stats.method) == ([1, 2, 1], "ispan")
        assert (dag.order.tolist(), dag.graph.num_edges, dag.components.count) == ([1, 2, 0], 2, 3)


def test_subprocess_loads_version_1_before_any_import():
    code = f"""if True:
        import pickle
        print(pickle.loads(pickle.load(open({str(VERSION_1)!r}, "rb"))[5])[0])"""
    assert python(code) == "<Graph: 4 vertices, 4 directed edges, on cpu>\n"


@pytest.mark.skipif(not RELEASED.exists(), reason="no folder of released files")
def test_the_released_sample_loads():
    loaded = pickle.loads(RELEASED.read_bytes())
    assert loaded["graph"].names.tolist() == ["a", "b", "c"]
    assert loaded["components"].labels.tolist() == [0, 0, 1]
    assert loaded["condensation"].order.tolist() == [0, 1]
