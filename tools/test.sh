#!/usr/bin/env bash
# Builds shrew and its tests in build/, and runs them. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

build=${SHREW_BUILD_DIR:-build}
tools/install-packages.sh build test
cmake -B "$build" -DBUILD_TESTING=ON "$@"
cmake --build "$build" --parallel "$(nproc)"
ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure --no-tests=error
