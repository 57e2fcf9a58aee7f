#!/usr/bin/env bash
# Checks the format and lint of all code. It needs build/ to be configured with the tests, as test.sh leaves it.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/install-packages.sh lint

git ls-files -z '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
git ls-files -z '*.sh' '*.bash' .ci/run | xargs -0 shellcheck --external-sources
git ls-files -z '*.py' | xargs -0 /usr/bin/python3 -m flake8
git ls-files -z '*.py' | xargs -0 /usr/bin/python3 -m mypy --strict --ignore-missing-imports

# The linker would mix up the inline code of two types with one name, and no compiler sees both.
if grep -rhoP --include='*.hpp' '^(struct|class|enum( class)?) (alignas\(\d+\) )?\K\w+(?= [:{f])' src | sort | uniq -d | grep .; then
  echo "these types are defined in more than one header" >&2
  exit 1
fi

# Every source file is part of one of these translation units. The largest go first.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | sort -u | xargs -d '\n' ls -S |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build --quiet --config-file=.clang-tidy \
    --extra-arg=-Wno-unknown-warning-option
