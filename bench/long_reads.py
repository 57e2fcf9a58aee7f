#!/usr/bin/python3
"""Prints the tables of docs/long-reads.md.

    bench/long_reads.py accuracy DIR                  beside minimap2, and MAPQ
    bench/long_reads.py variants DIR                  what Sniffles finds of planted large variants
    bench/long_reads.py speed DIR --minibwa PROGRAM

DIR comes from make_data.sh. The reads are simulated there, and kept.
"""
import argparse
import bisect
import math
import random
import re
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from mappers import SHREW, index_files, map_command
from timing import MIB, measure


@dataclass
class Kind:
    preset: str
    median_length: int
    log_deviation: float
    error_rate: float
    indel_share: float


KINDS = {"hifi": Kind("map-hifi", 15_000, 0.2, 0.002, 0.85), "nanopore": Kind("map-ont", 8_000, 0.9, 0.015, 0.6),
         "noisy": Kind("map-ont", 6_000, 0.7, 0.08, 0.6)}
MAPQ_BINS = (0, 1, 10, 30, 60)
draws = random.Random(1)


def load(fasta: Path) -> dict[str, str]:
    records = (record.split("\n", 1) for record in fasta.read_text().split(">")[1:])
    return {title.split()[0]: letters.replace("\n", "").upper() for title, letters in records}


def turned(letters: str) -> str:
    return letters.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def novel(length: int) -> str:
    return "".join(draws.choices("ACGT", k=length))


def sequenced(name: str, letters: str, kind: Kind) -> str:
    """A FASTQ record."""
    pieces = []
    start = 0
    while start < len(letters):
        piece = letters[start:start + 1 + int(draws.expovariate(kind.error_rate))]
        start += len(piece)
        if draws.random() > kind.indel_share:
            pieces.append(piece[:-1] + draws.choice("ACGT".replace(piece[-1], "")))
        else:
            pieces.append(draws.choice((piece[:-1], piece + draws.choice((piece[-1], novel(1))))))
    read = "".join(pieces)
    return f"@{name}\n{read}\n+\n{'5' * len(read)}\n"


def draw_length(kind: Kind) -> int:
    return int(min(300_000, max(1000, kind.median_length * math.exp(draws.gauss(0, kind.log_deviation)))))


