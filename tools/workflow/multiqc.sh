#!/usr/bin/env bash
# Runs MultiQC with these arguments, for a page with shrew's sections that needs no network.
set -euo pipefail

# Before 1.20, Debian's MultiQC fetches the scripts of its interactive plots. From then on they are in the page,
# and it is plain images that need something more.
plots=(--interactive)
version=$(multiqc --version)
if printf '%s\n' "${version##* }" 1.19.99 | sort -C -V; then plots=(--flat --template simple); fi
exec multiqc --config "$(dirname "$0")/multiqc.yaml" "${plots[@]}" "$@"
