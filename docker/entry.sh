#!/bin/sh
# With no arguments, or `bench` and its own, runs the benchmarks; and otherwise the command line.
set -eu
bin=$(dirname "$0")
if [ $# -eq 0 ]; then
  "$bin/gpuconn" devices --check
  set -- bench --suite speed --suite memory
fi
if [ "$1" = bench ]; then
  shift
  exec "$bin/python" -m bench --output bench-results "$@"
fi
exec "$bin/gpuconn" "$@"
