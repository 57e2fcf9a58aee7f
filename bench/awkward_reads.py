#!/usr/bin/env python3
"""Simulates kinds of read that real runs hold and dwgsim does not make.

    bench/awkward_reads.py DATA [KIND...] [--count N] [--seed N]

Writes DATA/KIND_1.fq.gz, and DATA/KIND_2.fq.gz for pairs. The names give the truth as dwgsim's do.
"""
import argparse
import gzip
import random
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

TRUSEQ = ("AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT")
TRANSITION = dict(zip("ACGT", "GTAC"))
#: A base in lower case gets quality 5, which means that one in three is wrong. The others get 37.
QUALITIES = str.maketrans("ACGTNacgt", "FFFFF&&&&")
Spoil = Callable[[random.Random, list[str]], None]


def other_base(rng: random.Random, base: str) -> str:
    return rng.choice([letter for letter in "ACGT" if letter != base])


def divergence(rate: float) -> Spoil:
    """Two transitions for each transversion. Each deletion has an insertion, so that both ends stay true."""
    def spoil(rng: random.Random, read: list[str]) -> None:
        for at, base in enumerate(read):
            if rng.random() < 0.9 * rate:
                read[at] = TRANSITION[base] if rng.random() < 0.5 else other_base(rng, base)
        for _ in range(sum(rng.random() < rate / 20 for _ in read)):
            size = min(4, 1 + int(rng.expovariate(1)))
            at = rng.randrange(len(read) - size)
            del read[at:at + size]
            at = rng.randrange(len(read))
            read[at:at] = rng.choices("ACGT", k=size)
    return spoil


def fade(rng: random.Random, read: list[str]) -> None:
    for at in range(rng.randrange(len(read) // 5, len(read)), len(read)):
        read[at] = (other_base(rng, read[at]) if rng.random() < 0.35 else read[at]).lower()


def go_dark(rng: random.Random, read: list[str]) -> None:
    at = rng.randrange(30, len(read))
    read[at:] = "G" * (len(read) - at)


def leave_uncalled(rng: random.Random, read: list[str]) -> None:
    read[:] = ["N" if rng.random() < 0.08 else base for base in read]


def deaminate(rng: random.Random, read: list[str]) -> None:
    for at, base in enumerate(read):
        if base in "CG" and rng.random() < 0.02 + 0.35 * 0.6 ** (at if base == "C" else len(read) - 1 - at):
            read[at] = TRANSITION[base]


@dataclass
class Kind:
    description: str
    length: int  #: 0 for a single read of the whole fragment.
    spoil: Spoil
    fragments: tuple[int, int] = (250, 550)


KINDS = {
    "adapters": Kind("fragments of 25 to 140 bases, read through for 150", 150, divergence(0.001), (25, 140)),
    "fading": Kind("150 bases that end in a tail of errors, with low qualities", 150, fade),
    "fading300": Kind("the same with 300 bases", 300, fade, (350, 650)),
    "polyg": Kind("150 bases that end in poly-G", 150, go_dark),
    "uncalled": Kind("100 bases, 8% of them N", 100, leave_uncalled),
    "diverged5": Kind("150 bases, 5% diverged", 150, divergence(0.05)),
    "diverged10": Kind("150 bases, 10% diverged", 150, divergence(0.1)),
    "diverged5single": Kind("single reads of 100 bases, 5% diverged", 0, divergence(0.05), (100, 100)),
    "ancient": Kind("single reads of 28 to 70 bases, deaminated", 0, deaminate, (28, 70)),
    "chip36": Kind("single reads of 36 bases", 0, divergence(0.01), (36, 36)),
    "atac": Kind("50 bases from fragments of 38 to 600", 50, divergence(0.003), (38, 600)),
}


def load(fasta: Path) -> dict[str, str]:
    records = (record.partition("\n") for record in fasta.read_text().split(">")[1:])
    return {title.split()[0]: lines.replace("\n", "").upper() for title, _, lines in records}


def simulate(genome: dict[str, str], kind: Kind, count: int, rng: random.Random) -> list[list[str]]:
    """The FASTQ records of each mate."""
    mates: list[list[str]] = [[] for _ in range(2 if kind.length else 1)]
    names, lengths = list(genome), [len(bases) for bases in genome.values()]
    while len(mates[0]) < count:
        contig, size = rng.choices(names, lengths)[0], rng.randint(*kind.fragments)
        start = rng.randrange(len(genome[contig]))
        fragment = genome[contig][start:start + size]
        if sum(map(fragment.count, "ACGT")) < size:
            continue
        length = kind.length or size
        strands = (fragment, fragment[::-1].translate(str.maketrans("ACGT", "TGCA")))
        starts, order = (start + 1, start + 1 + size - length), rng.choice(((0, 1), (1, 0)))
        name = "_".join(map(str, (contig, *(starts[strand] for strand in order), *order, 0, 0, 0, 0, len(mates[0]))))
        for records, strand, adapter in zip(mates, order, TRUSEQ):
            read = list((strands[strand] + adapter).ljust(length, "G")[:length])
            kind.spoil(rng, read)
            letters = "".join(read)
            records.append(f"@{name}\n{letters.upper()}\n+\n{letters.translate(QUALITIES)}\n")
    return mates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter,
                                     epilog="\n".join(f"{name}: {kind.description}" for name, kind in KINDS.items())
                                     .replace("%", "%%"))
    parser.add_argument("data", type=Path)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help="by default, all")
    parser.add_argument("--count", type=int, default=20_000, help="of reads or pairs")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    genome = load(arguments.data / "ref.fa")
    for name in arguments.kinds or KINDS:
        mates = simulate(genome, KINDS[name], arguments.count, random.Random(arguments.seed))
        for number, records in enumerate(mates, 1):
            (arguments.data / f"{name}_{number}.fq.gz").write_bytes(gzip.compress("".join(records).encode(), 1))


if __name__ == "__main__":
    main()
