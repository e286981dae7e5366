# Sourced by each script that builds the CPU device in another way, and runs the CPU tests on it.
set -euo pipefail
cd "$(dirname "$0")/../.."
python=.venv/bin/python
packages=$("$python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
# Polars crashes as it loads under the thread sanitizer, so a file that imports it is left out.
mapfile -t cpu_tests < <(grep --recursive --files-without-match --include 'test_*.py' polars \
  tests/{algorithms,api,cluster,io} tests/devices/test_{cpu_device,threads}.py \
  tests/front_ends/test_scipy_drop_in.py | sort)
# A subprocess would import the ordinary build.
chosen='not cuda and not subprocess and not paper_figures and not splink'
export GPUCONN_TEST_CPU_ONLY=1

# build FOLDER [PIP OPTIONS]
build() {
  "$python" -m pip install --quiet --no-deps --no-build-isolation --upgrade --target "$@" .
}
