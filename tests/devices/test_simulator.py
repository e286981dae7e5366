"""The simulator must be able to fail, and must count what it says it counts."""

import numpy as np
import pytest

import gpuconn

# A grid barrier on the word b[0], for one use.
BARRIER = """__syncthreads();
    if (t == 0) {
        int seen;
        asm volatile("atom.acq_rel.gpu.add.u32 %0, [%1], 1;" : "=r"(seen) : "l"(b) : "memory");
        do asm volatile("ld.acquire.gpu.u32 %0, [%1];" : "=r"(seen) : "l"(b) : "memory");
        while (seen < gridDim.x);
    }
    __syncthreads();"""


def launch(cupy, body, *arguments, blocks=1, threads=64, cooperative=False):
    code = f'extern "C" __global__ void k(int* a, int* b) {{ const int t = threadIdx.x; {body} }}'
    function = cupy.RawModule(code=code).get_function("k").kernel
    function((blocks,), (threads,), arguments, enable_cooperative_groups=cooperative)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("a[t + 1] = t;", "out of bounds"),
        ("a[t - 1] = t;", "out of bounds"),
        ("__shared__ int s[32]; s[t] = t; __syncthreads(); a[t] = s[0];", "out of bounds"),
        ("a[t] = b[t];", "unwritten memory"),
        ("__shared__ int s[64]; if (t) s[t] = t; __syncthreads(); a[t] = s[63 - t];", "unwritten"),
        ("if (t < 32) __syncthreads(); a[t] = 1;", "divergent barrier"),
        ("if (t % 2) __syncthreads(); a[t] = 1;", "divergent barrier"),
        ("if (t % 2) a[t] = __shfl_sync(0xffffffff, t, 1);", "divergent _sync"),
        ("*(int*)((char*)a + a[0] + 1) = 1;", "misaligned"),
        ("a[t] = __sinf(a[t]);", "unknown opcode"),
    ],
)
def test_faults_are_exposed(body, message, cupy, simulator):
    with pytest.raises(simulator.SimulatorError, match=message):
        launch(cupy, body, cupy.zeros(64, np.int32), cupy.empty(64, np.int32))


def test_a_lost_update_shows_and_depends_on_the_seed(cupy, simulator):
    def totals(seed):
        simulator.seed(seed)
        racy, safe = cupy.zeros(1, np.int32), cupy.zeros(1, np.int32)
        launch(
            cupy,
            "if (t == 0) { *(volatile int*)a = *(volatile int*)a + 1; atomicAdd(b, 1); }",
            racy,
            safe,
            blocks=300,
        )
        return racy.item(), safe.item()

    results = [totals(seed) for seed in range(5)]
    assert all(racy < safe == 300 for racy, safe in results)
    assert len(set(results)) > 1
    assert totals(0) == results[0]


@pytest.mark.parametrize(
    ("expression", "rule"),
    [
        ("x / (t - 70) + x % (t + 3)", lambda x, t: int(x / (t - 70)) + int(np.fmod(x, t + 3))),
        ("(x >> 3) ^ (unsigned(x) >> 30)", lambda x, t: (x >> 3) ^ (x % 2**32 >> 30)),
        (
            "__popc(x) + __clz(x)",
            lambda x, t: (x % 2**32).bit_count() + 32 - (x % 2**32).bit_length(),
        ),
        ("(long long)x * x >> 40", lambda x, t: x * x >> 40),
        ("__popc(__ballot_sync(~0u, t % 3 == 0))", lambda x, t: 11),
        ("__shfl_down_sync(~0u, t, 3)", lambda x, t: t + 3 if t % 32 < 29 else t),
        ("__syncthreads_count(t < 40)", lambda x, t: 40),
    ],
)
def test_instructions_compute_what_cuda_does(expression, rule, cupy):
    values = np.random.default_rng(0).integers(-(2**31), 2**31, 64).astype(np.int32)
    results = cupy.empty(64, np.int32)
    launch(cupy, f"const int x = a[t]; b[t] = {expression};", cupy.asarray(values), results)
    assert results.tolist() == [rule(x, t) for t, x in enumerate(values.tolist())]


