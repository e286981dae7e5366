#!/bin/sh
# With no arguments, writes a short report. With `bench` and its own, runs the benchmarks; and
# otherwise the command line.
set -eu
bin=$(dirname "$0")
# Under --user there may be no home, where CuPy and Matplotlib keep their caches.
if [ ! -w "${HOME:-}" ]; then
  HOME=$(mktemp -d) || HOME=/
  export HOME
fi
if [ $# -eq 0 ]; then
  "$bin/gpuconn" devices --check
  set -- bench --suite speed -n 125000 --repeats 3
fi
if [ "$1" = bench ]; then
  shift
  # -P keeps the mounted folder, which may be an unbuilt clone, off the module path.
  exec "$bin/python" -P -m bench --output bench-results "$@"
fi
exec "$bin/gpuconn" "$@"
