import re

import numpy as np
import pytest
from support import HAS_GPU, matrix, python, run, shape_edges

import gpuconn
from gpuconn._devices import cuda
from gpuconn._devices.signatures import KERNEL_DIR


@pytest.mark.parametrize("architecture", ["sm_75", "sm_80", "sm_90", "sm_120"])
@pytest.mark.parametrize("path", sorted(KERNEL_DIR.glob("*/*.cu")), ids=lambda path: path.stem)
def test_every_kernel_compiles_without_spilling(path, architecture, simulator):
    from cupy.cuda.compiler import compile_with_nvrtc

    options = (*cuda.OPTIONS, "--ptxas-options=-v")
    cubin, log = compile_with_nvrtc(cuda.source_of(path), options, architecture)
    assert cubin.startswith(b"\x7fELF")
    frames = re.findall(r"(\d+) bytes stack frame, (\d+) bytes spill stores", log)
    assert frames == [("0", "0")] * path.read_text().count("__global__")


def test_expansion_keeps_its_lanes_busy_on_a_kronecker_graph(simulator):
    graph = shape_edges("kron", 30_000).graph().to("cuda")
    with simulator.count() as counts:
        gpuconn.strongly_connected_components(graph, "ispan")
        gpuconn.strongly_connected_components(graph)
    for name in ("bfs_top_down", "push_forward"):
        assert (
            simulator.lane_use([kernel for kernel in counts.kernels if kernel.name == name]) >= 0.7
        )


def test_a_hub_is_not_walked_by_one_thread(simulator):
    leaves = 10**6
    graph = gpuconn.Graph.from_csr([0, leaves, leaves], np.ones(leaves, np.int32), device="cuda")
    with simulator.count() as counts:
        assert gpuconn.strongly_connected_components(graph, "partition").count == 2
    assert leaves / 256 <= max(kernel.span for kernel in counts.kernels) < leaves / 32


@pytest.mark.parametrize("shape", ["kron", "kmers", "ring", "star_both", "ascending"])
def test_work_stays_within_the_budgets(shape, simulator):
    """`make bench` checks every shape, at the size that the budgets are stated for."""
    from bench.counts import BUDGETS, budget_name, count_work

    stored = shape_edges(shape, 20_000).graph()
    for problem in ("strong", "weak", "blocks"):
        work = count_work(problem, stored)
        limits = BUDGETS[budget_name(problem, shape)]
        assert all(work[key] <= limit for key, limit in limits.items()), (problem, work)
        assert work["on host"] == 0


def test_device_input_stays_on_the_device(cupy, simulator):
    n, sources, targets = shape_edges("rmat", 4000)
    with simulator.count() as counts:
        graph = gpuconn.Graph.from_named_edges(
            cupy.asarray(sources) << 8, cupy.asarray(targets) << 8
        )
        result = gpuconn.strongly_connected_components(graph)
        outputs = [graph.names, result.labels, result.sizes, gpuconn.bridges(graph)]
    assert all(isinstance(output, cupy.ndarray) for output in outputs)
    assert counts.bytes_to_host < n // 4
    assert 0 < result.stats.launches < counts.launches


class ByInterface:
    """Offers only __cuda_array_interface__, as Numba's device arrays do."""

    def __init__(self, array):
        self._array = array
        self.__cuda_array_interface__ = array.__cuda_array_interface__


class ByDlpack:
    def __init__(self, array):
        self._array, self.streams = array, []

    def __dlpack_device__(self):
        return self._array.__dlpack_device__()

    def __dlpack__(self, **options):
        self.streams.append(options.get("stream"))
        return self._array.__dlpack__(**options)


@pytest.mark.parametrize("wrap", [lambda array: array, ByInterface, ByDlpack])
def test_strided_views_on_another_stream(wrap, cupy):
    with cupy.cuda.Stream(non_blocking=True):
        ends = cupy.asarray(np.array([[0, 2], [3, 4]])).T
        labels = gpuconn.connected_components(
            gpuconn.Graph.from_edges(wrap(ends[0]), wrap(ends[1]))
        ).labels
    assert isinstance(labels, cupy.ndarray)
    assert labels.tolist() == [0, 1, 0, 2, 2]


def test_work_goes_to_the_callers_stream(cupy, simulator):
    producer = ByDlpack(cupy.asarray([0, 1]))
    with cupy.cuda.Stream() as stream, simulator.count() as counts:
        gpuconn.bridges(gpuconn.Graph.from_edges(producer, cupy.asarray([1, 2])))
    assert {kernel.stream for kernel in counts.kernels} == set(producer.streams) == {stream.ptr}


