#!/usr/bin/env python3
"""Compares shrew, started through its link named bwa, with the real bwa under the options that pipelines use.

    bench/drop_in.py lines LIBRARY TABLE    each line of TABLE has a name, a tab and options; RG is a read group
    bench/drop_in.py secondary LIBRARY      the records that -a adds
    bench/drop_in.py hic LIBRARY            contacts, by pairtools
    bench/drop_in.py alt DATA               overlapping ALT contigs, made up from the `small` tier
    bench/drop_in.py outputs OWN PEER       two SAM or BAM files, from a pipeline run with the link and with bwa

A LIBRARY is a directory with reads_1.fq.gz, reads_2.fq.gz and ref.fa.gz.
"""
import argparse
import gzip
import random
import shlex
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from mappers import SHREW
from score import LEADING_CLIP, TOLERANCE

SURE = 30
Records = list[list[str]]


class Mappers:
    """shrew and bwa, each with an index of its own."""

    def __init__(self, shrew: Path, work: Path, fasta: bytes, alts: Iterable[str] = ()) -> None:
        (work / "bwa").symlink_to(shrew.resolve())
        (work / "ref.fa").write_bytes(fasta)
        self.sides = [(str(work / "bwa"), str(work / "own")), ("bwa", str(work / "peer"))]
        for program, prefix in self.sides:
            subprocess.run([program, "index", "-p", prefix, work / "ref.fa"], capture_output=True, check=True)
            if alts:
                Path(prefix + ".alt").write_text("".join(name + "\n" for name in alts))

    def sam(self, options: list[str], reads: list[str]) -> list[str]:
        return [subprocess.run([program, "mem", *options, prefix, *reads], capture_output=True, text=True,
                               check=True).stdout for program, prefix in self.sides]

    def records(self, options: list[str], reads: list[str]) -> list[Records]:
        return [[line.split("\t") for line in sam.splitlines() if not line.startswith("@")]
                for sam in self.sam(options, reads)]


def unclipped_start(record: list[str]) -> int:
    clip = LEADING_CLIP.match(record[5])
    return int(record[3]) - (int(clip[1]) if clip else 0)


def share_found(wanted: Records, among: Records, flags: int = 0xFFF) -> str:
    """A record is found if one has its name, `flags` and contig, and starts within the tolerance."""
    starts: dict[tuple[str, int, str], list[tuple[int, int]]] = {}
    for record in among:
        key = record[0], int(record[1]) & flags, record[2]
        starts.setdefault(key, []).append((int(record[3]), unclipped_start(record)))
    found = sum(any(min(abs(start - int(record[3])), abs(unclipped - unclipped_start(record))) <= TOLERANCE
                    for start, unclipped in starts.get((record[0], int(record[1]) & flags, record[2]), []))
                for record in wanted)
    return f"{100 * found / len(wanted):.2f}% of {len(wanted):,}"


def tag(record: list[str], key: str) -> str:
    return next(field[5:] for field in record[11:] if field.startswith(key))


def compare_lines(mappers: Mappers, reads: list[str], table: Path, work: Path) -> None:
    mates = [gzip.decompress(Path(path).read_bytes()).splitlines() for path in reads]
    # Without comments, which bwa would copy into the record as they are.
    (work / "both.fq").write_bytes(b"".join(b"\n".join([lines[at].split()[0], *lines[at + 1:at + 4], b""])
                                            for at in range(0, len(mates[0]), 4) for lines in mates))
    for name, text in (line.split("\t") for line in table.read_text().splitlines()[1:]):
        options = [r"@RG\tID:a\tSM:s" if word == "RG" else word for word in shlex.split(text)]
        own, peer = mappers.records(options, [str(work / "both.fq")] if "-p" in options else reads)
        print(f"{share_found([record for record in peer if int(record[4]) >= SURE], own)}\t{name}\t{text}")


def compare_secondaries(mappers: Mappers, reads: list[str]) -> None:
    for name, files in (("single", reads[:1]), ("paired", reads)):
        own, peer = mappers.records(["-a"], files)
        best = {(record[0], int(record[1]) & 0xC0): int(tag(record, "AS")) for record in peer
                if not int(record[1]) & 0x900}
        close = [record for record in peer if int(record[1]) & 0x100
                 and int(tag(record, "AS")) + 10 >= best[record[0], int(record[1]) & 0xC0]]
        print(f"{name}: {share_found(close, own, flags=0xD0)} secondary records within 10 points")


