#!/usr/bin/env bash
# Indexes, maps, sorts and resumes on another kind of file system, and compares with the same on a local one.
#   file_system_test.sh nfs|lustre|large-sectors|wsl   under a preloaded mock
#   file_system_test.sh exfat|ntfs|bindfs              through FUSE, which needs root
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

mkdir here there
mock=(env "LD_PRELOAD=$build_dir/libmock_file_system.so")
case ${1-} in
  nfs) ;;
  lustre) mock+=(MOCK_FLOCK_ERRNO=38) ;;
  large-sectors) mock+=(MOCK_LARGE_PAGES=1) ;;
  wsl) mock+=(MOCK_WSL=1) ;;
  exfat | ntfs | bindfs)
    "$source_dir/tools/install-packages.sh" fuse
    mock=()
    trap 'cd /; umount "$work/there"; [ -z "${loop-}" ] || losetup --detach "$loop"; rm -rf "$work"' EXIT
    truncate --size 512M image
    ;;&
  exfat) mkfs.exfat image && loop=$(losetup --find --show image) && mount.exfat-fuse "$loop" there ;;
  ntfs) mkntfs --quiet --quick --force image 2>&1 && ntfs-3g image there ;;
  bindfs) mkdir bound && bindfs bound there ;;
  *) fail "usage: file_system_test.sh nfs|lustre|large-sectors|wsl|exfat|ntfs|bindfs" ;;
esac > /dev/null

simulate 150000
head -n 2 ref.fa > first.fa
tail -n 2 ref.fa > second.fa

answers() {
  local shrew=("$@" "$build_dir/shrew") small=(--memory 64M --drop-cache -v 1)
  "${shrew[@]}" index ../first.fa -o index "${small[@]}" &
  "${shrew[@]}" index ../first.fa -o index "${small[@]}"
  wait $!
  "${shrew[@]}" index --append ../second.fa -o index "${small[@]}"
  "${shrew[@]}" index --runs ../first.fa -o runs.fmd "${small[@]}"
  "${shrew[@]}" index --append ../second.fa -o runs.fmd "${small[@]}"
  cat index/* runs.fmd*
  head -n 4000 ../1.fq | "${shrew[@]}" smem runs.fmd - -p 2 --io mmap "${small[@]}"
  head -n 40000 ../1.fq | "${shrew[@]}" map index - --io mmap -o plain.bam "${small[@]}"
  samtools view plain.bam
  head -n 4000 ../1.fq | "${shrew[@]}" map index - --sort -o sorted.cram "${small[@]}"
  samtools view sorted.cram contig2

  local job=("${shrew[@]}" map index - ../2.fq --sort --resume -o sorted.bam "${small[@]}")
  # The pause makes a checkpoint due on the fastest machine, and the run fails where the reads end too soon.
  if { head -n 200000 ../1.fq; sleep 1; sed -n 200001,560000p ../1.fq; } | "${job[@]}" 2> /dev/null; then
    fail "the run was not stopped"
  fi
  [ -e sorted.bam.partial/shrew.checkpoint ] || fail "there is no checkpoint"
  "${job[@]}" -v 3 < <(cat ../1.fq) 2> ../log
  grep -q resuming ../log || fail "it did not resume: $(cat ../log)"
  samtools view sorted.bam contig2
  find . | sort
}
(cd here && answers) > expected
(cd there && answers "${mock[@]}") > actual
cmp expected actual || fail "the answers or the files that are left differ: $(find there)"
echo "$1 gives the same answers, and leaves nothing behind"
