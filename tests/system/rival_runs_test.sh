#!/usr/bin/env bash
# Sets runs against each other, and kills and suspends them, under mocks of a cluster's file systems.
#   rival_runs_test.sh [TRIALS]
# From 20 trials on, which is the default, it also waits for one node to take over from another.
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"
trials=${1-20}

# These two become a program on node $1, so they belong in a subshell.
become() { exec env "LD_PRELOAD=$build_dir/libmock_file_system.so" "MOCK_NODE=$1" "${mock[@]}" "${@:2}"; }
become_shrew() { become "$1" "$build_dir/shrew" "${@:2}" --memory 64M -t 1; }
on() { (become_shrew "$@"); }

stage() {
  (become "$1" bash "$source_dir/tools/workflow/stage.sh" ref.fa.shrew staged &> "../$1.log") || fail "$(cat "../$1.log")"
}

# Runs a command on two nodes at once.
twice() {
  on 1 "$@" 2> ../1.log &
  on 2 "$@" 2> ../2.log || fail "$(cat ../2.log)"
  wait $! || fail "$(cat ../1.log)"
  cat ../1.log ../2.log >> ../all.log
}

expect_files() {
  [ "$(find . -mindepth 1 -maxdepth 1 -printf '%P\n' | LC_ALL=C sort | xargs)" = "$*" ] || fail "there are $(find .)"
}

# A BAM, as its index leads to it.
indexed_records() { samtools view "$1" contig1 contig2 '*' | md5sum; }
expect_whole() { [ "$(indexed_records "$1")" = "$expected" ] || fail "$1 has other records"; }

# Starts a run that holds out.bam.partial while it waits for the rest of its reads on descriptor 3.
start_holder() {
  mkfifo reads
  become_shrew 1 map ../ref.fa.shrew reads --sort --resume -o out.bam 2> holder.log &
  holder=$!
  exec 3> reads
  cat ../1.fq >&3
  for _ in {1..600}; do
    [ ! -e out.bam.partial/shrew.output-0 ] || return 0
    sleep 0.1
  done
  fail "the run has not started: $(cat holder.log)"
}

simulate 12000
mock=()
on 1 index ref.fa -v 1
on 1 index --runs ref.fa -o ref.fmd -v 1
on 1 map ref.fa 1.fq --sort -o expected.bam -v 1
expected=$(indexed_records expected.bam)
head -n 400 2.fq > few.fq
resume=(map ../ref.fa.shrew ../1.fq --sort --resume -o out.bam)

for kind in node-local failing; do
  [ $kind = node-local ] || mock=(MOCK_FLOCK_ERRNO=524)
  : > all.log
  for ((trial = 0; trial < trials; ++trial)); do
    cd "$(mktemp -d -p "$work")"
    cp ../ref.fa .
    twice map ref.fa ../few.fq -o /dev/null
    diff -r ref.fa.shrew ../ref.fa.shrew || fail "the index differs"
    twice index --runs ref.fa -o ref.fmd
    for file in ref.fmd*; do cmp "$file" "../$file"; done
    twice "${resume[@]}"
    expect_whole out.bam
    stage 1 &
    stage 2
    wait $!
    diff -r staged/*.shrew ref.fa.shrew || fail "the staged index differs"
    expect_files out.bam out.bam.bai ref.fa ref.fa.shrew ref.fmd ref.fmd.len.gz ref.fmd.ssa staged
  done
  waits=$(grep -c 'waiting for another' "$work/all.log") || fail "the runs never met"
  echo "with $kind flock, $trials of $trials trials end whole, after $waits waits"

  cd "$(mktemp -d -p "$work")"
  start_holder
  kill -KILL "$holder"
  wait "$holder" 2> /dev/null || true
  on 1 "${resume[@]}" 2> log || fail "$(cat log)"
  if grep -q waiting log; then fail "a killed run on the same node was waited for"; fi
  expect_whole out.bam
  cd "$work"
done

# A kill at each change of a name leaves no BAM without its own index, and the next run clears up.
mock=()
for options in "" --sort "--sort --resume"; do
  read -r -a job <<< "map ../ref.fa.shrew ../few.fq -o out.bam -v 1 $options"
  for ((step = 1; ; ++step)); do
    cd "$(mktemp -d -p "$work")"
    cp ../expected.bam out.bam
    cp ../expected.bam.bai out.bam.bai
    if MOCK_KILL_AT=$step on 1 "${job[@]}" 2> /dev/null; then break; fi
    if cmp -s out.bam ../expected.bam; then
      cmp out.bam.bai ../expected.bam.bai || fail "the old BAM has lost its index"
    elif [ -e out.bam ] && cmp -s out.bam.bai ../expected.bam.bai; then
      fail "the new BAM has the old index"
    fi
    on 1 "${job[@]}"
    rm -f .shrew-*.partial .nfs*
    expect_files out.bam ${options:+out.bam.bai}
    [ "$(samtools view -c out.bam ${options:+contig1 contig2 '*'})" -eq 100 ] || fail "the BAM is not whole"
  done
  [ "$step" -gt 2 ] || fail "it was not killed"
done
echo "a kill never parts a BAM from its index"

[ "$trials" -ge 20 ] || exit 0
cd "$(mktemp -d -p "$work")"
start_holder
kill -STOP "$holder"
on 2 "${resume[@]}" 2> log || fail "$(cat log)"
exec 3>&-
kill -CONT "$holder"
if wait "$holder"; then fail "the suspended run went on"; fi
grep -q 'took it over' holder.log || fail "$(cat holder.log)"
expect_whole out.bam
echo "another node takes over from a suspended run, which then stops"
