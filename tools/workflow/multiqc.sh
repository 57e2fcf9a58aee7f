#!/usr/bin/env bash
# Runs MultiQC with these arguments, so that it can draw the plots of shrew's sections.
set -euo pipefail

version=$(multiqc --version)
if printf '%s\n' "${version##* }" 1.19.99 | sort -C -V; then
  # Debian's would fetch the scripts of its interactive plots.
  plots=(--flat --template simple)
else
  # From 1.20 on, plain images need kaleido, which Debian lacks.
  plots=(--interactive)
  # Debian's also leaves plotly.js out of the page. A style sheet is the one file that can be added to its head.
  plotly=/usr/share/python3-plotly/plotly.js
  if [[ $(command -v multiqc) == @(|/usr)/bin/multiqc && -e $plotly ]]; then
    sheet=$(mktemp)
    trap 'rm -f "$sheet"' EXIT
    { echo '</style><script>'; cat "$plotly"; echo '</script><style>'; } > "$sheet"
    plots+=(--custom-css-file "$sheet")
  fi
fi
multiqc --config "$(dirname "$0")/multiqc.yaml" "${plots[@]}" "$@"
