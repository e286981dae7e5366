#!/usr/bin/env bash
# Builds the CPU device with the given GCC sanitizers, and runs the in-process CPU tests on it.
source "$(dirname "$0")/common.sh"
target=$PWD/build/sanitize-${1%%,*}
build "$target" -Ccmake.define.GPUCONN_SANITIZE="$1" -Cinstall.strip=false

runtime=libasan.so allocator=malloc
if [ "$1" = thread ]; then
  # Only the tests on graphs that are large enough to be given several threads.
  runtime=libtsan.so allocator=pymalloc
  chosen="$chosen and (shapes or thread or fork or signal or many or long or grows or deep)"
fi
compiler=${CXX:-c++}
preload="$("$compiler" -print-file-name=$runtime) $("$compiler" -print-file-name=libstdc++.so)"

# -S and -P keep the ordinary build out of the way. Python does not free all that it holds at exit.
# Arrow's threads are not instrumented, so the thread sanitizer cannot see their locks. Address
# randomisation is off because GCC 12's runtimes cannot cope with the range that newer kernels use.
setarch "$(uname -m)" -R env LD_PRELOAD="$preload" PYTHONPATH="$target:$packages" \
  GPUCONN_THREADS=4 OPENBLAS_NUM_THREADS=1 PYTHONMALLOC=$allocator \
  ASAN_OPTIONS=detect_leaks=0 \
  TSAN_OPTIONS=halt_on_error=1:die_after_fork=0:ignore_noninstrumented_modules=1 \
  "$python" -S -P -m pytest --quiet --capture=sys -k "$chosen" "${cpu_tests[@]}"
