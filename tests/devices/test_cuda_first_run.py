"""What a first run on a GPU depends on: compiling, the cache, old cards and the self-check."""

import json
import sys

import pytest
from support import ROOT, python, run, shape_edges

import gpuconn
from bench import occupancy
from gpuconn._algorithms import PROBLEMS
from gpuconn._cli import self_bench
from gpuconn._cli.self_check import check_device
from gpuconn._devices import choice, compiler, cuda, driver, pricing, signatures
from gpuconn._devices.signatures import KERNEL_DIR


def let_a_gpu_save(seconds, monkeypatch):
    monkeypatch.setattr(pricing, "seconds_saved", lambda problem, work: seconds)


@pytest.mark.parametrize("path", sorted(KERNEL_DIR.rglob("*.cu")), ids=lambda path: path.stem)
def test_every_kernel_fills_a_multiprocessor_without_spilling(path, cupy):
    """`make bench` has all five architectures. These two leave a kernel the least room."""
    for architecture in (90, 120):
        usages = occupancy.usage_of(str(path), architecture)
        assert len(usages) == path.read_text().count("__global__")
        for name, usage in usages.items():
            percent = occupancy.percent_occupied(usage, architecture)
            assert (usage.spilled_bytes, percent >= 75) == (0, True), (name, architecture, usage)


@pytest.mark.parametrize("unit", PROBLEMS["strong"].units, ids=str)
def test_the_oldest_architecture_compiles(unit, cupy):
    oldest = cuda.OLDEST_ARCHITECTURE[cupy.cuda.nvrtc.getVersion()[0]]
    cubin, _ = compiler.compile_with_nvrtc(compiler.source_of(unit), f"sm_{oldest}")
    assert cubin.startswith(b"\x7fELF")


def test_an_empty_compiler_log_is_not_written_into_a_shared_object(cupy):
    assert compiler.compile_with_nvrtc("", "compute_80")[1] == ""
    assert b" "[0] == 32


def test_the_self_check_launches_every_kernel_and_fills_the_card(simulator):
    with simulator.count() as counts:
        assert check_device("cuda:0")[1] == []
    kernels = map(signatures.kernel, signatures._declarations())
    assert {k.name for k in counts.kernels} == {k.name for k in kernels if k.path.suffix == ".cu"}
    filled = {k.name for k in counts.kernels if k.blocks * 256 == choice.gpu().resident_threads}
    assert {"link_sampled_edges", "unite_mutual_pairs", "unite_tree_edges"} <= filled


def test_the_self_check_reports_versions_and_each_failure(fresh_gpu, monkeypatch, capsys):
    from gpuconn._cli import cli

    monkeypatch.setitem(fresh_gpu.CARD, "multiProcessorCount", 1)
    monkeypatch.setattr(fresh_gpu, "DEVICES", 1)
    monkeypatch.setattr("gpuconn._api.bridges", lambda graph: graph.indices)
    assert cli(["devices", "--check", "--json"], standalone_mode=False) == 2
    report = json.loads(capsys.readouterr().out)
    assert (report["devices"][1]["detail"], report["devices"][1]["capability"]) == (
        "simulated",
        "8.0",
    )
    assert report["devices"][1]["failed"] == [
        "bridges, on wheels: wrong answer",
        "bridges, on wheels, without cooperative launch: wrong answer",
    ]
    assert report["versions"]["driver"] == "for CUDA 13.0"
    assert report["versions"].keys() >= {"gpuconn", "cupy", "nvrtc", "python"}


@pytest.mark.parametrize(
    ("connection", "solve"),
    [
        ("weak", gpuconn.connected_components),
        ("strong", gpuconn.strongly_connected_components),
        ("biconnected", gpuconn.articulation_points),
        ("two-edge", gpuconn.two_edge_connected_components),
    ],
)
def test_a_call_compiles_together_just_the_files_that_it_needs(connection, solve, simulator):
    graphs = [shape_edges(shape, 4000).graph().to("cuda") for shape in ("rmat", "mesh")]
    with simulator.count() as counts:
        list(map(solve, graphs))
    files = {signatures.kernel(kernel.name).file for kernel in counts.kernels}
    assert files == {file for unit in PROBLEMS[connection].units for file in unit}


