#!/usr/bin/env bash
# Makes one benchmark tier in DIR: ref.fa and simulated read sets. See docs/benchmarks.md.
#   make_data.sh small|large|human|plasmodium DIR [SET...]
# Needs g++, dwgsim and apt-get. Files that are already there are kept. SEED changes the reads.
set -euo pipefail
[ $# -ge 2 ] || { echo "usage: make_data.sh small|large|human|plasmodium DIR [SET...]" >&2; exit 2; }
here=$(cd "$(dirname "$0")" && pwd)
case $1 in
  small) copies=1 ;;
  large) copies=8 ;;
  human) copies=24 ;;
  plasmodium) copies=0 ;;
  *) echo "unknown tier: $1" >&2; exit 2 ;;
esac
mkdir -p "$2" && cd "$2" && shift 2
[ $# -gt 0 ] || set -- typical
work=$(mktemp -d "$PWD/work.XXXXXX")
trap 'rm -rf "$work"' EXIT

if [ ! -e ref.fa ]; then
  (cd "$work" && apt-get download -qq vt-examples smalt-examples 2>/dev/null && for deb in *.deb; do dpkg-deb -x "$deb" .; done)
  if [ "$copies" -eq 0 ]; then
    zcat "$(find "$work" -name genome_1.fa.gz)" > "$work/ref.fa"
  else
    g++ -std=c++20 -O2 "$here/grow_genome.cpp" -o "$work/grow_genome"
    zcat "$(find "$work" -name 20.fa.gz)" "$(find "$work" -name hs37chrXtrunc.fa.gz)" |
      "$work/grow_genome" "$copies" > "$work/ref.fa"
  fi
  mv "$work/ref.fa" ref.fa
fi

for set in "$@"; do
  case $set in
    typical)  options="-N 500000 -1 150 -2 150 -d 400 -s 60 -e 0.001-0.006 -E 0.002-0.01 -y 0.01" ;;
    hard)     options="-N 100000 -1 100 -2 100 -d 300 -s 50 -e 0.02 -E 0.02 -r 0.01 -R 0.3 -X 0.7 -y 0.01" ;;
    short)    options="-N 200000 -1 50 -2 0 -e 0.01 -y 0.01" ;;
    paper250) options="-N 200000 -1 250 -2 0 -n 2" ;;
    paper400) options="-N 200000 -1 400 -2 0 -n 2" ;;
    *) echo "unknown set: $set" >&2; exit 2 ;;
  esac
  [ ! -e "${set}_1.fq.gz" ] || continue
  # shellcheck disable=SC2086
  dwgsim -z "${SEED:-1}" -o 1 $options ref.fa "$work/$set" 2> "$work/log" || { tail -n 3 "$work/log" >&2; exit 1; }
  case $options in *"-2 0"*) ;; *) mv "$work/$set.bwa.read2.fastq.gz" "${set}_2.fq.gz" ;; esac
  mv "$work/$set.bwa.read1.fastq.gz" "${set}_1.fq.gz"
done
