#!/bin/sh
# Usage: install.sh PREFIX CUDA_EXTRA. Puts the package, its benchmarks and the entry point there.
set -eu
source=$(cd "$(dirname "$0")/.." && pwd)
python3 -m venv "$1"
"$1/bin/python" -m pip install --no-cache-dir --quiet "${source}[$2,bench,formats,dot,xlsx]"
# The cuda extras bring these libraries for CuPy's sake, and nothing here loads them.
"$1/bin/python" -m pip freeze | grep -oE '^nvidia-(cublas|cufft|curand|cusolver|cusparse)[^=]*' |
  xargs "$1/bin/python" -m pip uninstall --yes --quiet
packages=$("$1/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
for library in numpy scipy pandas pyarrow matplotlib; do
  find "$packages/$library" -type d -name tests -prune -exec rm -r {} +
done
cp -r "$source/bench" "$packages"
cp "$source/docker/entry.sh" "$1/bin/entry"
