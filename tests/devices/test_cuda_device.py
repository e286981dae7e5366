import numpy as np
import pytest
from support import HAS_GPU, matrix, numba_view, shape_edges

import gpuconn
from gpuconn._algorithms.wcc.auto import components
from gpuconn._devices import Run
from gpuconn._devices.arrays import move
from gpuconn._devices.choice import gpu
from gpuconn._devices.cuda import CudaDevice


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


class Tensor(ByDlpack):
    """What PyTorch's tensors show: DLPack, a dtype that is not NumPy's, and no buffer."""

    dtype, ndim = "torch.int64", 1

    def __init__(self, array):
        super().__init__(array)
        self.shape = array.shape

    def __len__(self):
        return self.shape[0]


def test_tensors_of_another_library_in_and_out():
    ends = list(map(Tensor, np.array([[0, 2], [3, 4]]).T))
    result = gpuconn.connected_components(gpuconn.Graph.from_edges(*ends))
    assert np.from_dlpack(ByDlpack(result.labels)).tolist() == [0, 1, 0, 2, 2]
    assert gpuconn.cluster_pairs(dict(zip("uv", ends, strict=True)))["cluster"].tolist() == [
        0,
        0,
        3,
        3,
    ]
    assert gpuconn.Graph.from_named_edges(*ends).names.tolist() == [0, 2, 3, 4]


def test_numba_device_arrays_go_in_without_a_copy(cupy):
    pytest.importorskip("numba.cuda")
    offsets, targets = cupy.asarray([0, 1, 2, 2]), cupy.asarray(np.array([1, 0], np.int32))
    graph = gpuconn.Graph.from_csr(numba_view(offsets), numba_view(targets))
    assert graph.indices.data.ptr == targets.data.ptr
    assert gpuconn.strongly_connected_components(graph).labels.tolist() == [0, 0, 1]


@pytest.mark.skipif(not HAS_GPU, reason="Numba allocates and copies only through a real driver")
def test_numba_device_arrays_in_and_out():
    numba_cuda = pytest.importorskip("numba.cuda")
    ends = [numba_cuda.to_device(np.array(ids)) for ids in ([0, 3], [2, 4])]
    labels = gpuconn.connected_components(gpuconn.Graph.from_edges(*ends)).labels
    assert numba_cuda.as_cuda_array(labels).copy_to_host().tolist() == [0, 1, 0, 2, 2]


@pytest.mark.parametrize("piece_bytes", [64, 1 << 20])
def test_uploads_go_in_pieces_through_two_pinned_buffers(piece_bytes, cupy, simulator, monkeypatch):
    monkeypatch.setattr("gpuconn._devices.cuda._UPLOAD_PIECE_BYTES", piece_bytes)
    values = np.arange(5 * piece_bytes // 8 + 6).reshape(-1, 2)
    cupy.get_default_pinned_memory_pool().free_all_blocks()
    for given in (values, values.astype(">i4")[:, 1], values.T, values[:0]):
        with simulator.count() as counts:
            uploaded = move(given, gpu())
        np.testing.assert_array_equal(uploaded.get(), given)
        assert counts.pinned_bytes <= 2 * max(piece_bytes, 512)


@pytest.mark.parametrize("dtype", ["i8", "u8", ">i8"])
def test_wide_ids_are_narrowed_before_they_are_sent(dtype, cupy, simulator, monkeypatch):
    monkeypatch.setattr("gpuconn._devices.cuda._UPLOAD_PIECE_BYTES", 100_000)
    indices = (np.arange(60_000) % 3).astype(dtype)
    with simulator.count() as counts:
        graph = gpuconn.Graph.from_csr([0, 0, 0, indices.size], indices, device="cuda")
    assert counts.peak_bytes < 5 * indices.size
    np.testing.assert_array_equal(graph.indices.get(), indices)
    indices[40_000] = 2**32 + 1
    with pytest.raises(ValueError, match=r"dst\[40000\] = 4294967297 is out of range"):
        gpuconn.Graph.from_edges(np.zeros_like(indices), indices, device="cuda")


@pytest.mark.parametrize("count", [2, 255, 256, 257, 70_001])
def test_prefix_sums_and_fills(count, cupy):
    values = np.random.default_rng(count).integers(1 << 40, size=count)
    with Run(gpu()) as device_run:
        sums = cupy.asarray(values)
        device_run.accumulate(sums)
        np.testing.assert_array_equal(sums.get(), values.cumsum())
        for value, dtype in ((-1, "i4"), (7, "i4"), (2**32 - 2, "u4"), (-(2**63), "i8"), (0, "i8")):
            assert set(device_run.full(count, value, dtype).tolist()) == {value}


def test_an_array_on_another_gpu_is_not_launched_on(cupy, simulator):
    with cupy.cuda.Device(1):
        elsewhere = cupy.empty(4, np.int32)
    with Run(gpu(0)) as device_run, pytest.raises(TypeError, match="cuda:1 was passed to cuda:0"):
        device_run.launch("fill_range", 4, elsewhere, 4, 0)


def test_the_grid_follows_the_card_and_the_kernels_occupancy(simulator, monkeypatch):
    from cuda_simulator.driver import CARD

    monkeypatch.setitem(CARD, "multiProcessorCount", 3)
    monkeypatch.setitem(CARD, "maxThreadsPerMultiProcessor", 1536)
    monkeypatch.setitem(CARD, "sharedMemPerMultiprocessor", 64 << 10)
    graph, card = shape_edges("random", 6000).graph(), CudaDevice(0)
    with simulator.count() as counts, Run(card) as device_run:
        components(device_run, graph._moved(card)._edges.stored)
    blocks = {kernel.name: kernel.blocks for kernel in counts.kernels}
    assert (blocks["seed_parents"], blocks["link_other_edges"]) == (3 * 6, 3 * 6)
    monkeypatch.setitem(CARD, "sharedMemPerMultiprocessor", 35 << 10)  # Under four staging areas.
    with simulator.count() as counts, Run(card := CudaDevice(0)) as device_run:
        components(device_run, graph._moved(card)._edges.stored)
    assert {kernel.name: kernel.blocks for kernel in counts.kernels}["link_other_edges"] == 3 * 3
