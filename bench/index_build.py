#!/usr/bin/env python3
"""Measures `shrew index`: whole builds, resuming after a kill, and awkward references.

Every build runs with --drop-cache in a temporary directory under --work.
"""

import argparse
import filecmp
import os
import random
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from timing import MIB, Run, measure

BASE_OF_BYTE = bytes(b"ACGT"[byte % 4] for byte in range(256))
CHUNK = 1 << 20

# Yields the text of a FASTA file with about this many letters.
Generator = Callable[[random.Random, int], Iterator[bytes]]


def described(run: Run) -> str:
    return (f"{run.seconds:7.1f} s wall {run.cpu_seconds:7.1f} s CPU {run.peak_rss / MIB:6.0f} MiB peak"
            f" {run.disk_bytes_written / MIB:7.0f} MiB written")


def build(args: argparse.Namespace, reference: Path, index: Path, kill_after: float | None = None) -> Run:
    return measure([args.shrew, "index", str(reference), "-o", str(index), "--memory", args.memory,
                    "-t", str(args.threads), "--drop-cache"], kill_after=kill_after)


def bases(rng: random.Random, count: int) -> bytes:
    return rng.randbytes(count).translate(BASE_OF_BYTE)


def one_contig(rng: random.Random, size: int) -> Iterator[bytes]:
    yield b">contig\n"
    for _ in range(size // CHUNK):
        yield bases(rng, CHUNK)


def n_runs(rng: random.Random, size: int) -> Iterator[bytes]:
    yield b">contig\n"
    for chunk in range(size // CHUNK):
        yield b"N" * CHUNK if chunk % 8 >= 4 else bases(rng, CHUNK)


def tandem_arrays(rng: random.Random, size: int) -> Iterator[bytes]:
    yield b">contig\n"
    periods = [1, 2, 171, 2057]
    for period in periods:
        unit = bases(rng, period)
        for _ in range(size // len(periods) // CHUNK):
            yield unit * (CHUNK // period)


def copies(rng: random.Random, size: int) -> Iterator[bytes]:
    seed = rng.random()
    count = 16
    for copy in range(count):
        yield b"\n>copy%d\n" % copy
        same = random.Random(seed)
        for _ in range(size // count // CHUNK):
            yield bases(same, CHUNK)


def million_contigs(rng: random.Random, size: int) -> Iterator[bytes]:
    count = 1_000_000
    for contig in range(count):
        yield b">contig%d\n%s\n" % (contig, bases(rng, size // count))


AWKWARD: list[Generator] = [one_contig, n_runs, tandem_arrays, copies, million_contigs]


def run_whole(args: argparse.Namespace, work: Path) -> None:
    print(described(build(args, args.reference, work / "index")))


def run_resume(args: argparse.Namespace, work: Path) -> None:
    whole = build(args, args.reference, work / "whole")
    print(f"whole  {described(whole)}")
    print(f"killed {described(build(args, args.reference, work / 'resumed', kill_after=0.7 * whole.seconds))}")
    rest = build(args, args.reference, work / "resumed")
    print(f"rest   {described(rest)}: {rest.seconds / whole.seconds:.0%} of the whole build's wall time")
    names = os.listdir(work / "whole")
    same, _, _ = filecmp.cmpfiles(work / "whole", work / "resumed", names, shallow=False)
    if len(same) != len(names):
        sys.exit("the resumed index differs")
    print("the files are identical")


def run_awkward(args: argparse.Namespace, work: Path) -> None:
    usual = 0.0
    for generator in AWKWARD:
        with open(work / "reference.fa", "wb") as fasta:
            fasta.writelines(generator(random.Random(1), args.mebibases * CHUNK))
        run = build(args, work / "reference.fa", work / "index")
        usual = usual or run.cpu_seconds
        print(f"{generator.__name__:16}{described(run)} {run.cpu_seconds / usual:5.2f} x the CPU", flush=True)
        shutil.rmtree(work / "index")


def run_wide(args: argparse.Namespace, _: Path) -> None:
    """Long runs of A, C and G sort quickly, and push every row that starts with T past 2^32."""
    with open(args.output, "wb") as fasta:
        for contig in range(22):
            fasta.write(b">filler%d\n" % contig)
            for base in (b"A", b"C", b"G"):
                fasta.writelines([base * CHUNK + b"\n"] * (54 + contig))
        fasta.write(args.last.read_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shrew", default="build/shrew", help="the program to measure")
    parser.add_argument("--memory", default="64M")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--work", default=".", help="a directory on the disk to measure")
    commands = parser.add_subparsers(required=True)

    whole = commands.add_parser("whole", help="build one index")
    whole.add_argument("reference", type=Path)
    whole.set_defaults(run=run_whole)
    resume = commands.add_parser("resume", help="kill a build at 70%% and run it again")
    resume.add_argument("reference", type=Path)
    resume.set_defaults(run=run_resume)
    awkward = commands.add_parser("awkward", help="compare awkward references with a random one")
    awkward.add_argument("--mebibases", type=int, default=48)
    awkward.set_defaults(run=run_awkward)
    wide = commands.add_parser("wide", help="write a reference of over 2^32 bases")
    wide.add_argument("last", type=Path, help="a plain FASTA file to put after the filler")
    wide.add_argument("output", type=Path)
    wide.set_defaults(run=run_wide)

    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.work) as work:
        args.run(args, Path(work))


if __name__ == "__main__":
    main()
