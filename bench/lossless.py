#!/usr/bin/env python3
"""Checks `shrew map --all` against RazerS 3 at full sensitivity.

    bench/lossless.py REF.fa READS.fq EDITS

The reads must all have one length. A hit of RazerS 3 is lost unless shrew has one on the same strand that starts
within EDITS bases and has no more edits. Exits with 1 if any is.
"""
import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from mappers import SHREW

Hits = dict[tuple[str, str, int], list[tuple[int, int]]]


def read_hits(sam: Path) -> Hits:
    """The start and the edits of each hit, by read, contig and strand."""
    hits: Hits = defaultdict(list)
    with sam.open() as lines:
        for line in lines:
            if edits := re.search(r"\tNM:i:(\d+)", line):
                name, flag, contig, position, _ = line.split("\t", 4)
                hits[name.removesuffix("/1"), contig, int(flag) & 16].append((int(position), int(edits[1])))
    return hits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("reference")
    parser.add_argument("reads")
    parser.add_argument("edits", type=int)
    parser.add_argument("--shrew", type=Path, default=SHREW)
    arguments = parser.parse_args()
    limit = arguments.edits
    with open(arguments.reads) as lines:
        length = len(lines.readlines(100_000)[1].strip())

    with tempfile.TemporaryDirectory() as name:
        theirs, own = Path(name) / "razers.sam", Path(name) / "shrew.sam"
        identity = 100 * (1 - (limit + 0.5) / length)
        subprocess.run(["razers3", "-rr", "100", "-i", f"{identity:.3f}", "-m", "1000000", "-ds", "-o", theirs,
                        arguments.reference, arguments.reads], check=True)
        subprocess.run([arguments.shrew, "map", "--all", "-e", str(limit), "-o", own, arguments.reference,
                        arguments.reads], check=True)
        expected, found = read_hits(theirs), read_hits(own)

    lost = [(key, start, edits) for key, hits in expected.items() for start, edits in hits
            if not any(abs(start - other) <= limit and fewer <= edits for other, fewer in found.get(key, []))]
    print(json.dumps({"razers_hits": sum(map(len, expected.values())),
                      "shrew_hits": sum(map(len, found.values())), "lost": len(lost), "first_lost": lost[:5]}))
    sys.exit(1 if lost else 0)


if __name__ == "__main__":
    main()
