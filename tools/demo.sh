#!/usr/bin/env bash
# Builds shrew, then indexes E. coli and maps simulated pairs to it, all in build/.
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p build/demo
log=$PWD/build/demo/log
: > "$log"

# Says what is being done, and shows the command's output only if it fails.
step() {
  echo "$1"
  "${@:2}" >> "$log" 2>&1 || { tail -n 40 "$log" >&2; echo "That failed. All of its output is in $log." >&2; exit 1; }
}

fetch_genome() {
  local genome=/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz
  if [ ! -e "$genome" ]; then
    # Minimal systems install nothing under /usr/share/doc.
    apt-get download bowtie-examples && dpkg-deb --extract bowtie-examples_*.deb package || return
    genome=package$genome
  fi
  cp "$genome" ecoli.fa.gz
}

step "Installing any packages that are missing" tools/install-packages.sh build demo
step "Configuring" cmake -B build -DBUILD_TESTING=OFF
step "Compiling, which takes a few minutes" cmake --build build --parallel "$(nproc)"
cd build/demo
step "Fetching the genome of E. coli" fetch_genome
step "Simulating 50,000 pairs" wgsim -S 1 -N 50000 -1 150 -2 150 -e 0.005 ecoli.fa.gz reads_1.fq reads_2.fq
cd ../..

show() {
  echo -e "\n\$ $*"
  "$@"
}
show build/shrew index build/demo/ecoli.fa.gz --memory 64M
show build/shrew map build/demo/ecoli.fa.gz build/demo/reads_{1,2}.fq --memory 64M --sort -o build/demo/ecoli.bam

cat << EOF

That made:
  build/shrew                    the program
  build/demo/ecoli.fa.gz.shrew   the index of E. coli
  build/demo/ecoli.bam           the alignments, sorted and indexed

Try next:
  samtools flagstat build/demo/ecoli.bam
  build/shrew map GENOME.fa READS_1.fq.gz READS_2.fq.gz --memory 512M --sort -o sample.bam
  build/shrew --help

docs/recipes.md has whole pipelines, and docs/installing.md says how to install it.
EOF
