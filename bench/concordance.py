#!/usr/bin/env python3
"""Compares shrew with bwa mem on real reads, whose true places are not known.

    bench/concordance.py DATA READS [MATES] [--trim]

Prints how many of the reads to which bwa gives MAPQ 30 or more shrew puts in the same place, how many variant
calls of QUAL 30 or more the two BAMs share, and how many records `samtools calmd` would correct.
"""
import argparse
import gzip
import json
import random
import subprocess
import tempfile
from pathlib import Path

from mappers import SHREW, map_command
from score import LEADING_CLIP, TOLERANCE


def output_of(*commands: list[str]) -> bytes:
    """Runs the commands as a pipeline, one after another."""
    data = b""
    for command in commands:
        data = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    return data


def trim(path: str, into: Path, seed: int) -> str:
    """Cuts each read to between 35 bases and its whole length."""
    lengths = random.Random(seed)
    with gzip.open(path, "rt") as lines, into.open("w") as output:
        for title, letters, _, qualities in zip(*[lines] * 4):
            length = lengths.randint(min(35, len(letters) - 1), len(letters) - 1)
            output.write(f"{title}{letters[:length]}\n+\n{qualities[:length]}\n")
    return str(into)


def places(sam: bytes) -> list[tuple[str, int, int]]:
    """The contig and strand, unclipped start and MAPQ of each primary record."""
    result = []
    for line in sam.decode().splitlines():
        fields = line.split("\t")
        if line.startswith("@") or int(fields[1]) & 0x900:
            continue
        clip = LEADING_CLIP.match(fields[5])
        start = int(fields[3]) - (int(clip[1]) if clip else 0)
        result.append((f"{fields[2]} {int(fields[1]) & 0x14}", start, int(fields[4])))
    return result


def calls(bam: Path, reference: str) -> set[tuple[str, ...]]:
    vcf = output_of(["bcftools", "mpileup", "-Ou", "-f", reference, str(bam)],
                    ["bcftools", "call", "-mv", "-Ou"], ["bcftools", "view", "-H", "-i", "QUAL>=30"])
    rows = (line.split("\t") for line in vcf.decode().splitlines())
    return {(row[0], row[1], row[3], row[4]) for row in rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="a directory with ref.fa")
    parser.add_argument("reads", nargs="+")
    parser.add_argument("--trim", action="store_true", help="cut the reads to mixed lengths first")
    parser.add_argument("--shrew", type=Path, default=SHREW)
    arguments = parser.parse_args()
    reference = str(arguments.data / "ref.fa")

    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        reads = [trim(path, work / f"{mate}.fq", mate) if arguments.trim else path
                 for mate, path in enumerate(arguments.reads)]
        placed, called = [], []
        for mapper in ("bwa mem", "shrew"):
            sam = output_of(map_command(mapper, arguments.data, reads, 2, arguments.shrew))
            subprocess.run(["samtools", "sort", "-o", str(work / "sorted.bam")], input=sam, check=True)
            placed.append(places(sam))
            called.append(calls(work / "sorted.bam", reference))
        calmd = subprocess.run(["samtools", "calmd", str(work / "sorted.bam"), reference],
                               capture_output=True, check=True)

    sure = [(theirs, own) for theirs, own in zip(*placed, strict=True) if theirs[2] >= 30]
    same = sum(theirs[0] == own[0] and abs(theirs[1] - own[1]) <= TOLERANCE for theirs, own in sure)
    union = called[0] | called[1]
    print(json.dumps({"bwa_q30_reads": len(sure), "same_place_pct": round(100 * same / len(sure), 3),
                      "calls": len(union),
                      "shared_calls_pct": round(100 * len(called[0] & called[1]) / max(1, len(union)), 2),
                      "calmd_corrections": calmd.stderr.count(b"different")}))


if __name__ == "__main__":
    main()
