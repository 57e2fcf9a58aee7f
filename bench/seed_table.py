#!/usr/bin/python3
"""Prints what the seed table saves: CPU time with the index resident, and disk traffic out of core.

    bench/seed_table.py INDEX OLD_SHREW OLD_INDEX --reads NAME READS_1.fq.gz READS_2.fq.gz [--reads ...]

OLD_SHREW is a release without the table, and OLD_INDEX is its index of the same genome.
"""
import argparse
import subprocess
from pathlib import Path

from mappers import SHREW
from timing import Run, in_turn, measure


def kilobytes(run: Run) -> float:
    """Read and written, for each read."""
    return (run.disk_bytes_read + run.disk_bytes_written) / int(run.report["reads"]) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("index", "old_shrew", "old_index"):
        parser.add_argument(name, type=Path, metavar=name.upper())
    parser.add_argument("--reads", nargs=3, action="append", required=True, metavar=("NAME", "READS", "MATES"))
    parser.add_argument("--shrew", type=Path, default=SHREW, metavar="PROGRAM")
    parser.add_argument("--memory", default="192M", help="out of core")
    parser.add_argument("--runs", type=int, default=3, help="with the index resident")
    arguments = parser.parse_args()
    if {arguments.shrew.name, arguments.old_shrew.name} != {"shrew"}:
        parser.error("both programs must be named shrew, or they are not asked for a report")

    print("| Reads | CPU time | CPU time with `--fast` | KB in release 0.1 | KB | KB with `--fast` |")
    print("|---|" + "--:|" * 5)
    for name, *files in arguments.reads:
        new = [str(arguments.shrew), "map", "-t", "2", str(arguments.index), *files]
        commands = [[str(arguments.old_shrew), "map", "-t", "2", str(arguments.old_index), *files],
                    new, [*new, "--fast"]]
        subprocess.run(["cat", *files, *arguments.index.iterdir(), *arguments.old_index.iterdir()],
                       stdout=subprocess.DEVNULL, check=True)
        before, *now = in_turn([[*command, "--memory", "16G"] for command in commands], arguments.runs)
        traffic = [kilobytes(measure([*command, "--memory", arguments.memory, "--drop-cache"]))
                   for command in commands]
        cells = [f"{run.cpu_seconds / before.cpu_seconds:.2f}" for run in now] + [f"{kb:.1f}" for kb in traffic]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