def test_auto_counts_a_compile_that_is_not_cached(fresh_gpu, monkeypatch, tmp_path):
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path))
    let_a_gpu_save(pricing.CONTEXT_SECONDS + 0.01, monkeypatch)
    graph = shape_edges("road", 2500).graph()
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cpu"
    gpuconn.connected_components(graph, device="cuda")
    choice._opened.clear()
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cuda:0"
    let_a_gpu_save(0.01, monkeypatch)  # Which is enough, now that it is warm.
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cuda:0"
    assert gpuconn.strongly_connected_components(graph, device="auto").stats.device == "cpu"


def test_auto_imports_cupy_only_for_a_job_that_outlasts_the_import(simulator):
    code = """if True:
        import sys, numpy as np, gpuconn
        from gpuconn._algorithms import PROBLEMS
        from gpuconn._devices.choice import is_gpu_worthwhile
        offsets, targets = np.arange(10**6 + 1) * 30, np.zeros(30 * 10**6, np.int32)
        graph = gpuconn.Graph.from_csr(offsets, targets, device="auto")
        print(gpuconn.connected_components(graph, device="auto").count, "cupy" in sys.modules)
        print([is_gpu_worthwhile(3 * 10**8, PROBLEMS[name]) for name in ("weak", "biconnected")])"""
    printed = python(code, simulated=True, env={"GPUCONN_THREADS": "2"})
    assert printed == "1 False\n[False, True]\n"


def test_work_on_one_gpu_makes_no_context_on_another(simulator):
    code = """if True:
        import concurrent.futures, sys, gpuconn
        from gpuconn._cli import cli
        cli(["scc", sys.argv[1], "--device", "cuda:1", "--json"], standalone_mode=False)
        graph = gpuconn.Graph.from_edges([0, 1], [1, 0], 3, device="cuda:1")
        with concurrent.futures.ThreadPoolExecutor() as pool:
            pool.submit(lambda: gpuconn.biconnected_components(graph).to("cpu")).result()
        print(sys.modules["cuda_simulator"].driver.contexts)"""
    done = run(sys.executable, "-c", code, ROOT / "examples" / "flights.csv", simulated=True)
    assert done.stdout.endswith("{1}\n"), done.stderr


def test_the_nvrtc_that_matches_cupy_is_loaded_first(monkeypatch, tmp_path):
    for folder, major in (("cu13", 13), ("cuda_nvrtc", 12)):
        (tmp_path / "nvidia" / folder / "lib").mkdir(parents=True)
        (tmp_path / "nvidia" / folder / "lib" / f"libnvrtc.so.{major}").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "nvidia", raising=False)
    loaded = []
    monkeypatch.setattr(driver.ctypes, "CDLL", loaded.append)
    driver._preload_nvrtc(12)
    assert loaded == [str(tmp_path / "nvidia/cuda_nvrtc/lib/libnvrtc.so.12")]


def test_an_nvrtc_that_is_newer_than_the_driver_is_refused_by_name(fresh_gpu, monkeypatch):
    monkeypatch.setitem(fresh_gpu.VERSIONS, "driver", 12040)
    monkeypatch.setitem(fresh_gpu.VERSIONS, "runtime", 12090)
    with pytest.raises(RuntimeError, match=r"NVRTC 13\.\d+ .* 12\.4.* nvidia-cuda-nvrtc-cu12"):
        gpuconn.Graph.from_edges([0], [1], device="cuda")


def test_the_benchmark_times_both_devices_and_reports_a_difference(fresh_gpu, monkeypatch, command):
    monkeypatch.setattr(fresh_gpu, "DEVICES", 1)
    monkeypatch.setattr(self_bench, "_VERTICES", 400)
    done = command("devices", "--bench", "--json")
    rows = json.loads(done.stdout)["timings"]
    assert (done.returncode, len(rows), {row["agrees"] for row in rows}) == (0, 32, {True})
    assert all((row["upload_ms"] > 0) == (row["device"] == "cuda:0") for row in rows)
    monkeypatch.setattr(self_bench, "_PROBLEMS", {"cc": lambda g: g.indices + len(g.device)})
    done = command("devices", "--bench")
    assert (done.returncode, done.stdout.count("DIFFERS")) == (2, 4)


