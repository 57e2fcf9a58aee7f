#!/usr/bin/env bash
# Copies an index to this node's own disk, unless it is there already, and prints the path of the copy.
#   stage.sh INDEX LOCAL_DIR
set -euo pipefail
index=$1 local_dir=$2

mkdir -p "$local_dir"
# The manifest holds the checksums of all other files, so equal manifests mean equal indexes.
copy=$local_dir/$(sha256sum < "$index/manifest.json" | cut -c 1-16).shrew

# One job copies while the others wait. The lock ends with its holder, however that ends.
exec 9> "$copy.lock"
flock 9
if [ ! -d "$copy" ]; then
  echo "staging $index as $copy" >&2
  rm -rf "$copy.partial"
  trap 'rm -rf "$copy.partial"' EXIT
  cp -RL --no-preserve=mode "$index" "$copy.partial"
  sync "$copy.partial"/* "$copy.partial"
  mv -T "$copy.partial" "$copy"
fi
echo "$copy"
