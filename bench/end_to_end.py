#!/usr/bin/env python3
"""Prints the tables of docs/aln.md.

    bench/end_to_end.py SMALL ANCIENT.fq [--columba DIR] [--old-bwa PROGRAM]

SMALL is a directory made by make_data.sh, with the set typical. ANCIENT.fq has 200,000 reads of 28 to 70 bases from
it, named as by dwgsim. DIR holds columba and columba_build, and PROGRAM is bwa 0.5.10. Indexes are built and kept.
"""
import argparse
import gzip
import itertools
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Iterable

from mappers import SHREW, index_files, peer_index, read_files
from score import score
from timing import in_turn, measure

ANCIENT = "-n 0.01 -o 2 -l 1024"


def sample(lines: Iterable[str], path: Path, count: int, every: int = 1, length: int | None = None) -> Path:
    records = itertools.islice(zip(*[iter(lines)] * 4), 0, count * every, every)
    path.write_text("".join(f"{title}{bases.strip()[:length]}\n+\n{qualities.strip()[:length]}\n"
                            for title, bases, _, qualities in records))
    return path


class Bench:
    def __init__(self, data: Path, work: Path):
        self.data, self.work = data, work
        self.reference, self.sam = data / "ref.fa", work / "out.sam"
        subprocess.run(["cat", *index_files("shrew", data)], stdout=subprocess.DEVNULL, check=True)

    def seconds(self, script: str) -> float:
        return measure(["bash", "-o", "pipefail", "-c", script], self.sam).seconds

    def accuracy(self) -> str:
        with self.sam.open() as lines:
            result = score(lines).summary()
        return f"{result['correct_pct']:.2f} | {result['q30_pct']:.2f} | {result['q30_wrong']}"

    def ancient(self, reads: Path) -> None:
        index = peer_index("bwa mem", self.data, 2)
        own = f"{SHREW} aln {ANCIENT} -t 2 {self.reference} {reads}"
        print("| Program | Wall, s | Correct, % | MAPQ ≥ 30, % | Wrong among those |\n|---|--:|--:|--:|--:|")
        for label, script in (("`bwa aln`, `samse`", f"bwa aln {ANCIENT} -t 2 {index} {reads} | "
                                                     f"bwa samse {index} - {reads}"),
                              ("`shrew aln`", own), ("at 64M, `--drop-cache`", f"{own} --memory 64M --drop-cache")):
            print(f"| {label} | {self.seconds(script):.1f} | {self.accuracy()} |", flush=True)

    def all_hits(self, reads: Path, columba: Path | None) -> None:
        index = self.data / "columba"
        if columba and not list(self.data.glob("columba.rev*")):
            self.seconds(f"{columba}/columba_build -r {index} -f {self.reference}")
        with reads.open() as ancient, gzip.open(read_files(self.data, "typical")[0], "rt") as typical:
            jobs = [("1,500 ancient reads", sample(ancient, self.work / "ancient.fq", 1500), 4),
                    ("300 guides of 20 bases", sample(ancient, self.work / "guides.fq", 300, length=20), 3),
                    ("100,000 `typical` reads", sample(typical, self.work / "typical.fq", 100_000, 5), 6)]
        self.seconds(f"cat {self.reference}.shrew/* {index}.* > /dev/null || true")
        print("\n| Reads | Edits | `--all`, s | Columba, s | `segmented` / `uneven` | `even` / `uneven` |\n|---|"
              + "--:|" * 5)
        for label, path, edits in jobs:
            own = f"{SHREW} map --all -e {edits} -t 1 {self.reference} {path}"
            rivals = [own]
            if columba:
                rivals.append(f"{columba}/columba -r {index} -f {path} -a all -e {edits} -t 1 -o {self.work}/c.sam")
            times = [run.seconds for run in in_turn([["bash", "-c", script] for script in rivals], 3, self.sam)]
            segmented, even, uneven = (self.seconds(f"{own} --scheme {name}")
                                       for name in ("segmented", "even", "uneven"))
            theirs = f"{times[1]:.1f}" if columba else ""
            print(f"| {label} | {edits} | {times[0]:.1f} | {theirs} | {segmented / uneven:.1f} | {even / uneven:.1f} |",
                  flush=True)

    def colors(self, old_bwa: Path) -> None:
        own, theirs, prefix = self.data / "color.shrew", self.data / "color", self.work / "solid"
        if not own.exists():
            self.seconds(f"{SHREW} index --color {self.reference} -o {own}")
        if not theirs.with_suffix(".rsa").exists():
            self.seconds(f"{old_bwa} index -c -a is -p {theirs} {self.reference}")
        self.seconds(f"dwgsim -z 1 -c 1 -N 20000 -1 50 -2 50 -e 0.02 -E 0.02 {self.reference} {prefix}")
        first, second = (f"{prefix}.bwa.read{mate}.fastq.gz" for mate in (1, 2))
        found, mates_found = (f"<({old_bwa} aln -c {theirs} {reads})" for reads in (first, second))
        print("\n| Reads | Program | Correct, % | MAPQ ≥ 30, % | Wrong among those | Bases that differ, % |\n|---|---|"
              + "--:|" * 4)
        for label, script in (("single | bwa 0.5.10", f"{old_bwa} samse {theirs} {found} {first}"),
                              ("single | shrew", f"{SHREW} aln {own} {first}"),
                              ("pairs | bwa 0.5.10",
                               f"{old_bwa} sampe {theirs} {found} {mates_found} {first} {second}"),
                              ("pairs | shrew", f"{SHREW} aln {own} {first} {second}")):
            self.seconds(script)
            stats = subprocess.run(f"samtools sort {self.sam} | samtools calmd - {self.reference} | samtools stats",
                                   shell=True, capture_output=True, text=True, check=True).stdout
            differ = 100 * float(re.findall(r"error rate:\t(\S+)", stats)[0])
            print(f"| {label} | {self.accuracy()} | {differ:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="SMALL")
    parser.add_argument("ancient", type=Path, metavar="ANCIENT.fq")
    parser.add_argument("--columba", type=Path, metavar="DIR")
    parser.add_argument("--old-bwa", type=Path, metavar="PROGRAM")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.data) as work:
        bench = Bench(arguments.data, Path(work))
        bench.ancient(arguments.ancient)
        bench.all_hits(arguments.ancient, arguments.columba)
        if arguments.old_bwa:
            bench.colors(arguments.old_bwa)


if __name__ == "__main__":
    main()
