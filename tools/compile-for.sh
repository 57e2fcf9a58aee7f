#!/usr/bin/env bash
# Compiles every source file against another system's headers, with Zig's clang, and links nothing.
#   tools/compile-for.sh aarch64-macos|x86_64-linux-musl...
# It needs micromamba, to install Zig in build-zig, on x86-64 Linux.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/install-packages.sh build test lint

zig=$PWD/build-zig
package='zig-0.13.0-h97ab28e_4'
checksum=a16f2b0e9b0071e108a4282ff520e258f81d9556fc464c35fb861fe53ff69404
if [ ! -e "$zig/conda-meta/$package.json" ]; then
  command -v micromamba > /dev/null || { echo "compile-for.sh needs micromamba on the PATH" >&2; exit 1; }
  micromamba create --quiet --yes --prefix "$zig" --override-channels --channel conda-forge "${package//-/=}"
fi
# micromamba has checked the archive against the checksum that it records here.
grep -q "\"sha256\": *\"$checksum\"" "$zig/conda-meta/$package.json" || { echo "$package has another checksum" >&2; exit 1; }

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The libraries' headers are the same everywhere, but they lie among those of this system's libc.
mkdir "$work/include"
for name in CLI benchmark divsufsort.h edlib.h fmt gmock gtest htslib hwy isa-l libaio.h nlohmann oneapi parasail \
  parasail.h tbb wfa2lib xxhash.h; do
  ln -s "$(find /usr/include -maxdepth 2 -name "$name" | awk -F / 'NF < least || !least { least = NF; path = $0 }
    END { print path }')" "$work/include/$name"
done

for target in "$@"; do
  case $target in
    *-macos) system=$target.12.0 files=(src/os/platform/macos.cpp) ;;
    *) system=$target files=(src/os/platform/{linux,posix}.cpp) ;;
  esac
  # Zig would switch off the 512-bit registers, even for code that is chosen at run time.
  [[ $target == x86_64-* ]] && cpu=baseline+evex512 || cpu=baseline
  # As in the usual build, a folder is one translation unit, but for the files that include themselves.
  mapfile -t apart < <(grep -l foreach_target src/*/*.cpp src/modes/*/*.cpp)
  files+=("${apart[@]}" examples/*/*.cpp tests/fuzz/*.cpp bench/*.cpp)
  for folder in src/*/ src/modes/*/ tests/*/; do
    [[ $folder != @(src/modes|tests/@(data|fuzz|system))/ ]] || continue
    files+=("$work/${folder//\//_}.cpp")
    find "$folder" -name '*.cpp' -not -path '*/platform/*' -printf '#include "%p"\n' | sort |
      grep -vF "$(printf '%s\n' "${apart[@]}")" > "${files[-1]}"
  done
  # Zig writes its objects where it runs.
  realpath --zero "${files[@]}" | ZIG_GLOBAL_CACHE_DIR=$work/cache ZIG_LOCAL_CACHE_DIR=$work/cache env --chdir "$work" \
    xargs -0 -n 1 -P "$(nproc)" "$zig/bin/zig" c++ -target "$system" "-mcpu=$cpu" -std=c++20 -O0 -g0 -c \
    -Wall -Wextra -Werror -Wno-missing-field-initializers "-I$PWD"/{.,src,include,tests} -isystem include \
    -isystem include/wfa2lib -DSHREW_VERSION='""' -DSHREW_BINARY='""' -DSHREW_TEST_DATA='""'
  echo "every source file compiles for $target"
done
