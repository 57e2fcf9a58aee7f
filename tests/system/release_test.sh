#!/usr/bin/env bash
# Checks the tarballs that tools/release.sh has put in DIR: each binary, alone in a root of its own, must give the
# records of the usual build. It needs root.
#   release_test.sh DIR [REF READS MATES]
tarballs=$(realpath "${1:?usage: release_test.sh DIR [REF READS MATES]}")
inputs=()
for path in "${@:2}"; do inputs+=("$(realpath "$path")"); done
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

if [ ${#inputs[@]} -eq 0 ]; then
  simulate 5000
  inputs=(ref.fa 1.fq 2.fq)
fi
mkdir root
cp "${inputs[0]}" root/ref
cp "${inputs[1]}" root/reads
cp "${inputs[2]}" root/mates
"$build_dir/shrew" index root/ref -o index -v 1
"$build_dir/shrew" map index root/reads root/mates --sort -o usual.bam -v 1

for arch in x86_64 aarch64; do
  mkdir "$arch"
  tar --extract --file "$tarballs"/shrew-*-"$arch".tar.gz --strip-components 1 --directory "$arch"
  [[ $(file "$arch/bin/shrew") == *"statically linked"* ]] || fail "the binary for $arch is not static"
  for name in README libc6 htslib onetbb common-licenses/LGPL-2.1; do
    [ -s "$arch/share/doc/shrew/licences/$name" ] || fail "$arch lacks the licence $name"
  done
  cp "$arch/bin/shrew" root/shrew
  run=(chroot root /shrew)
  [ "$arch" = x86_64 ] || run=(env --chdir root qemu-aarch64 shrew)
  for format in bam cram; do
    "${run[@]}" map ref reads mates --sort -o "$arch.$format" -v 1
    [ "$(samtools view "root/$arch.$format" | cut -f 1-11 | md5sum)" = "$(samtools view usual.bam | cut -f 1-11 | md5sum)" ] ||
      fail "the $format differs on $arch"
  done
  cmp <(samtools view "root/$arch.bam") <(samtools view usual.bam) || fail "the tags differ on $arch"
  diff --recursive index root/ref.shrew || fail "the index differs on $arch"
  rm -r root/ref.shrew
done
echo "both static binaries give the usual index and records"
