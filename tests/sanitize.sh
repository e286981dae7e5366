#!/usr/bin/env bash
# Builds the CPU device with the given GCC sanitizers, and runs the in-process CPU tests on it.
set -euo pipefail
cd "$(dirname "$0")/.."
python=.venv/bin/python
target=$PWD/build/sanitize-${1%%,*}

"$python" -m pip install --quiet --no-deps --upgrade --target "$target" \
  --config-settings=cmake.define.GPUCONN_SANITIZE="$1" --config-settings=install.strip=false .

runtime=libasan.so allocator=malloc chosen='not cuda and not subprocess and not paper_figures'
if [ "$1" = thread ]; then
  # Only the tests on graphs that are large enough to be given several threads.
  runtime=libtsan.so allocator=pymalloc
  chosen="$chosen and (shapes or thread or fork or signal or many or long or grows or deep)"
fi
compiler=${CXX:-c++}
preload="$("$compiler" -print-file-name=$runtime) $("$compiler" -print-file-name=libstdc++.so)"
packages=$("$python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')

# -S and -P keep the ordinary build out of the way. Python does not free all that it holds at exit.
# Arrow's threads are not instrumented, so the thread sanitizer cannot see their locks. Address
# randomisation is off because GCC 12's runtimes cannot cope with the range that newer kernels use.
setarch "$(uname -m)" -R env LD_PRELOAD="$preload" PYTHONPATH="$target:$packages" \
  GPUCONN_THREADS=4 GPUCONN_TEST_SIMULATOR=1 OPENBLAS_NUM_THREADS=1 PYTHONMALLOC=$allocator \
  ASAN_OPTIONS=detect_leaks=0 \
  TSAN_OPTIONS=halt_on_error=1:die_after_fork=0:ignore_noninstrumented_modules=1 \
  "$python" -S -P -m pytest --quiet --capture=sys \
  -k "$chosen" \
  tests/algorithms tests/files tests/devices/test_{cpu_device,threads}.py tests/front_ends/test_scipy_drop_in.py
