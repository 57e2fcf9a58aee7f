#!/usr/bin/env python3
"""Counts the doubtful records of shrew and of bwa mem on real libraries, whose true places are not known.

    bench/libraries.py DATA LIBRARY...

Each LIBRARY is a directory with reads_1.fq.gz, reads_2.fq.gz and ref.fa.gz. Without the last, the reference is
that of DATA. docs/accuracy.md says what is counted. Both outputs go through `samtools calmd`, since bwa
replaces each N of the reference with a random base and so gives another NM for the same alignment.
"""
import argparse
import gzip
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from mappers import SHREW, map_command

COLUMNS = ("sure", "lost", "worse", "rash", "timid", "no part")
SURE, UNSURE = 30, 3


class Record:
    def __init__(self, fields: list[str]) -> None:
        tags = {tag[:2]: tag[5:] for tag in fields[11:]}
        cigar = re.findall(r"(\d+)(\D)", fields[5])
        bases: Counter[str] = Counter()
        for length, operation in cigar:
            bases[operation] += int(length)
        operations = Counter(operation for _, operation in cigar)
        is_reverse = int(fields[1]) & 0x10 != 0
        length, operation = cigar[-1] if is_reverse else cigar[0]
        clipped = int(length) if operation in "SH" else 0
        gap_bases = bases["I"] + bases["D"]

        self.sequence, self.mapq = (fields[2], is_reverse), int(fields[4])
        self.reference = range(int(fields[3]), int(fields[3]) + bases["M"] + bases["D"])
        self.read = range(clipped, clipped + bases["M"] + bases["I"])
        self.local_score = int(tags["AS"])
        self.score = (bases["M"] - 5 * (int(tags["NM"]) - gap_bases + operations["S"] + operations["H"])
                      - gap_bases - 6 * (operations["I"] + operations["D"]))
        self.names_a_rival = any(contig != fields[2] or abs(int(start) - self.reference.start) >= 50
                                 for contig, start in re.findall(r"([^,;]+),[+-](\d+),", tags.get("XA", "")))

    def lies_with(self, other: "Record") -> bool:
        return self.sequence == other.sequence and shared(self.reference, other.reference) > 0


def shared(one: range, other: range) -> int:
    return min(one.stop, other.stop) - max(one.start, other.start)


def records_by_read(command: list[str], reference: Path) -> dict[tuple[str, int], list[Record]]:
    """The primary comes first."""
    sam = subprocess.run(command, capture_output=True, check=True).stdout
    # Unsorted, calmd would load a chromosome anew for nearly every record.
    sam = subprocess.run(["samtools", "sort", "-u"], input=sam, capture_output=True, check=True).stdout
    sam = subprocess.run(["samtools", "calmd", "-", str(reference)], input=sam, capture_output=True, check=True).stdout
    reads: dict[tuple[str, int], list[Record]] = defaultdict(list)
    for fields in (line.split("\t") for line in sam.decode().splitlines() if not line.startswith("@")):
        if not int(fields[1]) & 0x4:
            parts = reads[fields[0], int(fields[1]) & 0x80]
            parts.insert(len(parts) if int(fields[1]) & 0x900 else 0, Record(fields))
    return reads


def judge(own: list[Record], other: list[Record]) -> dict[str, bool]:
    if not own or not other:
        return {"sure": bool(own) and own[0].mapq >= SURE,
                "lost": bool(other) and other[0].mapq >= SURE and other[0].local_score >= 30}
    mine, theirs = own[0], other[0]
    return {
        "sure": mine.mapq >= SURE,
        "worse": theirs.mapq >= SURE and all(part.score + 10 <= theirs.score for part in own),
        "rash": (mine.mapq >= SURE and theirs.score >= mine.score and not any(map(theirs.lies_with, own))
                 and 2 * shared(mine.read, theirs.read) >= len(mine.read)),
        "timid": mine.mapq <= UNSURE and theirs.mapq >= SURE and mine.lies_with(theirs) and not mine.names_a_rival,
        "no part": any(part.mapq >= SURE and all(one.mapq <= UNSURE for one in own if one.lies_with(part))
                       for part in other[1:]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("libraries", nargs="+", type=Path, metavar="LIBRARY")
    parser.add_argument("--shrew", type=Path, default=SHREW)
    arguments = parser.parse_args()
    print("| Library | " + " | ".join(column.capitalize() for column in COLUMNS) + " |\n|---|" + "--:|" * len(COLUMNS))
    for library in arguments.libraries:
        with tempfile.TemporaryDirectory() as temporary:
            data = arguments.data
            if (library / "ref.fa.gz").exists():
                data = Path(temporary)
                (data / "ref.fa").write_bytes(gzip.decompress((library / "ref.fa.gz").read_bytes()))
            reads = [str(library / f"reads_{mate}.fq.gz") for mate in (1, 2)]
            sides = [records_by_read(map_command(mapper, data, reads, 2, arguments.shrew), data / "ref.fa")
                     for mapper in ("shrew", "bwa mem")]
        names = sides[0].keys() | sides[1].keys()
        counts = [Counter(column for name in names for column, holds in judge(own[name], other[name]).items() if holds)
                  for own, other in (sides, sides[::-1])]
        print(f"| `{library.name}` | " + " | ".join(f"{counts[0][c]:,} / {counts[1][c]:,}" for c in COLUMNS) + " |")


if __name__ == "__main__":
    main()