def compare_contacts(mappers: Mappers, reads: list[str], work: Path) -> None:
    subprocess.run(["samtools", "faidx", work / "ref.fa"], check=True)
    contacts = []
    for sam in mappers.sam(["-5SP", "-T0"], reads):
        pairs = subprocess.run(["pairtools", "parse", "--drop-sam", "-c", work / "ref.fa.fai"], input=sam,
                               capture_output=True, text=True, check=True).stdout
        contacts.append({fields[0]: fields[1:5] for fields in (line.split("\t") for line in pairs.splitlines())
                         if not fields[0].startswith("#") and fields[7] in ("UU", "UR", "RU")})
    own, peer = contacts
    same = sum(name in own and own[name][::2] == ends[::2]
               and all(abs(int(own[name][at]) - int(ends[at])) <= TOLERANCE for at in (1, 3))
               for name, ends in peer.items())
    print(f"{100 * same / len(peer):.2f}% of bwa's {len(peer):,} contacts; shrew has {len(own):,}")


def with_alts(data: Path, copies: int, seed: int) -> dict[str, str]:
    """Each ALT contig copies 60 kb of one region, differs in 0.5%, and has 1.5 kb of its own."""
    rng = random.Random(seed)
    text = subprocess.run(["samtools", "faidx", data / "ref.fa", "20:10000001-12000000"], capture_output=True,
                          text=True, check=True).stdout
    contigs = {"chr": "".join(text.splitlines()[1:]).upper()}
    for number in range(copies):
        start = rng.randrange(1_000_000, 1_040_000)
        bases = list(contigs["chr"][start:start + 60_000])
        for at in rng.sample(range(len(bases)), len(bases) // 200):
            bases[at] = rng.choice(("", bases[at] * 2)) if rng.random() < 0.1 else rng.choice(
                "ACGT".replace(bases[at], ""))
        bases[rng.randrange(5000, 55_000)] += "".join(rng.choices("ACGT", k=1500))
        contigs[f"chr_{number}_alt"] = "".join(bases)
    return contigs


def fasta_of(contigs: dict[str, str]) -> bytes:
    return "".join(f">{name}\n{bases}\n" for name, bases in contigs.items()).encode()


def compare_alts(shrew: Path, data: Path, copies: int, seed: int, work: Path) -> None:
    contigs = with_alts(data, copies, seed)
    mappers = Mappers(shrew, work, fasta_of(contigs), list(contigs)[1:])
    (work / "sample.fa").write_bytes(fasta_of({**contigs, "chr": contigs["chr"][950_000:1_150_000]}))
    subprocess.run(["dwgsim", "-z", str(seed), "-o", "1", "-N", "20000", "-1", "150", "-2", "150", "-y", "0", "-e",
                    "0.003", "-E", "0.003", work / "sample.fa", work / "sample"], capture_output=True, check=True)
    own, peer = mappers.records(["-t2"], [str(work / f"sample.bwa.read{mate}.fastq.gz") for mate in (1, 2)])
    sure = [[record for record in side if not int(record[1]) & 0x900 and int(record[4]) >= SURE]
            for side in (own, peer)]
    on_alts = [record for record in peer if int(record[1]) & 0x800 and record[2] != "chr"]
    print(f"{share_found(sure[1], own, 0xFD0)} sure primaries, {share_found(sure[1], sure[0], 0xFD0)} with MAPQ "
          f"{SURE} too; {share_found(on_alts, own, 0xFD0)} ALT supplementaries")


def compare_outputs(own: Path, peer: Path) -> None:
    def primaries(path: Path, least_mapq: int) -> Records:
        text = subprocess.run(["samtools", "view", "-F", "0x904", "-q", str(least_mapq), path], capture_output=True,
                              text=True, check=True).stdout
        return [line.split("\t") for line in text.splitlines()]

    print(f"{share_found(primaries(peer, SURE), primaries(own, 0), 0xD0)} sure primaries")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("comparison", choices=("lines", "secondary", "hic", "alt", "outputs"))
    parser.add_argument("directory", type=Path)
    parser.add_argument("table", type=Path, nargs="?")
    parser.add_argument("--copies", type=int, default=7, help="ALT contigs")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--shrew", type=Path, default=SHREW)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="an empty directory to leave the files in")
    arguments = parser.parse_args()
    if arguments.comparison == "outputs":
        return compare_outputs(arguments.directory, arguments.table)
    with tempfile.TemporaryDirectory() as temporary:
        work = arguments.keep or Path(temporary)
        if arguments.comparison == "alt":
            return compare_alts(arguments.shrew, arguments.directory, arguments.copies, arguments.seed, work)
        mappers = Mappers(arguments.shrew, work, gzip.decompress((arguments.directory / "ref.fa.gz").read_bytes()))
        reads = [str(arguments.directory / f"reads_{mate}.fq.gz") for mate in (1, 2)]
        if arguments.comparison == "lines":
            compare_lines(mappers, reads, arguments.table, work)
        elif arguments.comparison == "secondary":
            compare_secondaries(mappers, reads)
        else:
            compare_contacts(mappers, reads, work)


if __name__ == "__main__":
    main()
