#!/usr/bin/env python3
"""Prints the tables of docs/pangenomes.md: run-length indexes beside ropebwt3, and whether their files agree.

    bench/pangenome.py resident HAPLOTYPES.fa READS.fq --ropebwt3 PROGRAM
    bench/pangenome.py out-of-core INDEX.fmd READS.fq --memory SIZE

HAPLOTYPES.fa has one line for each sequence, and READS.fq four for each read. The index stays beside the FASTA.
"""
import argparse
import filecmp
import itertools
import tempfile
from pathlib import Path

from mappers import SHREW
from queries import agreement
from timing import MIB, Run, measure, median

SW_READS = 10_000


def head(source: Path, lines: int, target: Path) -> Path:
    with source.open() as text:
        target.write_text("".join(itertools.islice(text, lines)))
    return target


def count_lines(path: Path) -> int:
    with path.open() as text:
        return sum(1 for _ in text)


def row(label: str, run: Run, last: str = "") -> None:
    print(f"| {label} | {run.seconds:.1f} | {run.cpu_seconds:.1f} | {run.peak_rss // MIB} MiB | {last} |", flush=True)


def resident(haplotypes: Path, reads: Path, ropebwt3: str, work: Path) -> None:
    index, their_index, own, theirs = haplotypes.with_suffix(".fmd"), work / "their.fmd", work / "own", work / "theirs"
    print("| Job | Program | Wall, s | CPU, s | Peak RSS | Agreement |\n|---|---|--:|--:|--:|---|")
    script = (f"{ropebwt3} build -t2 -m20m -do {their_index} {haplotypes} && "
              f"{ropebwt3} ssa -t2 -o {their_index}.ssa {their_index}")
    row("Build | `ropebwt3 build -m20m`, `ssa`", measure(["bash", "-c", script], own))
    build = [str(SHREW), "index", "--runs", "-t2", "--memory", "128M", "-o"]
    run = measure([*build, str(index), str(haplotypes)], own)
    same = all(filecmp.cmp(f"{index}{end}", f"{their_index}{end}", shallow=False) for end in ("", ".ssa"))
    row("Build | shrew, 128M", run, "identical files" if same else "DIFFERENT")
    tenth = head(haplotypes, count_lines(haplotypes) // 20 * 2, work / "tenth.fa")
    row("Build a tenth | shrew, 128M", measure([*build, str(work / "tenth.fmd"), str(tenth)], own))

    for query, their_query, option, path in (("smem", "mem", "-l31", reads),
                                             ("sw", "sw", "-u", head(reads, 4 * SW_READS, work / "few.fq"))):
        rest = [option, "-t2", str(index), str(path)]
        runs = [(measure([ropebwt3, their_query, *rest], theirs), measure([str(SHREW), query, *rest], own))
                for _ in range(3)]
        label = f"`{query}`, {count_lines(path) // 4:,} reads"
        row(f"{label} | ropebwt3", median([pair[0] for pair in runs]))
        row(f"{label} | shrew", median([pair[1] for pair in runs]), agreement(query, own, theirs))


def out_of_core(index: Path, reads: Path, memory: str, work: Path) -> None:
    print("| Budget | Wall, s | CPU, s | Peak RSS | Index read | Answers |\n|---|--:|--:|--:|--:|---|")
    command = [str(SHREW), "smem", "-l31", "-t2", str(index), str(reads)]
    for label, line, output in (("resident", command, work / "resident"),
                                (memory, [*command, "--memory", memory, "--drop-cache"], work / "bounded")):
        run = measure(line, output)
        row(label, run, f"{run.index_bytes_read / 1e9:.1f} GB | {agreement('smem', output, work / 'resident')}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", choices=("resident", "out-of-core"))
    parser.add_argument("sequences", type=Path)
    parser.add_argument("reads", type=Path)
    parser.add_argument("--ropebwt3", default="ropebwt3", metavar="PROGRAM")
    parser.add_argument("--memory", default="64M", metavar="SIZE")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.sequences.parent) as work:
        if arguments.table == "resident":
            resident(arguments.sequences, arguments.reads, arguments.ropebwt3, Path(work))
        else:
            out_of_core(arguments.sequences, arguments.reads, arguments.memory, Path(work))


if __name__ == "__main__":
    main()
