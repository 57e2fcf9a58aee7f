#!/usr/bin/env bash
# Installs the Debian or Ubuntu packages of the named groups, unless they are there already.
#   tools/install-packages.sh [--list] build|demo|test|package|system|slurm|fuse|cross|release|lint|bench...
set -euo pipefail

declare -A groups=(
  [build]="g++ cmake make pkg-config libtbb-dev libhts-dev libisal-dev libhwy-dev libdivsufsort-dev libaio-dev
           libcli11-dev libfmt-dev nlohmann-json3-dev libxxhash-dev"
  [demo]="samtools bowtie-examples"
  [test]="libgtest-dev libgmock-dev libedlib-dev samtools bcftools bwa bowtie2 picard-tools"
  [package]="dpkg-dev file"
  [system]="samtools snakemake multiqc qemu-user groff-base"
  [slurm]="slurm-wlm munge"
  [fuse]="exfat-fuse exfatprogs ntfs-3g bindfs"
  [release]="dpkg-dev nasm autoconf automake libtool g++-aarch64-linux-gnu qemu-user"
  [cross]="g++-aarch64-linux-gnu mmdebstrap qemu-user"
  [lint]="libbenchmark-dev libparasail-dev libwfa2-dev libedlib-dev clang-format clang-tidy shellcheck mypy flake8"
  [bench]="bwa bowtie bowtie2 minimap2 samtools bcftools dwgsim seqan-apps time procps util-linux-extra
           python3 python3-matplotlib art-nextgen-simulation-tools freebayes delly python3-pairtools
           bowtie-examples sniffles"
)

if [ "${1-}" = --list ]; then
  tr -s ' ' '\n' <<< "${groups[$2]}"
  exit
fi

missing=()
for group in "$@"; do
  for package in ${groups[$group]:?is not a group of packages}; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2> /dev/null)" = installed ] || missing+=("$package")
  done
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)
"${as_root[@]}" apt-get update
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
