#!/usr/bin/env bash
# Checks under qemu that another CPU gives the same index and the same answers as this one.
#   other_cpu_test.sh nehalem|core2duo   the same program, without AVX or even popcount
#   other_cpu_test.sh arm64              a cross-compiled one, in build-arm64; the first run needs root
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

case ${1-} in
  nehalem) other=(qemu-x86_64 -cpu Nehalem "$build_dir/shrew") ;;
  core2duo) other=(qemu-x86_64 -cpu core2duo "$build_dir/shrew") ;;
  arm64)
    "$source_dir/tools/cross-build-arm64.sh"
    other=(qemu-aarch64 -L "$source_dir/build-arm64/sysroot" "$source_dir/build-arm64/shrew")
    ;;
  *) fail "usage: other_cpu_test.sh nehalem|core2duo|arm64" ;;
esac

simulate 5000
head -n 400 1.fq > few.fq
answers() {
  rm -rf ref.fa.shrew
  "$@" index ref.fa
  cat ref.fa.shrew/*
  "$@" map ref.fa 1.fq 2.fq -o out.bam
  samtools view out.bam
  "$@" map ref.fa 1.fq 2.fq --memory 48M --drop-cache | grep -v ^@PG
  "$@" map ref.fa few.fq --all -e 3 | grep -v ^@PG
  gzip < 1.fq | "$@" smem ref.fa - -p 3
  "$@" sw ref.fa few.fq
}
answers "$build_dir/shrew" > here 2> /dev/null
answers "${other[@]}" > there
cmp here there || fail "the answers differ on $1"
echo "$1 gives the same index and answers"
