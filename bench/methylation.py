#!/usr/bin/python3
"""Prints the table of docs/methylation.md.

    bench/methylation.py DIR --memory SIZE [--minibwa PROGRAM] [--kinds KIND...]

DIR was made by make_data.sh, with the sets typical and short. Their reads are converted, and kept there.
"""
import argparse
import gzip
import random
import re
import subprocess
from pathlib import Path

from mappers import SHREW, read_files
from score import score
from timing import MIB, measure

# The set of reads, the share of pairs whose second read has C as T, and shrew's options.
KINDS: dict[str, tuple[str, float, list[str]]] = {
    "directional": ("typical", 0.0, []), "short": ("short", 0.0, []), "pbat": ("typical", 1.0, ["--pbat"]),
    "non-directional": ("typical", 0.5, ["--non-directional"])}
METHYLATED_CPG = 0.75


def treated(letters: str, has_g_as_a: bool, draws: random.Random) -> str:
    """Only CpGs are methylated."""
    kept = re.sub("CG", lambda site: "cg" if draws.random() < METHYLATED_CPG else site[0], letters)
    return (kept.replace("G", "A") if has_g_as_a else kept.replace("C", "T")).upper()


def converted_reads(data: Path, kind: str) -> list[str]:
    name, swapped, _ = KINDS[kind]
    paths = []
    for mate, source in enumerate(read_files(data, name)):
        paths.append(data / f"meth-{kind}_{mate + 1}.fq.gz")
        if paths[-1].exists():
            continue
        strands, sites = random.Random(0), random.Random(1 + mate)
        with gzip.open(source, "rt") as lines:
            text = "".join(treated(line, (strands.random() < swapped) != (mate == 1), sites) if number % 4 == 1
                           else line for number, line in enumerate(lines))
        paths[-1].write_bytes(gzip.compress(text.encode(), compresslevel=1))
    return [str(path) for path in paths]


def print_row(label: str, command: list[str], cached: list[Path], sam: Path) -> None:
    subprocess.run(["cat", *cached], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
    run = measure(command, sam)
    with sam.open() as lines:
        result = score(lines).summary()
    sam.unlink()
    gigabytes = "" if cached else f"{run.disk_bytes_read / 1e9:.1f}"
    print(f"| {label} | {run.seconds:.1f} | {run.peak_rss // MIB} | {gigabytes} | {result['correct_pct']:.2f} "
          f"| {result['q30_wrong']} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DIR")
    parser.add_argument("--memory", required=True, metavar="SIZE", help="out of core")
    parser.add_argument("--minibwa", type=Path, metavar="PROGRAM")
    parser.add_argument("--shrew", type=Path, default=SHREW, metavar="PROGRAM")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    arguments = parser.parse_args()
    data: Path = arguments.data
    fasta, index, sam = str(data / "ref.fa"), data / "ref.fa.meth.shrew", data / "meth.sam"
    if not index.exists():
        subprocess.run([arguments.shrew, "index", "--meth", fasta], check=True)
    minibwa_files = [data / "ref.fa.l2b", data / "ref.fa.meth.mbw"]
    if arguments.minibwa and not minibwa_files[-1].exists():
        subprocess.run([arguments.minibwa, "index", "--meth", fasta], check=True)

    print("| Reads | Mapper | Wall, s | Peak RSS, MiB | Read, GB | Correct, % | Wrong at MAPQ ≥ 30 |")
    print("|---|---|" + "--:|" * 5)
    for kind in arguments.kinds:
        _, _, options = KINDS[kind]
        common = ["map", "--meth", "-t", "2", fasta, *converted_reads(data, kind), *options]
        shrew = [str(arguments.shrew), *common, "--memory"]
        print_row(f"{kind} | shrew, resident", [*shrew, "16G"], list(index.iterdir()), sam)
        if kind == "directional":
            print_row(f"{kind} | shrew, {arguments.memory}", [*shrew, arguments.memory, "--drop-cache"], [], sam)
        if arguments.minibwa and not options:
            print_row(f"{kind} | minibwa", [str(arguments.minibwa), *common], minibwa_files, sam)


if __name__ == "__main__":
    main()
