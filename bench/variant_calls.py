#!/usr/bin/env python3
"""Compares the variant calls that shrew's and bwa's alignments lead to, against planted variants.

    bench/variant_calls.py DATA [--seed N] [--keep DIR]

DATA is the `small` tier. One haplotype of 1.5 Mb of its chromosome 20 gets SNPs, indels of up to 40 bases,
deletions, inversions and tandem duplications. ART simulates 12x from each haplotype, both mappers map that
to the whole genome, freebayes calls the small variants, and delly the large ones.
"""
import argparse
import random
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from mappers import SHREW, map_command

CONTIG, BEGIN, LENGTH = "20", 10_000_000, 1_500_000
REGION = f"{CONTIG}:{BEGIN + 1}-{BEGIN + LENGTH}"
#: A large call counts if both its ends are this near, and as exact if they are within the second distance.
NEAR, EXACT = 300, 10
Small = tuple[int, str, str]


class Large(NamedTuple):
    kind: str
    begin: int
    end: int
    precise: bool = True

    def matches(self, other: "Large", distance: int) -> bool:
        return self.kind == other.kind and max(abs(self.begin - other.begin), abs(self.end - other.end)) <= distance


def shell(command: str, work: Path) -> str:
    result = subprocess.run(["bash", "-eo", "pipefail", "-c", command], cwd=work, capture_output=True, text=True)
    if result.returncode != 0:
        raise SystemExit(f"{command}\n{result.stderr}")
    return result.stdout


def plant(bases: str, rng: random.Random) -> tuple[str, list[Small], list[Large]]:
    """The changed haplotype and its variants, with positions counted from 1 in the contig."""
    parts: list[str] = []
    small: list[Small] = []
    large: list[Large] = []
    done, next_large = 0, 15_000
    while (at := done + rng.randint(60, 1200)) < len(bases) - 10_000:
        parts.append(bases[done:at])
        if at >= next_large:
            kind, done = ("DEL", "INV", "DUP")[len(large) % 3], at + rng.randint(100, 3000)
            old = bases[at:done]
            parts.append({"DEL": "", "DUP": old * 2, "INV": old[::-1].translate(str.maketrans("ACGT", "TGCA"))}[kind])
            large.append(Large(kind, BEGIN + at, BEGIN + done))
            next_large += 18_000
            continue
        size, draw = rng.choice((1, 1, 2, 3, rng.randint(4, 40))), rng.random()
        old = bases[at:at + 1 + (size if draw < 0.12 else 0)]
        new = (old[0] if draw < 0.12 else old + "".join(rng.choices("ACGT", k=size)) if draw < 0.24
               else rng.choice("ACGT".replace(old, "")))
        parts.append(new)
        small.append((BEGIN + at + 1, old, new))
        done = at + len(old)
    return "".join(parts) + bases[done:], small, large


def normalised(vcf: str, work: Path) -> set[str]:
    """One line for each simple change, moved to the left."""
    return set(shell(f"bcftools norm -m- -a -f ref.fa {vcf} | bcftools norm -f ref.fa "
                     "| bcftools query -f '%POS %REF %ALT\\n'", work).splitlines())


def simulate(work: Path, seed: int) -> tuple[set[str], list[Large]]:
    bases = "".join(shell(f"samtools faidx ref.fa {REGION}", work).split()[1:]).upper()
    changed, small, large = plant(bases, random.Random(seed))
    (work / "sample.fa").write_text(f">same\n{bases}\n>changed\n{changed}\n")
    (work / "truth.vcf").write_text(
        f"##fileformat=VCFv4.2\n##contig=<ID={CONTIG}>\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
        + "".join(f"{CONTIG}\t{position}\t.\t{old}\t{new}\t.\t.\t.\n" for position, old, new in small))
    shell(f"art_illumina -ss HS25 -i sample.fa -p -l 150 -f 12 -m 400 -s 60 -rs {seed} -na -o reads_", work)
    return normalised("truth.vcf", work), large


def call(name: str, command: list[str], work: Path) -> tuple[set[str], list[Large]]:
    with (work / f"{name}.sam").open("w") as output:
        subprocess.run([*command, "-R", r"@RG\tID:a\tSM:s"], stdout=output, stderr=subprocess.DEVNULL, check=True)
    shell(f"samtools sort -o {name}.bam {name}.sam; samtools index {name}.bam\n"
          f"freebayes -f ref.fa {name}.bam | bcftools view -i 'QUAL>=20' -o {name}.vcf\n"
          f"delly call -g ref.fa -o {name}.bcf {name}.bam", work)
    rows = shell(f"bcftools query -i 'FILTER=\"PASS\"' -f '%SVTYPE %POS %INFO/END %PRECISE\\n' {name}.bcf", work)
    return normalised(f"{name}.vcf", work), [Large(kind, int(begin), int(end), precise == "1")
                                             for kind, begin, end, precise in map(str.split, rows.splitlines())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--shrew", type=Path, default=SHREW)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work here, and leave the files")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.keep or Path(temporary)).resolve()
        work.mkdir(exist_ok=True)
        shell(f"ln -sf '{arguments.data.resolve()}/ref.fa'; samtools faidx ref.fa", work)
        small, large = simulate(work, arguments.seed)
        print(f"| Mapper | Of {len(small):,} small: missed | false | Of {len(large)} large: missed | inexact | false |")
        print("|---|--:|--:|--:|--:|--:|")
        reads = [str(work / f"reads_{mate}.fq") for mate in (1, 2)]
        for mapper in ("shrew", "bwa mem"):
            command = map_command(mapper, arguments.data, reads, 2, arguments.shrew)
            small_calls, large_calls = call(mapper.split()[0], command, work)
            found = [true for true in large if any(true.matches(one, NEAR) for one in large_calls)]
            exact = [true for true in found if any(one.precise and true.matches(one, EXACT) for one in large_calls)]
            # freebayes also spells out the junctions of large variants, which is no error.
            false_small = [line for line in small_calls - small if not any(
                abs(int(line.split()[0]) - end) <= 50 for true in large for end in (true.begin, true.end))]
            false_large = [one for one in large_calls  # And delly the longest of the small ones.
                           if one.end - one.begin > 50 and not any(one.matches(true, NEAR) for true in large)]
            print(f"| {mapper} | {len(small - small_calls)} | {len(false_small)} | {len(large) - len(found)} "
                  f"| {len(found) - len(exact)} | {len(false_large)} |")


if __name__ == "__main__":
    main()
