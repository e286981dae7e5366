"""The simulator must be able to fail, and must offer nothing that CuPy does not."""

import inspect
import json
import re

import numpy as np
import pytest
from support import python


def launch(cupy, body, *arguments, blocks=1, threads=64):
    code = f'extern "C" __global__ void k(int* a, int* b) {{ const int t = threadIdx.x; {body} }}'
    cupy.RawModule(code=code).get_function("k")((blocks,), (threads,), arguments)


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
        ("a[t] = sqrtf(a[t]);", "unknown opcode"),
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


def test_arguments_must_fit_the_entry(cupy, simulator):
    array = cupy.zeros(64, np.int32)
    with pytest.raises(simulator.SimulatorError, match="takes 2 arguments, not 1"):
        launch(cupy, "a[t] = 1;", array)
    with pytest.raises(simulator.SimulatorError, match="argument 1 has 4 bytes, not 8"):
        launch(cupy, "a[t] = 1;", array, np.int32(0))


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


def test_an_empty_compiler_log_is_not_written_into_a_shared_object(simulator):
    from cupy.cuda.compiler import compile_with_nvrtc

    assert compile_with_nvrtc("", (), "compute_80")[1] == "\0"
    assert b" "[0] == 32


def test_arrays_are_strict(cupy):
    array = cupy.arange(3)
    with pytest.raises(TypeError):
        np.asarray(array)
    with pytest.raises(TypeError):
        array + np.arange(3)
    assert array[cupy.asarray([4])].tolist() == [1]
    assert array.sum().shape == ()


def _offered(owner, path):
    """Each public name, with its parameters if it is a Python function."""
    for name, value in vars(owner).items():
        is_ours = getattr(value, "__module__", None) or getattr(value, "__name__", "cupy")
        if name.startswith("_") or name in ("simulator", "cupy") or not is_ours.startswith("cupy"):
            continue
        parameters = (
            inspect.signature(value).parameters.values() if inspect.isfunction(value) else []
        )
        yield (
            f"{path}.{name}",
            [(p.name, p.kind == p.KEYWORD_ONLY) for p in parameters if p.kind != p.VAR_POSITIONAL],
        )


def test_every_name_and_signature_is_cupys(cupy, simulator):
    import cupyx.scipy.sparse

    paths = [
        "cupy",
        "cupy.ndarray",
        "cupy.RawModule",
        "cupy.cuda",
        "cupy.cuda.runtime",
        "cupy.cuda.Device",
        "cupy.cuda.Stream",
        "cupy.cuda.memory.MemoryPool",
        "cupyx.scipy.sparse",
    ]
    modules = {"cupy": cupy, "cupyx": cupyx}
    offered = {name: args for path in paths for name, args in _offered(eval(path, modules), path)}
    code = f"""if True:
        import cupy, cupyx.scipy.sparse, inspect, json
        def describe(value):
            try:
                return str(inspect.signature(value))
            except (TypeError, ValueError):  # Cython puts the signature in the docstring.
                return (value.__doc__ or "").partition("\\n")[0]
        print(json.dumps({{name: describe(eval(name)) for name in {list(offered)}}}))"""
    real = json.loads(python(code))
    assert len(offered) > 70
    for name, parameters in offered.items():
        theirs = [
            word
            for word in re.findall(r"(\w+)(?:=[^,]*|: [^,]*)?[,)]", real[name])
            if word != "self"
        ]
        positional = [word for word, is_keyword in parameters if not is_keyword and word != "self"]
        assert theirs[: len(positional)] == positional, (name, real[name])
        assert all(word in theirs for word, is_keyword in parameters if is_keyword), name
