#!/usr/bin/env bash
# Checks what the usual build cannot: that everything compiles with Clang and libc++, and the kernels on NEON.
# Name one of the two, libc++ or neon, to run it alone.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/install-packages.sh build ports

# Debian's C++ libraries are built for libstdc++ and cannot be linked to libc++, so this only compiles.
# It takes each file alone, which also finds missing includes.
check_libcxx() {
  cmake -S . -B build-libc++ -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS=-stdlib=libc++ -DCROSSHATCH_UNITY_BUILD=OFF -DCROSSHATCH_WARNINGS_AS_ERRORS=ON
  ninja -C build-libc++ -t targets all | grep -o '^[^:]*\.cpp\.o' | xargs ninja -C build-libc++ -j "$(nproc)"
}

# Highway and GoogleTest for arm64 are unpacked into the build folder, so the system stays as it is.
check_neon() {
  local folder=$PWD/build-neon
  local apt=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::Lists="$folder/lists"
    -o Dir::Cache="$folder/cache" -o APT::Sandbox::User="$(id -un)")
  mkdir -p "$folder/lists/partial" "$folder/cache" "$folder/root"
  apt-get "${apt[@]}" update
  (cd "$folder" && apt-get "${apt[@]}" download libhwy-dev libhwy1 libgtest-dev)
  for package in "$folder"/*.deb; do dpkg-deb --extract "$package" "$folder/root"; done
  local libraries=$folder/root/usr/lib/aarch64-linux-gnu
  local compile=(aarch64-linux-gnu-g++ -std=c++20 -O2 -I"$PWD" -I/usr/include/eigen3 -idirafter "$folder/root/usr/include"
    -idirafter /usr/include -DFMT_HEADER_ONLY "-D$(grep -o 'HWY_DISABLED_TARGETS=[^"]*' kernels/CMakeLists.txt)" -c)
  realpath kernels/*.cpp engine/base/matrix.cpp tests/kernels/*.cpp tests/support/kernel_support.cpp |
    (cd "$folder" && xargs -d '\n' -n 1 -P "$(nproc)" "${compile[@]}")
  aarch64-linux-gnu-g++ "$folder"/*.o -L"$libraries" -lhwy -lgtest_main -lgtest -o "$folder/kernel_tests"
  qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$libraries" "$folder/kernel_tests"
}

[[ ${1:-} == neon ]] || check_libcxx
[[ ${1:-} == libc++ ]] || check_neon
