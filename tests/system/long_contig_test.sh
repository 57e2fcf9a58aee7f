#!/usr/bin/env bash
# Indexes a contig of over 2^32 bases, nearly all N, and checks the answers against where each read came from.
# It takes about a minute and 2 GB of disk.
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"
PATH=$build_dir:$PATH

# The contig has sequence at its start, across 2^31 and across 2^32.
island=4000
starts=(0 $((2 ** 31 - island / 2)) $((2 ** 32 - island / 2)))
for number in 0 1 2 3; do
  awk -v seed=$((number + 1)) -v bases=$island \
    'BEGIN { srand(seed); while (bases--) printf "%s", substr("ACGT", 1 + int(rand() * 4), 1) }' > "island$number"
done
gap() { head -c $((starts[$1] - starts[$1 - 1] - island)) /dev/zero | tr '\0' N; }
{
  echo '>long'
  cat island0 <(gap 1) island1 <(gap 2) island2
  printf '\n>short\n'
  cat island3
} | shrew index - -o genome --memory 64M

# The `length` bases from `offset` in an island, and their position from 1.
bases() { cut -c $(($2 + 1))-$(($2 + ${3-100})) "island$1"; }
place() { echo $((starts[$1] + $2 + 1)); }
add_pair() {
  local first second
  first=$(place "$1" "$2") second=$(place "$3" "$4")
  printf '>p%s\n%s\n' "$first" "$(bases "$1" "$2")" >> 1.fa
  printf '>p%s\n%s\n' "$first" "$(bases "$3" "$4" | rev | tr ACGT TGCA)" >> 2.fa
  printf 'p%s\tlong\t%s\t%s\t%s\n' "$first" "$first" "$second" $((second + 100 - first)) \
    "$first" "$second" "$first" $((first - second - 100)) >> expected
}
for number in 2 0 1; do
  for offset in $(seq 3500 -150 0); do add_pair "$number" "$offset" "$number" $((offset + 200 + offset % 70)); done
done
add_pair 0 7 1 3001
add_pair 0 9 2 3003

places() { samtools view "$1" | cut -f 1,3,4,8,9; }
for mode in map aln; do
  shrew "$mode" genome 1.fa 2.fa > out.sam
  places out.sam | diff - expected || fail "$mode gives other places"
done
shrew map genome 1.fa --all -e 1 -o out.sam
places out.sam | cut -f 1-3 | diff - <(awk 'NR % 2' expected | cut -f 1-3) || fail "--all gives other places"
shrew map genome 1.fa 2.fa --sort --memory 64M --drop-cache -o sorted.sam
places sorted.sam | diff - <(sort -s -n -k 3,3 expected) || fail "--sort gives other places"
printf '>chimera\n%s%s\n' "$(bases 2 3000 70)" "$(bases 3 0)" | shrew map genome - > out.sam
grep -q "SA:Z:long,$(place 2 3000),+" out.sam || fail "SA has another place"

for output in out.bam out.cram; do
  if shrew map genome 1.fa -o "$output" 2> error; then fail "$output was written"; fi
  grep -q 'write SAM' error || fail "no advice for $output"
done

query=$(bases 2 2500)
start=$(place 2 2500)
printf '>q\n%s\n' "$query" > q.fa
[ "$(shrew extract genome "long:$start-$((start + 99))" | tail -n +2 | tr -d '\n')" = "$query" ] || fail extract
[ "$(shrew count genome q.fa -p 1 | cut -f 5)" = "long:+:$((start - 1))" ] || fail count
[ "$(shrew smem genome q.fa -p 1 | cut -f 6)" = "long:+:$((start - 1))" ] || fail smem
[ "$(shrew sw genome q.fa | cut -f 7-9 | xargs)" = "$((starts[2] + island)) $((start - 1)) $((start + 99))" ] || fail sw
shrew verify --deep genome
echo "a contig of $((starts[2] + island)) bases gives the right answers"