def test_counts(cupy, simulator):
    array = cupy.zeros(512, np.int32)
    with simulator.count() as counts:
        launch(cupy, "a[8 * t] = 1; atomicExch(b, t);", array, array[1:])
        array.get()
    assert (counts.launches, counts.host_reads, counts.span) == (1, 1, 2)
    assert (counts.sectors, counts.atomics, counts.active_lanes) == (64 + 2, 64, 1.0)
    with simulator.count() as counts:
        launch(
            cupy, "if (t == 0) for (int i = 0; i < 200; ++i) atomicExch(a + i, i);", array, array
        )
    assert counts.span == 200
    assert counts.active_lanes < 0.2


def test_a_vector_access_counts_once(cupy, simulator):
    source, target = cupy.zeros(256, np.int32), cupy.empty(256, np.int32)
    with simulator.count() as counts:
        launch(cupy, "((int4*)b)[t] = ((int4*)a)[t];", source, target)
    assert (counts.span, counts.sectors) == (2, 2 * 256 * 4 // 32)


@pytest.mark.parametrize(("between", "span"), [("", 50), ("__syncthreads();", 80)])
def test_a_barrier_makes_a_block_wait_for_its_slowest_warp(between, span, cupy, simulator):
    steps = "if (t / 32 == {}) for (int i = 0; i < {}; ++i) atomicExch(a + t, i);"
    array = cupy.zeros(64, np.int32)
    with simulator.count() as counts:
        launch(cupy, steps.format(0, 50) + between + steps.format(1, 30), array, array)
    assert counts.span == span


def test_transfers_memory_and_cupys_own_work_are_counted(cupy, simulator):
    with simulator.count() as counts:
        array = cupy.zeros(1024, np.int32)
        copy = array.copy()
        assert (counts.launches, counts.sectors) == (2, 3 * 128)
        array += 1
        assert (counts.launches, counts.sectors) == (3, 5 * 128)
        assert counts.kernels[-1].name.startswith("cupy_add")
        del copy
        assert array[:10].get().tolist() == [1] * 10
    assert (counts.peak_bytes, counts.host_reads, counts.bytes_to_host) == (8192, 1, 40)


def test_a_pinned_buffer_that_is_reused_too_soon_gives_wrong_data(cupy, simulator):
    pinned, array = cupy.cuda.alloc_pinned_memory(4), cupy.empty(1, np.int32)
    np.frombuffer(pinned, np.int32, 1)[0] = 1
    array.data.copy_from_host_async(pinned.ptr, 4)
    np.frombuffer(pinned, np.int32, 1)[0] = 2
    assert array.item() == 2


def test_a_kernel_cannot_use_another_gpus_memory_or_stream(cupy, simulator):
    with cupy.cuda.Device(1):
        elsewhere, stream = cupy.zeros(64, np.int32), cupy.cuda.Stream()
    array = cupy.zeros(64, np.int32)
    with pytest.raises(simulator.SimulatorError, match="another GPU"):
        launch(cupy, "a[t] = 1;", np.uint64(elsewhere.data.ptr), array)
    with pytest.raises(RuntimeError, match="InvalidResourceHandle"):
        array.data.memset_async(0, 4, stream)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_cupys_own_kernels_compute_what_numpy_does(dtype, cupy):
    def results(xp):
        values = xp.asarray(np.array([0, 1.5, -2.25, np.nan, np.inf, 7], dtype))
        whole = xp.arange(3000) % 7
        found = [values * 3 + 1, values % 1, abs(values) > 1, xp.isfinite(values), values != values]
        found += [values[:3].astype(np.int64), whole.astype(dtype) / 4, whole.cumsum(), whole.sum()]
        return [*found, xp.nonzero(whole)[0], xp.sort(whole), xp.unique(whole), whole.argmax()]

    with np.errstate(invalid="ignore"):
        for ours, expected in zip(results(cupy), results(np), strict=True):
            np.testing.assert_array_equal(ours.get(), expected)


def test_a_grid_barrier_needs_a_cooperative_grid_that_is_resident(cupy, simulator):
    def last_block_sees(blocks, cooperative, body=BARRIER):
        a, b = cupy.zeros(2, np.int32), cupy.zeros(1, np.int32)
        code = f"if (t == 0) atomicAdd(a, 1); {body} if (t == 0 && blockIdx.x == 0) a[1] = a[0];"
        launch(cupy, code, a, b, blocks=blocks, threads=512, cooperative=cooperative)
        return a[1].item()

    with simulator.count() as counts:
        assert last_block_sees(400, True) == 400
    assert (counts.barriers, counts.contention) == (1, 400)
    # CuPy would shrink this grid, so the driver is called as CuPy calls it.
    function = cupy.RawModule(code='extern "C" __global__ void k() {}').get_function("k").kernel
    with pytest.raises(RuntimeError, match="COOPERATIVE_LAUNCH_TOO_LARGE"):
        cupy.cuda.driver.launchCooperativeKernel(function.ptr, 401, 1, 1, 512, 1, 1, 0, 0, 0)
    with pytest.raises(simulator.SimulatorError, match="grid barrier in an ordinary launch"):
        last_block_sees(2, False)
    with pytest.raises(simulator.SimulatorError, match="divergent grid barrier"):
        last_block_sees(3, True, f"if (blockIdx.x < 2) {{ {BARRIER} }}")


def test_contention_is_the_most_atomics_on_one_word_of_each_launch(cupy, simulator):
    array = cupy.zeros(64, np.int32)
    with simulator.count() as counts:
        launch(cupy, "atomicMax(a + t / 4, t);", array, array)
        launch(cupy, "atomicMax(a + t % 2, t);", array, array)
    assert (counts.atomics, counts.contention) == (128, 4 + 32)


@pytest.mark.parametrize("fence", ["", "__threadfence();"])
def test_stale_loads_expose_a_kernel_that_trusts_its_cache(fence, cupy, simulator):
    """Each block has looked at a[0], waits for the flag b[0], and then assumes that a[0] is new."""
    body = f"""if (t > 0) return;
        const int before = __ldca(a);
        if (atomicAdd(b + 32, 1) == gridDim.x - 1) a[0] = 7, __threadfence(), atomicExch(b, 1);
        while (*(volatile int*)b == 0) {{}}
        {fence}
        a[32 + blockIdx.x] = __ldca(a) + before;"""

    def all_see_it():
        a, b = cupy.zeros(64, np.int32), cupy.zeros(64, np.int32)
        launch(cupy, body, a, b, blocks=8)
        return a[32:40].tolist() == [7] * 8

    assert all_see_it()
    with simulator.stale_loads():
        assert all_see_it() == bool(fence)


def test_shared_memory_and_registers_have_a_cards_limits(cupy, simulator):
    body = """extern __shared__ int s[]; int held[40];
        for (int k = 0; k < 40; ++k) held[k] = ((volatile int*)a)[k];
        for (int k = 0; k < 40; ++k) ((volatile int*)a)[k] = s[0] = held[39 - k];"""
    function = cupy.RawModule(code=f'extern "C" __global__ void k(int* a) {{ {body} }}')
    function, values = function.get_function("k").kernel, (cupy.zeros(40, np.int32),)
    function((1,), (1,), values, 48 << 10)
    with pytest.raises(cupy.cuda.driver.CUDADriverError, match="INVALID_VALUE"):
        function((1,), (1,), values, (48 << 10) + 4)
    occupancy = cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
    assert occupancy(function.ptr, 256, 0) in (4, 5)  # Threads alone would allow 8.
    assert occupancy(function.ptr, 256, 41 << 10) == 3


def test_float16_converts_as_in_numpy(cupy):
    halves = np.arange(0, 2**16, 7, dtype=np.uint16).view(np.float16)
    np.testing.assert_array_equal(cupy.asarray(halves).astype("f4").get(), halves.astype("f4"))
    singles = np.exp(np.random.default_rng(0).uniform(-20, 11, 3000)).astype(np.float32)
    np.testing.assert_array_equal(cupy.asarray(singles).astype("f2").get(), singles.astype("f2"))
    graph = gpuconn.Graph.from_edges([0, 1, 0], [1, 2, 2], device="cuda")
    weights = cupy.asarray(np.array([3, np.nan, 0.1], np.float16))
    assert gpuconn.spanning_forest(graph, weights).edges.tolist() == [2, 0]
