# What the system tests share. It leaves them in a directory of their own, which is removed at the end.
# shellcheck shell=bash disable=SC2034
set -euo pipefail

source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build_dir=$(realpath "${SHREW_BUILD_DIR:-$source_dir/build}")
"$source_dir/tools/install-packages.sh" package system
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Writes ref.fa, with two contigs that share a diverged repeat, and PAIRS pairs from it in 1.fq and 2.fq.
simulate() {
  awk 'BEGIN {
    srand(1)
    for (i = 0; i < 300; ++i) repeat[i] = int(rand() * 4)
    for (contig = 1; contig <= 2; ++contig) {
      print ">contig" contig
      for (i = 0; i < 200000; ++i)
        printf "%s", substr("ACGT", 1 + (i % 2000 < 300 && rand() > 0.03 ? repeat[i % 2000] : int(rand() * 4)), 1)
      print ""
    }
  }' > ref.fa
  wgsim -S 1 -N "$1" -1 120 -2 120 -e 0.01 ref.fa 1.fq 2.fq > /dev/null 2>&1
}
