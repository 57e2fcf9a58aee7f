#!/usr/bin/env bash
# Installs and packs the build, and uses each result away from the checkout.
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

cmake --install "$build_dir" --prefix "$work/installed" > /dev/null
cpack --config "$build_dir/CPackConfig.cmake" -B packages > /dev/null
mv installed "moved elsewhere"
mkdir tarball
tar --extract --file packages/*.tar.gz --strip-components 1 --directory tarball
dpkg-deb --extract packages/*.deb deb
[[ $(dpkg-deb --field packages/*.deb Depends) == *libhts* ]] || fail "the .deb does not declare its dependencies"

# A project that asks for any earlier release gets this one.
finds_release() {
  mkdir "wants-$1"
  printf '%s\n' 'cmake_minimum_required(VERSION 3.22)' 'project(user LANGUAGES CXX)' \
    "find_package(shrew $1 REQUIRED)" > "wants-$1/CMakeLists.txt"
  cmake -S "wants-$1" -B "wants-$1/build" "-DCMAKE_PREFIX_PATH=$work/moved elsewhere" > /dev/null 2>&1
}
for release in 0.1 0.1.0 0.2; do finds_release $release || fail "find_package(shrew $release) finds nothing"; done
if finds_release 99; then fail "find_package(shrew 99) accepts this release"; fi

simulate 1000
for prefix in "$work/moved elsewhere" "$work/tarball" "$work/deb/usr"; do
  rm -rf ref.fa.shrew example
  "$prefix/bin/shrew" map ref.fa 1.fq 2.fq --memory 64M -o out.bam -v 1
  [ "$(samtools view -c -f 2 out.bam)" -gt 1900 ] || fail "$prefix does not map"
  [ "$("$prefix/libexec/shrew/bwa" mem -v 1 ref.fa 1.fq 2.fq | samtools view -c -f 2)" -gt 1900 ] ||
    fail "the link in $prefix does not map"

  cmake -S "$prefix/share/doc/shrew/examples/map_reads" -B example "-DCMAKE_PREFIX_PATH=$prefix" > /dev/null
  cmake --build example > /dev/null
  output=$(example/map_reads ref.fa "$(sed -n 4p ref.fa | cut -c 1001-1100)")
  [[ $output == *"has 1 exact"*"maps to contig2:1001 as 100M with 0 edits"* ]] || fail "the example says: $output"

  page=$(groff -man -ww -Tascii -P-cbou "$prefix/share/man/man1/shrew.1" 2>&1)
  [[ $page == *"shrew hapdiv INDEX QUERIES"*"--drop-cache"* && $page != *warning:* ]] || fail "the man page is: $page"
done

# shellcheck source=tools/completion.bash
source "$work/tarball/share/bash-completion/completions/shrew"
expect_completion() {
  COMP_WORDS=("$work/tarball/bin/shrew" "${@:2}")
  COMP_CWORD=$(($# - 1))
  _shrew "${COMP_WORDS[0]}" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}" || true
  [ "${COMPREPLY[*]}" = "$1" ] || fail "'${*:2}' completes to '${COMPREPLY[*]}'"
}
expect_completion "index info" in
expect_completion --memory map --mem
expect_completion "auto mmap read" smem --io ""
expect_completion "" map ref
echo "the installed tree, the tarball and the .deb work"
