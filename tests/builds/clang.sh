#!/usr/bin/env bash
# Builds the CPU device with clang, and runs the given tests on it, or else all the CPU tests.
source "$(dirname "$0")/common.sh"
CXX=clang++ CXXFLAGS=-Werror build build/clang
# -S and -P keep the ordinary build out of the way.
PYTHONPATH=$PWD/build/clang:$packages "$python" -S -P -m pytest --quiet -k "$chosen" \
  "${@:-${cpu_tests[@]}}"
