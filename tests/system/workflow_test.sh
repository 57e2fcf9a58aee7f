#!/usr/bin/env bash
# Runs the Snakemake workflow, and compares its records with those of a single run of shrew.
#   workflow_test.sh [slurm]
# With `slurm`, which needs root, it runs on a cluster of its own, and one job is killed.
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"
PATH=$build_dir:$PATH
workflow=$source_dir/tools/workflow

simulate 100000
# Without the list, reads from the stretch that the ALT contig copies would get MAPQ 0.
printf '>copy\n%s\n' "$(sed -n 2p ref.fa | cut -c 50001-60000)" >> ref.fa
echo copy > ref.fa.alt
head -n 8000 1.fq > "single reads.fq"
printf 'sample\treads\tmates\npairs\t1.fq\t2.fq\nlanes\tsingle reads.fq\t\nlanes\t2.fq\t\n' > samples.tsv
run=(snakemake --snakefile "$workflow/Snakefile" --config reference=ref.fa samples=samples.tsv shards=2 memory_mb=128
     index_memory_mb=256 "local_dir=$work/local")

if [ "${1-}" = slurm ]; then
  "$source_dir/tools/install-packages.sh" slurm
  trap '"$source_dir/tests/system/slurm.sh" stop "$work/slurm"; rm -rf "$work"' EXIT
  "$source_dir/tests/system/slurm.sh" start "$work/slurm"
  export SLURM_CONF=$work/slurm/slurm.conf
  "${run[@]}" --profile "$workflow/slurm" > log 2>&1 &
  # A shard's log appears as its command starts.
  until [ -e results/logs/pairs/map-1-1.log ]; do
    kill -0 $! || fail "$(cat log)"
    sleep 0.02
  done
  victim=$(grep -l 'lane=1, shard=1' .snakemake/slurm/*map_shard.log | xargs grep -l 'sample=pairs')
  victim=${victim##*/}
  scancel --full --signal=KILL "${victim%%-*}"
  wait $! || fail "$(cat log)"
  [ "$(grep -c 'Trying to restart job' log)" -eq 1 ] || fail "the killed job was not tried again: $(cat log)"
else
  "${run[@]}" --cores 2 > log 2>&1 || fail "$(cat log)"
fi

shrew map results/index.shrew --alt ref.fa.alt --samples samples.tsv --sort --markdup -v 1 -o one
for sample in pairs lanes; do
  cmp <(samtools view "results/$sample.bam") <(samtools view "one/$sample.bam") || fail "the $sample differ"
done
[ "$(samtools view -c -f 1024 results/lanes.bam)" -gt 1000 ] || fail "no duplicates are marked"
[ "$(samtools view -c results/pairs.bam contig2)" -gt 90000 ] || fail "the BAM's index does not work"
[ -e results/pairs.bam.bai ] || fail "short contigs did not get BAI"
[ "$(find local -name '*.shrew*' -type d | wc -l)" -eq 1 ] || fail "there is not exactly one staged index"
for section in summary duplicates stages mapq insert_size; do
  grep -q "id=\"shrew_$section\"" results/multiqc_report.html || fail "MultiQC shows no $section"
done
[ "$(grep -cE 'class="(mqc_mplplot|hc-plot hc-[a-z_]+-plot)' results/multiqc_report.html)" -ge 3 ] ||
  fail "MultiQC has drawn too few plots"
grep -qE 'class="mqc_mplplot|plotly\.js v[0-9]' results/multiqc_report.html || fail "the page cannot show its plots"

if [ $# -eq 0 ]; then
  [ "$(grep -r staging results/logs | wc -l)" -eq 1 ] || fail "the index was not staged exactly once"
  if "${run[@]}" "map_options=--unmapped clean" --cores 2 > log 2>&1; then fail "all jobs wrote the same FASTQ"; fi
  grep -q "cannot hold --unmapped" log || fail "$(cat log)"
  # The same folder needs another index for converted reads.
  head -n 2 samples.tsv > pairs.tsv
  "${run[@]}" samples=pairs.tsv shards=1 map_options=--meth --cores 2 > log 2>&1 || fail "$(cat log)"
  [ "$(samtools view -c -d XG results/pairs.bam)" -gt 0 ] || fail "--meth did not map the reads again"
  # Positions beyond 2^29 need CSI.
  { echo '>long'; head -c $((1 << 29)) /dev/zero | tr '\0' N; sed -n 2p ref.fa; } | gzip -1 > long.fa.gz
  printf 'sample\treads\nfar\tsingle reads.fq\n' > long.tsv
  shrew index long.fa.gz -v 1
  "${run[@]}" index=long.fa.gz.shrew samples=long.tsv out=long shards=1 --cores 2 > log 2>&1 || fail "$(cat log)"
  [ ! -e long/index.shrew ] || fail "the index that was given was built again"
  [ -e long/far.bam.csi ] || fail "a long contig did not get CSI"
  [ "$(samtools view -c long/far.bam long:$((1 << 29)))" -eq 2000 ] || fail "the CSI does not work"
fi
echo "the workflow gives the records of a single run"
