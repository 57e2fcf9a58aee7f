#!/usr/bin/env python3
"""Prints interleaved FASTQ pairs that come only from the worst repeats of a human reference.

    bench/repeat_reads.py REF.fa PAIRS > repeats.fq

A third each are from Alu elements, from alpha and HSat satellites, and from around poly-A runs. The places are
found by a consensus word of each family, and the reads have 150 bases with 0.5% errors.
"""
import random
import re
import sys

LENGTH = 150
COMPLEMENT = str.maketrans("ACGT", "TGCA")
# A word, and where a fragment lies around its start.
FAMILIES = {
    "alu": ("GCCTGTAATCCCAGCACTTTGGGAGGC", -20, 260),
    "satellite": ("AGAAGCATTCTCAGAAACTTCTTTG|TGGAATGGAATGGAATGGAATGGAA|CAAAGAAGTTTCTGAGAATGCTTCT", -150, 150),
    "polya": ("A{30,}", -80, 100),
}


def with_errors(letters: str, draw: random.Random) -> str:
    bases = list(letters)
    at = int(draw.expovariate(0.005))
    while at < len(bases):
        bases[at] = draw.choice("ACGT".replace(bases[at], ""))
        at += 1 + int(draw.expovariate(0.005))
    return "".join(bases)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with open(sys.argv[1]) as lines:
        genome = "".join(line.strip() for line in lines if not line.startswith(">")).upper()
    places = {name: [match.start() for match in re.finditer(word, genome)]
              for name, (word, _, _) in FAMILIES.items()}
    draw = random.Random(1)
    for pair in range(int(sys.argv[2])):
        name = draw.choice(list(FAMILIES))
        _, begin, end = FAMILIES[name]
        start = draw.choice(places[name]) + draw.randint(-10, 10)
        fragment = genome[start + begin + draw.randint(-10, 10):start + end]
        for read in (fragment[:LENGTH], fragment[-LENGTH:][::-1].translate(COMPLEMENT)):
            print(f"@{name}{pair}\n{with_errors(read, draw)}\n+\n{'I' * len(read)}")


if __name__ == "__main__":
    main()
