import os
import subprocess
import sys

import hypothesis
import pytest

pytest.register_assert_rewrite("support")
from support import HAS_CUDA, HAS_GPU, ROOT, SIMULATOR  # noqa: E402

sys.path.append(str(ROOT))  # For bench's shapes. Last, so that the installed package is tested.
if HAS_CUDA and not HAS_GPU:
    sys.path.insert(0, str(SIMULATOR))
collect_ignore_glob = [] if HAS_CUDA else ["devices/test_cuda_*.py", "devices/test_simulator.py"]

os.environ["AWS_EC2_METADATA_DISABLED"] = "true"  # Or boto may look for credentials elsewhere.

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("GPUCONN_TEST_EXAMPLES", "40")),
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(params=["cpu", "cuda"])
def device(request):
    if request.param == "cuda":
        request.getfixturevalue("cupy")
    return request.param


@pytest.fixture
def cupy():
    if not HAS_CUDA:
        pytest.skip("needs CUDA's compiler")
    import cupy

    return cupy


@pytest.fixture
def simulator(cupy):
    if HAS_GPU:
        pytest.skip("needs the simulator")
    cupy.simulator.seed(0)
    return cupy.simulator


@pytest.fixture
def command(capfd, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    from gpuconn import _cli

    monkeypatch.chdir(tmp_path)
    # --threads writes these. All else must last, as the simulator's settings may be made in here.
    for name in ("GPUCONN_THREADS", "OMP_NUM_THREADS"):
        given = os.environ.get(name)
        monkeypatch.setenv(name, given or "")
        if given is None:
            monkeypatch.delenv(name)

    def call(*arguments):
        monkeypatch.setattr("sys.argv", ["gpuconn", *map(str, arguments)])
        return subprocess.CompletedProcess(arguments, _cli._run(), *capfd.readouterr())

    return call


@pytest.fixture
def fresh_gpu(simulator, monkeypatch):
    """The simulated driver, with no GPU opened yet."""
    from cuda_simulator import driver

    monkeypatch.setattr("gpuconn._devices.choice._opened", {})
    yield driver
    driver.failures.clear()
