#!/usr/bin/env python3
"""Prints the table of docs/sorting.md, and fails if any two runs that should agree do not.

    bench/sorting.py SMALL

SMALL is a directory made by make_data.sh, with the set typical. Larger inputs are copies of that.
"""
import argparse
import hashlib
import json
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from mappers import SHREW, index_files, read_files

MIB = 1 << 20


@dataclass
class Run:
    seconds: float
    peak_scratch: int


def scratch_bytes(pid: int) -> int:
    try:
        links = [link for link in Path(f"/proc/{pid}/fd").iterdir() if "shrew-scratch" in os.readlink(link)]
        return sum(link.stat().st_blocks * 512 for link in links)
    except OSError:  # A file has just been closed, or the process has ended.
        return 0


def run(command: list[str], kill_after: float | None = None) -> Run:
    start = time.monotonic()
    peak = 0
    with subprocess.Popen(command) as process:
        while process.poll() is None:
            peak = max(peak, scratch_bytes(process.pid))
            if kill_after and time.monotonic() - start > kill_after:
                process.kill()
            time.sleep(0.02)
    if (process.returncode == 0) == bool(kill_after):
        raise SystemExit(f"{' '.join(command)} ended with {process.returncode}")
    return Run(time.monotonic() - start, peak)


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
        self.out, self.report = work / "out.bam", work / "report.json"

    def command(self, copies: int, memory: str, *options: str) -> list[str]:
        reads = [self.work / f"{copies}_{mate}.fq.gz" for mate in (1, 2)]
        for source, copy in zip(read_files(self.data, "typical"), reads):
            if not copy.exists():
                copy.write_bytes(Path(source).read_bytes() * copies)
        return [str(SHREW), "map", str(self.data / "ref.fa"), *map(str, reads), "-v", "1", "-t", "2",
                "--memory", memory, "--report", str(self.report), *options]

    def in_turn(self, *commands: list[str]) -> list[float]:
        times = [[run(command).seconds for command in commands] for _ in range(self.runs)]
        return [statistics.median(own) for own in zip(*times)]

    def against_samtools(self) -> None:
        theirs = self.work / "theirs.bam"
        pipe = (" ".join(self.command(1, "384M")) + " | samtools fixmate -m -u - - | "
                f"samtools sort -@ 1 -m 56M -l 1 --write-index -o {theirs} 2> /dev/null")
        own, piped = self.in_turn(self.command(1, "512M", "--sort", "-o", str(self.out)), ["sh", "-c", pipe])
        print(f"| 1 million reads in 512M, `--sort` | {own:.1f} s | through samtools | {piped:.1f} s |")
        run(self.command(1, "64M", "--sort", "-o", str(self.out)))
        if len({digest(f"samtools markdup -u {bam} - | samtools view") for bam in (self.out, theirs)}) != 1:
            raise SystemExit("the records differ from those of samtools")

    def by_size(self) -> None:
        for copies in (1, 10):
            result = run(self.command(copies, "64M", "--sort", "-o", str(self.out)))
            peak = json.loads(self.report.read_text())["peak_memory_bytes"]
            print(f"| {copies} million reads in 64M, `--sort` | {result.seconds:.1f} s | peak memory {peak // MIB}M "
                  f"| scratch {result.peak_scratch / self.out.stat().st_size:.2f} times the output |", flush=True)

    def resuming(self, memory: str, *options: str) -> None:
        plain = self.command(3, memory, *options, "-o", str(self.out))
        without, whole = self.in_turn(plain, [*plain, "--resume"])
        expected = digest(f"samtools view {self.out}")
        self.out.unlink()
        for _ in range(2):
            run([*plain, "--resume"], kill_after=0.4 * whole)
        rest = run([*plain, "--resume"]).seconds
        if digest(f"samtools view {self.out}") != expected:
            raise SystemExit("a resumed run gave other records")
        print(f"| 3 million reads in {memory}, `{' '.join([*options, '--resume'])}` | {whole:.1f} s "
              f"| without `--resume` {without:.1f} s | after two kills at 40% {rest:.1f} s |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="SMALL")
    parser.add_argument("--runs", type=int, default=3, help="of each job that is compared with another")
    arguments = parser.parse_args()
    index_files("shrew", arguments.data)
    with tempfile.TemporaryDirectory(dir=arguments.data) as work:
        bench = Bench(arguments.data, Path(work), arguments.runs)
        bench.against_samtools()
        bench.by_size()
        bench.resuming("512M")
        bench.resuming("512M", "--sort")


if __name__ == "__main__":
    main()
