#!/usr/bin/env bash
# Copies an index to this node's own disk, unless it is there already, and prints the path of the copy.
#   stage.sh INDEX LOCAL_DIR
set -euo pipefail
index=$1 local_dir=$2

mkdir -p "$local_dir"
# The manifest holds the checksums of all other files, so equal manifests mean equal indexes.
copy=$local_dir/$(sha256sum < "$index/manifest.json" | cut -c 1-16).shrew

# One job copies while the others wait. Where flock does not exclude them, each makes a copy, and the first one stays.
exec 9> "$copy.lock"
flock 9 2> /dev/null || true
if [ ! -d "$copy" ]; then
  echo "staging $index as $copy" >&2
  own=$(mktemp -d "$copy.partial-$HOSTNAME-$$-XXXXXX")
  trap 'rm -rf "$own"' EXIT
  # What killed jobs have left is renamed first, so a job that is alive after all cannot publish half of it.
  for left in "$copy.partial-$HOSTNAME-"*; do
    if [[ $left =~ -([0-9]+)-[^-]+$ && ! -e /proc/${BASH_REMATCH[1]} && $left != "$own" ]]; then
      mv "$left" "$own/left" 2> /dev/null && rm -rf "$own/left"
    fi
  done
  cp -RL --no-preserve=mode "$index" "$own/index"
  sync "$own/index"/* "$own/index"
  mv -T "$own/index" "$copy" || [ -d "$copy" ]
fi
echo "$copy"