def test_a_damaged_cache_is_compiled_again_even_without_cuda_python(
    fresh_gpu, monkeypatch, tmp_path
):
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path))
    choice.gpu()
    (stored,) = tmp_path.iterdir()
    stored.write_bytes(stored.read_bytes()[:500])
    choice._opened.clear()
    monkeypatch.setitem(sys.modules, "cuda.bindings", None)
    with pytest.raises(ValueError, match=r"indices\[0\] = 5"):
        gpuconn.Graph.from_csr([0, 1], [5], device="cuda")
    assert stored.stat().st_size > 500


def test_an_old_card_or_driver_is_refused_by_name(fresh_gpu, monkeypatch):
    let_a_gpu_save(100, monkeypatch)
    for key, value in {"name": b"Tesla P100", "major": 6}.items():
        monkeypatch.setitem(fresh_gpu.CARD, key, value)
    with pytest.raises(RuntimeError, match=r"Tesla P100 has compute capability 6\.0.* needs 7\.5"):
        gpuconn.Graph.from_edges([0], [1], device="cuda")
    monkeypatch.setitem(fresh_gpu.VERSIONS, "driver", 12040)
    with pytest.raises(RuntimeError, match=r"for CUDA 12\.4.* needs driver 580 .* cuda12 extra"):
        gpuconn.Graph.from_edges([0], [1], device="cuda")
    assert gpuconn.Graph.from_edges([0], [1], device="auto").device == "cpu"


def test_a_full_card_is_an_error_and_auto_leaves_it(cupy, simulator, monkeypatch):
    from cuda_simulator import memory

    graph = shape_edges("road", 250_000).graph()
    gpuconn.connected_components(shape_edges("road", 100).graph(), device="cuda")
    cupy.get_default_memory_pool().free_all_blocks()
    let_a_gpu_save(100, monkeypatch)
    monkeypatch.setattr(memory, "CAPACITY", memory.used_bytes(0) + 2_500_000)
    with pytest.raises(MemoryError, match="out of memory on cuda:0"):
        gpuconn.connected_components(graph, device="cuda")
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cpu"


def test_a_gpu_works_without_a_writable_cache(simulator):
    code = """if True:
        import os, gpuconn
        graph = gpuconn.Graph.from_edges([0, 1], [1, 0], 3, device="cuda")
        labels = gpuconn.strongly_connected_components(graph).labels
        print((labels + 1).tolist(), os.environ["CUPY_CACHE_DIR"])"""
    printed = python(code, simulated=True, env={"CUPY_CACHE_DIR": "/dev/null/cache"})
    assert printed == "[1, 1, 2] /dev/null/cache\n"


def test_whatever_stops_cupy_loading_is_explained(tmp_path):
    (tmp_path / "cupy.py").write_text("raise OSError('a broken installation')")
    code = """if True:
        import gpuconn, gpuconn._devices.pricing as pricing
        pricing.seconds_saved = lambda problem, work: 100
        print(gpuconn.Graph.from_edges([0], [1], device="auto").device)"""
    assert python(code, env={"PYTHONPATH": str(tmp_path)}) == "cpu\n"
    done = run("gpuconn", "devices", env={"PYTHONPATH": str(tmp_path)})
    assert (done.returncode, "does not load: a broken installation" in done.stdout) == (0, True)
    homeless = {"HOME": "/dev/null", "CUPY_CACHE_DIR": "", "CUDA_VISIBLE_DEVICES": ""}
    assert "finds no NVIDIA driver" in run("gpuconn", "devices", env=homeless).stdout


def test_auto_takes_the_gpu_for_large_graphs_until_its_memory_runs_out(cupy, monkeypatch):
    graph, pool = shape_edges("road", 2500).graph(), cupy.get_default_memory_pool()
    gpuconn.connected_components(graph, device="cuda")
    assert gpuconn.connected_components(graph, device="auto").stats.device == "cpu"
    let_a_gpu_save(100, monkeypatch)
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