@pytest.mark.parametrize("wrap", [lambda array: array, ByInterface, ByDlpack])
def test_work_stays_on_the_second_gpu(wrap, cupy):
    if cupy.cuda.runtime.getDeviceCount() < 2:
        pytest.skip("needs two GPUs")
    with cupy.cuda.Device(1):
        ends = cupy.asarray([0]), cupy.asarray([1])
    graph = gpuconn.Graph.from_edges(*map(wrap, ends), 3)
    result = gpuconn.connected_components(graph)
    arrays = [
        result.labels,
        result.sizes,
        result.members(0),
        gpuconn.biconnected_components(graph).edges,
    ]
    assert [array.device.id for array in arrays] == [1] * 4
    assert (result.labels.tolist(), result.stats.device, cupy.cuda.Device().id) == (
        [0, 0, 1],
        "cuda:1",
        0,
    )
    assert result.to("cuda:0").labels.device.id == 0
    with pytest.raises(ValueError, match="src is on cuda:1 and dst is on cuda:0"):
        gpuconn.Graph.from_edges(ends[0], cupy.asarray([1]))


def test_arrays_on_different_devices_are_refused(cupy):
    with pytest.raises(ValueError, match="indptr is on cpu and indices is on cuda:0"):
        gpuconn.Graph.from_csr([0, 1], cupy.asarray([0]))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dense"])
def test_cupy_matrices(layout, cupy):
    import cupyx.scipy.sparse

    edges = matrix(4, [2, 0, 3, 3], [0, 3, 0, 1])
    convert = getattr(cupyx.scipy.sparse, f"{layout}_matrix", lambda a: cupy.asarray(a.toarray()))
    assert gpuconn.strongly_connected_components(convert(edges)).labels.get().tolist() == [
        0,
        1,
        2,
        0,
    ]
    count, labels = gpuconn.csgraph.connected_components(convert(edges), connection="strong")
    assert (count, labels.get().tolist()) == (3, [1, 0, 2, 1])


def test_host_dlpack():
    ends = np.array([[0, 2], [3, 4]]).T
    graph = gpuconn.Graph.from_edges(ByDlpack(ends[0]), ByDlpack(ends[1]))
    assert gpuconn.connected_components(graph).labels.tolist() == [0, 1, 0, 2, 2]


def test_pytorch_tensors_in_and_out():
    torch = pytest.importorskip("torch")
    ends = torch.tensor([[0, 2], [3, 4]]).T
    result = gpuconn.connected_components(gpuconn.Graph.from_edges(*ends))
    assert torch.from_dlpack(result.labels).tolist() == [0, 1, 0, 2, 2]
    assert gpuconn.Graph.from_named_edges(*ends).names.tolist() == [0, 2, 3, 4]


@pytest.mark.skipif(not HAS_GPU, reason="Numba's device arrays need a driver")
def test_numba_device_arrays_in_and_out():
    numba_cuda = pytest.importorskip("numba.cuda")
    ends = [numba_cuda.to_device(np.array(ids)) for ids in ([0, 3], [2, 4])]
    labels = gpuconn.connected_components(gpuconn.Graph.from_edges(*ends)).labels
    assert numba_cuda.as_cuda_array(labels).copy_to_host().tolist() == [0, 1, 0, 2, 2]


def test_auto_takes_the_gpu_for_large_graphs_until_its_memory_runs_out(cupy, monkeypatch):
    graph, pool = shape_edges("road", 2500).graph(), cupy.get_default_memory_pool()
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cpu"
    monkeypatch.setattr("gpuconn._devices.choice.MIN_GPU_WORK", 1000)
    pool.free_all_blocks()
    pool.set_limit(size=pool.used_bytes() + 30_000)
    try:
        assert gpuconn.connected_components(graph, device="auto").stats.device == "cpu"
        with pytest.raises(MemoryError, match="out of memory on cuda:0"):
            gpuconn.connected_components(graph, device="cuda")
    finally:
        pool.set_limit(size=0)
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cuda:0"


def test_a_missing_gpu_is_explained():
    with pytest.raises(RuntimeError, match="there is no cuda:99"):
        gpuconn.Graph.from_edges([0], [1], device="cuda:99")
    assert (
        "no usable GPU: CuPy finds no NVIDIA driver or device"
        in run("gpuconn", "devices", env={"CUDA_VISIBLE_DEVICES": ""}).stdout
    )
    code = "import sys; sys.modules['cupy'] = None; from gpuconn._cli import cli; cli(['devices'])"
    assert "install gpuconn's cuda12 or cuda13 extra" in python(code)
