#!/usr/bin/env python3
"""Prints the table of docs/queries.md: smem and sw beside ropebwt3, and whether their answers agree.

    bench/queries.py REF.fa READS.fq --ropebwt3 PROGRAM

REF.fa should hold no N, which ropebwt3 takes for a base. Missing indexes are built beside it.
"""
import argparse
import filecmp
import itertools
import subprocess
import tempfile
from pathlib import Path

from mappers import SHREW
from timing import MIB, measure


def scores(paf: Path) -> list[str]:
    return [next((tag for tag in line.split("\t")[12:] if tag.startswith("AS:")), "") for line in paf.open()]


def agreement(query: str, own: Path, theirs: Path) -> str:
    if query == "smem":
        return "identical" if filecmp.cmp(own, theirs, shallow=False) else "DIFFERENT"
    same = [one == other for one, other in zip(scores(own), scores(theirs))]
    return f"{100 * sum(same) / len(same):.2f}% of scores"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("reference", type=Path)
    parser.add_argument("reads", type=Path, help="plain FASTQ of four lines a read")
    parser.add_argument("--ropebwt3", required=True, metavar="PROGRAM")
    parser.add_argument("--shrew", default=str(SHREW))
    parser.add_argument("--threads", default="2")
    parser.add_argument("--sample", type=int, default=1000, help="reads for sw out of core")
    arguments = parser.parse_args()

    their_index = arguments.reference.with_suffix(".fmd")
    if not their_index.exists():
        subprocess.run([arguments.ropebwt3, "build", "-do", their_index, arguments.reference], check=True)
    if not Path(f"{arguments.reference}.shrew").exists():
        subprocess.run([arguments.shrew, "index", arguments.reference], check=True)

    print("| Query | Program | Reads/s | Peak RSS | Index read | Agreement |\n|---|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as directory:
        sample, own, theirs = (Path(directory, name) for name in ("sample.fq", "own", "theirs"))
        sample.write_text("".join(itertools.islice(arguments.reads.open(), 4 * arguments.sample)))

        def row(query: str, program: str, command: list[str], reads: Path, output: Path) -> None:
            run = measure([*command, str(reads)], output)
            rate = sum(1 for _ in reads.open()) / 4 / run.seconds
            rest = f"{run.index_bytes_read / 1e9:.1f} GB | {agreement(query, own, theirs)}" if output == own else "|"
            print(f"| `{query}` | {program} | {rate:,.0f} | {run.peak_rss // MIB} MiB | {rest} |", flush=True)

        for query, their_query, options in (("smem", "mem", ["-l", "19"]), ("sw", "sw", ["-u"])):
            options += ["-t", arguments.threads]
            row(query, "ropebwt3", [arguments.ropebwt3, their_query, *options, str(their_index)], arguments.reads,
                theirs)
            shrew = [arguments.shrew, query, *options, str(arguments.reference)]
            row(query, "shrew, resident", shrew, arguments.reads, own)
            row(query, "shrew, 64M", [*shrew, "--memory", "64M", "--drop-cache"],
                sample if query == "sw" else arguments.reads, own)


if __name__ == "__main__":
    main()
