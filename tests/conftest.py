import os
import sys

import hypothesis
import pytest
from support import HAS_GPU, ROOT, SIMULATOR

sys.path.append(str(ROOT))  # For bench's shapes. Last, so that the installed package is tested.
if not HAS_GPU:
    sys.path.insert(0, str(SIMULATOR))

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
    return request.param


@pytest.fixture
def cupy():
    import cupy

    return cupy


@pytest.fixture
def simulator(cupy):
    if HAS_GPU:
        pytest.skip("needs the simulator")
    cupy.simulator.seed(0)
    return cupy.simulator
