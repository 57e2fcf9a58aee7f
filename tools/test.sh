#!/usr/bin/env bash
# Builds shrew and its tests in build/, and runs them. Arguments go to CMake.
# SHREW_TESTS may list folders of tests/, and then only those are built and run. With SHREW_BUILD_ONLY, none is run.
set -euo pipefail
cd "$(dirname "$0")/.."

build=${SHREW_BUILD_DIR:-build}
tools/install-packages.sh build test
cmake -B "$build" -DBUILD_TESTING=ON "$@"
read -ra folders <<< "${SHREW_TESTS:-}"
targets=(all)
labels=.
if [ -n "${SHREW_TESTS:-}" ]; then
  targets=(shrew "${folders[@]/%/_tests}")
  labels="^($(IFS='|' && echo "${folders[*]}"))$"
fi
cmake --build "$build" --parallel "$(nproc)" --target "${targets[@]}"
[ -z "${SHREW_BUILD_ONLY:-}" ] || exit 0
ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure --no-tests=error --label-regex "$labels"
