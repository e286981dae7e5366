#!/usr/bin/env bash
# Cross-builds, and runs the algorithm tests under qemu-user, with Debian's Python for arm64. That is
# unpacked in the build folder, so the system needs no second architecture.
source "$(dirname "$0")/common.sh"
folder=$PWD/build/aarch64 root=$PWD/build/aarch64/root

if [ ! -e "$folder/ready" ]; then
  mkdir -p "$folder"/apt/{lists,archives}/partial
  touch "$folder/apt/status"
  apt=(apt-get --quiet=2 -o APT::Architecture=arm64 -o APT::Architectures::=arm64
    -o Dir::State="$folder/apt" -o Dir::State::status="$folder/apt/status"
    -o Dir::Cache="$folder/apt" -o Debug::NoLocking=1 -o APT::Sandbox::User="$(id -un)")
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends python3 libstdc++6
  for package in "$folder"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
  [ -e "$root/lib" ] || ln -s usr/lib "$root/lib"
  version=$(readlink "$root/usr/bin/python3")
  "$python" -m pip install --quiet --upgrade --target "$folder/packages" --only-binary=:all: \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    --python-version "${version#python}" \
    numpy scipy pyarrow click rich defusedxml openpyxl hypothesis igraph networkx pytest
  touch "$folder/ready"
fi

CXX=aarch64-linux-gnu-g++ CXXFLAGS=-Werror build "$folder/gpuconn"
PYTHONPATH=$folder/gpuconn:$folder/packages qemu-aarch64 -L "$root" "$root/usr/bin/python3" \
  -S -P -m pytest --quiet -k "$chosen" "${@:-tests/algorithms}"
