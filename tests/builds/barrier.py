"""Runs the text of CUDA's grid barrier on host threads, under the thread sanitizer.

Each PTX access becomes the C++ atomic of the same order. The text as it stands must pass, and each
copy with one order weakened must fail.
"""

import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
KERNELS = HERE.parents[1] / "kernels"
WEAKENINGS = [
    ("atom.acq_rel.", "atom.acquire."),
    ("atom.acq_rel.", "atom.release."),
    ("st.release.", "st.relaxed."),
    ("ld.acquire.", "ld.relaxed."),
]
ACCESS = re.compile(r'asm volatile\("(atom|st|ld)\.(\w+)\.gpu\.global\..*?"memory"\);', re.DOTALL)
ATOMICS = {
    "atom": "before = __atomic_fetch_add(count, 1, {});",
    "st": "__atomic_store_n(at, value, {});",
    "ld": "value = __atomic_load_n(at, {});",
}


def for_the_host(barrier):
    loop = re.search(r"struct Loop \{.*?\n\};", (KERNELS / "operators/types.cuh").read_text(), re.S)
    shared = (KERNELS / "operators/loop.cuh").read_text()
    planning = shared[shared.index("constexpr int MAX_STEPS") : shared.index("#ifdef __CUDACC__")]
    barrier = ACCESS.sub(lambda m: ATOMICS[m[1]].format(f"__ATOMIC_{m[2].upper()}"), barrier)
    return "\n".join([loop[0], planning, barrier])


def run(barrier):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "barrier_text.h").write_text(for_the_host(barrier))
        program = Path(folder, "barrier")
        flags = ["-std=c++20", "-O1", "-g", "-fsanitize=thread", "-pthread", f"-I{folder}"]
        compiler = os.environ.get("CXX", "c++")
        subprocess.run([compiler, *flags, HERE / "barrier.cpp", "-o", program], check=True)
        # As in sanitize.sh, the runtime needs address randomisation to be off.
        command = ["setarch", platform.machine(), "-R", program]
        environment = os.environ | {"TSAN_OPTIONS": "halt_on_error=1"}
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


def main():
    text = (KERNELS / "operators/cuda/loop.cuh").read_text()
    if (done := run(text)).returncode != 0:
        sys.exit(f"the grid barrier fails:\n{done.stderr}")
    print("the grid barrier has no race")
    for strong, weak in WEAKENINGS:
        if "data race" not in run(text.replace(strong, weak)).stderr:
            sys.exit(f"no race is found with {weak} for {strong}, so this check is too weak")
        print(f"with {weak} for {strong}, a race is found")


if __name__ == "__main__":
    main()