def simulated(data: Path, name: str, bases: int) -> Path:
    """A read's name gives its contig, start, end and strand, and the size of its deletion or insertion."""
    path = data / f"{name}.fq"
    if path.exists():
        return path
    genome = load(data / "ref.fa")
    with path.open("w") as reads:
        while bases > 0:
            length = draw_length(KINDS[name])
            has_gap = draws.random() < 0.2 and length > 5000
            gap = int(50 * 40 ** draws.random()) * draws.choice((-1, 1)) if has_gap else 0
            contig = draws.choices(list(genome), list(map(len, genome.values())))[0]
            start = draws.randrange(len(genome[contig]))
            source = genome[contig][start:start + length + max(0, gap)]
            if "N" in source or len(source) < length:
                continue
            letters = source[:length // 2] + novel(max(0, -gap)) + source[length // 2 + max(0, gap):]
            strand = draws.choice("+-")
            reads.write(sequenced(f"{contig}_{start}_{start + len(source)}_{strand}_{gap}_{bases}",
                                  letters if strand == "+" else turned(letters), KINDS[name]))
            bases -= length
    return path


def commands(shrew: Path, reference: Path, reads: Path, kind: Kind) -> dict[str, list[str]]:
    rest = ["-t", "2", "-x", kind.preset, str(reference), str(reads)]
    return {"shrew": [str(shrew), "map", *rest], "minimap2": ["minimap2", "-a", "--MD", *rest]}


def tally(sam: Path) -> Counter[str]:
    counts: Counter[str] = Counter()
    with sam.open() as lines:
        for fields in (line.split("\t", 6) for line in lines if line[0] != "@"):
            flag = int(fields[1])
            if flag & 0x900:
                continue
            contig, start, end, strand, gap, _ = fields[0].rsplit("_", 5)
            counts.update(reads=1, gapped=gap != "0")
            if flag & 4:
                continue
            cigar = [(letter, int(size)) for size, letter in re.findall(r"(\d+)(.)", fields[5])]
            bases = {letter: sum(size for own, size in cigar if own == letter) for letter in "MIDS"}
            position = int(fields[3])
            right = ((fields[2], "-" if flag & 16 else "+") == (contig, strand)
                     and position < int(end) and position + bases["M"] + bases["D"] > int(start))
            wanted = "D" if int(gap) > 0 else "I"
            mapq = MAPQ_BINS[bisect.bisect(MAPQ_BINS, int(fields[4])) - 1]
            counts.update({"right": right, "whole": 19 * bases["S"] <= bases["M"] + bases["I"],
                           "found": any(own == wanted and abs(size - abs(int(gap))) < abs(int(gap)) / 5
                                        for own, size in cigar),
                           f"at {mapq}": 1, f"wrong at {mapq}": not right})
    return counts


def accuracy(arguments: argparse.Namespace) -> None:
    data = arguments.directory
    print("| Reads | Mapper | Correct, % | Whole, % | Large gaps found, % | Wrong at MAPQ ≥ 30 |")
    print("|---|---|" + "--:|" * 4)
    own: Counter[str] = Counter()
    for name, kind in KINDS.items():
        reads = simulated(data, name, 40_000_000)
        for mapper, command in commands(arguments.shrew, data / "ref.fa", reads, kind).items():
            measure(command, data / "long.sam")
            counts = tally(data / "long.sam")
            own += counts if mapper == "shrew" else Counter()
            print(f"| `{name}` | {mapper} | {100 * counts['right'] / counts['reads']:.2f} "
                  f"| {100 * counts['whole'] / counts['reads']:.2f} | {100 * counts['found'] / counts['gapped']:.1f} "
                  f"| {counts['wrong at 30'] + counts['wrong at 60']} |", flush=True)
    print("\n| MAPQ from | " + " | ".join(map(str, MAPQ_BINS)) + " |\n|---|" + "--:|" * len(MAPQ_BINS))
    for title, key in (("Reads", "at"), ("Wrong", "wrong at")):
        print(f"| {title} | " + " | ".join(f"{own[f'{key} {mapq}']:,}" for mapq in MAPQ_BINS) + " |")


def count_calls(data: Path, contig: str, planted: list[tuple[int, int, str]], *options: str) -> tuple[int, int]:
    """How many of the planted variants Sniffles finds in long.bam, and how many other calls it makes."""
    subprocess.run(["sniffles", "--allow-overwrite", "-t", "2", "-i", "long.bam", "-v", "long.vcf", *options],
                   cwd=data, check=True, capture_output=True)
    calls = [(int(place), change) for place, change in
             re.findall(rf"^{contig}\t(\d+)\t.*SVTYPE=(\w+)", (data / "long.vcf").read_text(), re.MULTILINE)]
    # A duplication may be called an insertion, anywhere along the copy.
    matches = [(call, variant) for call in calls for variant in planted
               if -200 < call[0] - variant[0] < 200 + variant[1]
               and (call[1] == variant[2] or (call[1], variant[2]) == ("INS", "DUP"))]
    return len({variant for _, variant in matches}), len(set(calls) - {call for call, _ in matches})


def variants(arguments: argparse.Namespace) -> None:
    """Plants a variant every 50 kb in 3 Mb of the genome, and reads that 12 times over."""
    data = arguments.directory
    contig, letters = next(iter(load(data / "ref.fa").items()))
    planted = []
    sample = ""
    for number, start in enumerate(range(10_000_000, 13_000_000, 50_000)):
        before, after = letters[start:start + 25_000], letters[start + 25_000:start + 50_000]
        size = int(80 * 100 ** draws.random())
        change = ("DEL", "INS", "INV", "DUP")[number % 4]
        changed = {"DEL": "", "INS": novel(size) + after[:size], "INV": turned(after[:size]), "DUP": 2 * after[:size]}
        sample += before + changed[change] + after[size:]
        planted.append((start + 25_000, size, change))
    print("| Reads | Mapper | Found | Other calls | Found with `--qc-coverage 0` | Other calls |")
    print("|---|---|" + "--:|" * 4)
    for name in ("hifi", "nanopore"):
        with (data / "variants.fq").open("w") as reads:
            bases = 12 * len(sample)
            while bases > 0:
                start = draws.randrange(len(sample) - 1000)
                read = sample[start:start + draw_length(KINDS[name])]
                reads.write(sequenced(str(bases), draws.choice((read, turned(read))), KINDS[name]))
                bases -= len(read)
        for mapper, command in commands(arguments.shrew, data / "ref.fa", data / "variants.fq", KINDS[name]).items():
            measure(command, data / "long.sam")
            subprocess.run("samtools sort -l 1 --write-index -o long.bam long.sam", shell=True, cwd=data, check=True)
            counts = [*count_calls(data, contig, planted), *count_calls(data, contig, planted, "--qc-coverage", "0")]
            print(f"| `{name}` | {mapper} | {' | '.join(map(str, counts))} |", flush=True)


def speed(arguments: argparse.Namespace) -> None:
    data = arguments.directory
    print("| Reads | Mapper | Wall, s | CPU, s | Speed | Peak RSS, MiB | Disk traffic, GB |\n|---|---|" + "--:|" * 5)
    for name in ("hifi", "nanopore"):
        reads = simulated(data, name, 200_000_000)
        own = commands(arguments.shrew, data / "ref.fa", reads, KINDS[name])["shrew"]
        subprocess.run(["cat", reads, *index_files("minibwa", data, arguments.minibwa),
                        *index_files("shrew", data, arguments.shrew)], stdout=subprocess.DEVNULL, check=True)
        runs = {"minibwa": measure(map_command("minibwa", data, [str(reads)], 2, arguments.minibwa)),
                "shrew, 4G": measure([*own, "--memory", "4G"]),
                "shrew, 192M": measure([*own, "--memory", "192M", "--drop-cache"])}
        for mapper, run in runs.items():
            traffic = f"{(run.disk_bytes_read + run.disk_bytes_written) / 1e9:.1f}" if "192M" in mapper else ""
            print(f"| `{name}` | {mapper} | {run.seconds:.1f} | {run.cpu_seconds:.1f} "
                  f"| {runs['minibwa'].seconds / run.seconds:.1f} | {run.peak_rss // MIB} | {traffic} |", flush=True)


def main() -> None:
    tables = {"accuracy": accuracy, "variants": variants, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("directory", type=Path, metavar="DIR")
    parser.add_argument("--shrew", type=Path, default=SHREW, metavar="PROGRAM")
    parser.add_argument("--minibwa", type=Path, metavar="PROGRAM")
    arguments = parser.parse_args()
    if arguments.table == "speed" and not arguments.minibwa:
        parser.error("speed needs --minibwa")
    tables[arguments.table](arguments)


if __name__ == "__main__":
    main()
