#!/usr/bin/env bash
# Builds shrew, then indexes E. coli and maps simulated pairs to it, all in build/.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh build demo
cmake -B build -DBUILD_TESTING=OFF
cmake --build build --parallel "$(nproc)"

mkdir -p build/demo
cd build/demo
genome=/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz
if [ ! -e "$genome" ]; then
  # Minimal systems install nothing under /usr/share/doc.
  apt-get download bowtie-examples
  dpkg-deb --extract bowtie-examples_*.deb package
  genome=package$genome
fi
cp "$genome" ecoli.fa.gz
wgsim -S 1 -N 50000 -1 150 -2 150 -e 0.005 ecoli.fa.gz reads_1.fq reads_2.fq > /dev/null 2>&1

set -x
../shrew index ecoli.fa.gz --memory 64M
../shrew map ecoli.fa.gz reads_1.fq reads_2.fq --memory 64M -o "$PWD/ecoli.bam"
