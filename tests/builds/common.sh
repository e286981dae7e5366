# Sourced by each script that builds the CPU device in another way, and runs the CPU tests on it.
set -euo pipefail
cd "$(dirname "$0")/../.."
python=.venv/bin/python
packages=$("$python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
# None of these imports Polars, which crashes as it loads under the thread sanitizer.
cpu_tests=(tests/algorithms tests/api tests/cluster/test_{keys,pairs,saved_tables}.py tests/io
  --ignore tests/io/test_every_way_in.py --ignore tests/io/test_urls.py
  tests/devices/test_{cpu_device,threads}.py tests/front_ends/test_scipy_drop_in.py)
# A subprocess would import the ordinary build.
chosen='not cuda and not subprocess and not paper_figures and not splink'
export GPUCONN_TEST_CPU_ONLY=1

# build FOLDER [PIP OPTIONS]
build() {
  "$python" -m pip install --quiet --no-deps --no-build-isolation --upgrade --target "$@" .
}
