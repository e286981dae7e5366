"""What a real card does to a call: it runs out of memory, refuses a launch, or is small."""

import numpy as np
import pytest
from support import check_components, python, shape_edges

import gpuconn
from gpuconn._devices import choice, pricing

ALLOCATING_CALLS = ["moduleLoadData", "moduleGetFunction", "hostAlloc"]
OUT_OF_MEMORY = 2


@pytest.fixture
def graph(cupy):
    cupy.get_default_pinned_memory_pool().free_all_blocks()
    return shape_edges("road", 400).graph()


@pytest.mark.parametrize("call", ALLOCATING_CALLS)
def test_the_pools_are_freed_and_the_call_is_tried_again(call, graph, fresh_gpu, cupy):
    cupy.empty(10**8, np.uint8)  # Which leaves its block in the pool.
    fresh_gpu.failures[call] += [OUT_OF_MEMORY] * (2 if call == "hostAlloc" else 1)
    found = gpuconn.connected_components(graph, device="cuda")
    assert (found.count, fresh_gpu.failures[call]) == (
        gpuconn.connected_components(graph).count,
        [],
    )
    assert cupy.get_default_memory_pool().free_bytes() < 10**8


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("call", ALLOCATING_CALLS)
def test_lasting_lack_of_memory_is_an_error_that_auto_survives(
    call, is_open, graph, fresh_gpu, monkeypatch
):
    if is_open:
        choice.gpu()
    monkeypatch.setattr(pricing, "seconds_saved", lambda problem, work: 100)
    fresh_gpu.failures[call] += [OUT_OF_MEMORY] * 100
    with pytest.raises(MemoryError, match=r"^out of memory on cuda:0: there is no room.*'auto'"):
        gpuconn.connected_components(graph, device="cuda")
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cpu"
    fresh_gpu.failures.clear()
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cuda:0"


@pytest.mark.parametrize("status", [720, 801])
def test_a_refused_cooperative_launch_goes_on_by_steps(status, fresh_gpu, simulator):
    fresh_gpu.failures["launchCooperativeKernel"] += [status] * 2
    with simulator.count() as counts:
        check_components(shape_edges("mesh", 1000), "strong", "auto", "cuda")
    assert (counts.barriers, fresh_gpu.failures["launchCooperativeKernel"]) == (0, [status])


def test_another_failure_of_a_launch_is_not_hidden(fresh_gpu, cupy):
    fresh_gpu.failures["launchCooperativeKernel"].append(700)
    with pytest.raises(cupy.cuda.driver.CUDADriverError):
        check_components(shape_edges("mesh", 1000), "strong", "auto", "cuda")


def test_a_small_card_gets_a_small_budget(fresh_gpu, monkeypatch):
    budgets = {}
    for count in (4, 128):
        monkeypatch.setitem(fresh_gpu.CARD, "multiProcessorCount", count)
        choice._opened.clear()
        device = choice.gpu()

        def record(kernel, function, arguments, pack=device._pack, count=count):
            if kernel.name == "reach_by_levels":
                budgets[count] = arguments[0].budget
            return pack(kernel, function, arguments)

        monkeypatch.setattr(device, "_pack", record)
        check_components(shape_edges("ring", 50), "strong", "auto", "cuda")
    assert budgets == {4: 2**26, 128: 2**31}


def test_a_tensor_on_the_second_gpu_makes_no_context_on_the_first(simulator):
    code = """if True:
        import concurrent.futures, sys, cupy, gpuconn
        cupy.cuda.runtime.setDevice(1)
        ends = cupy.arange(3, dtype="i4")
        class Tensor:
            __dlpack__, __dlpack_device__ = ends.__dlpack__, ends.__dlpack_device__
        with concurrent.futures.ThreadPoolExecutor() as pool:
            graph = pool.submit(gpuconn.Graph.from_edges, Tensor(), Tensor()).result()
        print(graph.device, sys.modules["cuda_simulator"].driver.contexts)"""
    assert python(code, simulated=True) == "cuda:1 {1}\n"
