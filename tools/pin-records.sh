#!/usr/bin/env bash
# Rewrites tests/data/records with what the program writes now. docs/contributing.md says when that is right.
# It uses the build that tools/test.sh leaves in build/, or the one in $SHREW_BUILD_DIR.
set -euo pipefail
cd "$(dirname "$0")/.."

build=${SHREW_BUILD_DIR:-build}
[ -e "$build/CMakeCache.txt" ] || { echo "$build holds no build: run tools/test.sh first" >&2; exit 1; }
cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target records_tests

# The old files stay unless every command succeeds.
new=$(mktemp -d)
trap 'rm -rf "$new"' EXIT
SHREW_NEW_PINS=$new "$build/records_tests" --gtest_filter='PinnedRecords.*' --gtest_brief=1
rm -f tests/data/records/*.sam
cp "$new"/*.sam tests/data/records
git status --short tests/data/records
