#!/usr/bin/env python3
"""Prints the table of docs/sorting.md, and fails if any two runs that should agree do not.

    bench/sorting.py SMALL

SMALL is a directory made by make_data.sh, with the set typical. Larger inputs are copies of that.
"""
import argparse
import hashlib
import subprocess
import tempfile
from pathlib import Path

from mappers import SHREW, index_files, read_files
from timing import MIB, in_turn, measure, pipeline


def digest(script: str) -> str:
    """Of SAM text, less the one tag that only samtools writes."""
    with subprocess.Popen(["bash", "-o", "pipefail", "-c", script], stdout=subprocess.PIPE) as process:
        md5 = hashlib.md5()
        for line in process.stdout or []:
            md5.update(line.replace(b"\tMC:Z:*", b""))
    if process.returncode != 0:
        raise SystemExit(f"{script} failed")
    return md5.hexdigest()


class Bench:
    def __init__(self, data: Path, work: Path, runs: int):
        self.data, self.work, self.runs = data, work, runs
        self.out = work / "out.bam"

    def command(self, copies: int, memory: str, *options: str) -> list[str]:
        reads = [self.work / f"{copies}_{mate}.fq.gz" for mate in (1, 2)]
        for source, copy in zip(read_files(self.data, "typical"), reads):
            if not copy.exists():
                copy.write_bytes(Path(source).read_bytes() * copies)
        return [str(SHREW), "map", str(self.data / "ref.fa"), *map(str, reads), "-v", "1", "-t", "2",
                "--memory", memory, *options]

    def seconds(self, *commands: list[str]) -> list[float]:
        return [run.seconds for run in in_turn(list(commands), self.runs)]

    def against_samtools(self) -> None:
        theirs = self.work / "theirs.bam"
        pipe = pipeline(self.command(1, "384M"), "samtools fixmate -m -u - -".split(),
                        [*"samtools sort -@ 1 -m 56M -l 1 --write-index -o".split(), str(theirs)])
        own, piped = self.seconds(self.command(1, "512M", "--sort", "-o", str(self.out)), pipe)
        print(f"| 1 million reads at 512M, with `--sort` | {own:.1f} | |")
        print(f"| The same job through samtools | {piped:.1f} | |", flush=True)
        measure(self.command(1, "64M", "--sort", "-o", str(self.out)))
        if len({digest(f"samtools markdup -u {bam} - | samtools view") for bam in (self.out, theirs)}) != 1:
            raise SystemExit("the records differ from those of samtools")

    def by_size(self) -> None:
        for copies in (1, 10):
            run = measure(self.command(copies, "64M", "--sort", "-o", str(self.out)))
            print(f"| {copies} million reads at 64M, with `--sort` | {run.seconds:.1f} | {run.peak_rss // MIB} |",
                  flush=True)

    def resuming(self) -> None:
        plain = self.command(3, "512M", "-o", str(self.out))
        without, whole = self.seconds(plain, [*plain, "--resume"])
        expected = digest(f"samtools view {self.out}")
        self.out.unlink()
        for _ in range(2):
            measure([*plain, "--resume"], kill_after=0.4 * whole)
        rest = measure([*plain, "--resume"]).seconds
        if digest(f"samtools view {self.out}") != expected:
            raise SystemExit("a resumed run gave other records")
        print(f"| 3 million reads at 512M | {without:.1f} | |")
        print(f"| The same job with `--resume` | {whole:.1f} | |")
        print(f"| Finishing that job after two kills | {rest:.1f} | |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="SMALL")
    parser.add_argument("--runs", type=int, default=3, help="of each job that is compared with another")
    arguments = parser.parse_args()
    index_files("shrew", arguments.data)
    with tempfile.TemporaryDirectory(dir=arguments.data) as work:
        bench = Bench(arguments.data, Path(work), arguments.runs)
        print("| Job | Wall, s | Peak RSS, MiB |\n|---|--:|--:|")
        bench.against_samtools()
        bench.by_size()
        bench.resuming()


if __name__ == "__main__":
    main()
