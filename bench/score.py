#!/usr/bin/env python3
"""Scores SAM text of dwgsim reads against the truth in their names; prints JSON.

    samtools view out.bam | score.py

A primary record is correct when it is on the true contig and strand and its unclipped start is within 20
bases of the true one. Percentages are of the reads that come from the genome.
"""
import json
import re
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

TOLERANCE = 20
LEADING_CLIP = re.compile(r"(\d+)[SH]")


@dataclass
class Score:
    reads: int = 0
    random_mapped: int = 0
    mapped_by_mapq: Counter[int] = field(default_factory=Counter)
    wrong_by_mapq: Counter[int] = field(default_factory=Counter)

    def mapped(self, least_mapq: int = 0) -> int:
        return sum(count for mapq, count in self.mapped_by_mapq.items() if mapq >= least_mapq)

    def wrong(self, least_mapq: int = 0) -> int:
        return sum(count for mapq, count in self.wrong_by_mapq.items() if mapq >= least_mapq)

    def percent(self, count: int) -> float:
        return round(100 * count / self.reads, 3)

    def summary(self) -> dict[str, float]:
        return {"reads": self.reads, "mapped_pct": self.percent(self.mapped()),
                "correct_pct": self.percent(self.mapped() - self.wrong()),
                "q30_pct": self.percent(self.mapped(30)), "q30_wrong": self.wrong(30),
                "random_mapped": self.random_mapped}


def score(lines: Iterable[str]) -> Score:
    result = Score()
    for line in lines:
        if line.startswith("@"):
            continue
        name, flag_text, contig, position, mapq, cigar, _ = line.split("\t", 6)
        flag = int(flag_text)
        if flag & 0x900:
            continue
        true_contig, *truth = name.rsplit("_", 9)
        mate = 1 if flag & 0x80 else 0
        if truth[4 + mate] == "1":
            result.random_mapped += not flag & 4
            continue
        result.reads += 1
        if flag & 4:
            continue
        clip = LEADING_CLIP.match(cigar)
        start = int(position) - (int(clip[1]) if clip else 0)
        correct = (contig == true_contig and abs(start - int(truth[mate])) <= TOLERANCE
                   and bool(flag & 16) == (truth[2 + mate] == "1"))
        result.mapped_by_mapq[int(mapq)] += 1
        result.wrong_by_mapq[int(mapq)] += not correct
    return result


def main() -> None:
    result = score(sys.stdin)
    if not result.reads:
        sys.exit("no simulated reads on standard input")
    print(json.dumps(result.summary()))


if __name__ == "__main__":
    main()
