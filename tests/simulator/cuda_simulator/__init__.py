"""Two simulated GPUs for the real CuPy. See docs/architecture.md."""

import atexit
import importlib.machinery
import importlib.util
import os
import sys
from pathlib import Path

from . import counts, driver, engine, hooks, memory, thrust


def load_cupy():
    """Puts the real CuPy in the place of the module that calls this."""
    os.environ["CUPY_COMPILE_WITH_PTX"] = "1"
    os.environ["CUPY_ACCELERATORS"] = ""  # CUB is prebuilt machine code.
    os.environ.setdefault("CUPY_CACHE_DIR", str(engine.cache_folder() / "cupy"))
    hooks.install("cupy_backends.cuda.api.runtime", driver.Runtime)
    hooks.install("cupy_backends.cuda.api.driver", driver.Driver)
    atexit.register(engine.library().stop_trampolines)

    here = Path(__file__).resolve().parents[1]
    elsewhere = [entry for entry in sys.path if Path(entry).resolve() != here]
    spec = importlib.machinery.PathFinder.find_spec("cupy", elsewhere)
    cupy = sys.modules["cupy"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(cupy)

    cupy.simulator = sys.modules["cupy.simulator"] = counts
    cupy.cuda.set_allocator(memory.checked_allocator(cupy.get_default_memory_pool()))
    cupy.cuda.thrust.sort = thrust.sort
