#!/usr/bin/env python3
"""Prints the tables of simulated reads in docs/accuracy.md, and draws the plots.

    bench/accuracy.py DATA... [--bowtie2 DATA] [--plot docs/accuracy.svg]
    bench/accuracy.py DATA... --awkward [--calibration docs/mapq.svg]

Each DATA is a directory made by make_data.sh, and for --awkward by awkward_reads.py too. The peers are slow, so
their SAM is kept there and used again.
"""
import argparse
import math
import subprocess
from pathlib import Path

from awkward_reads import KINDS
from mappers import SHREW, map_command, read_files
from score import Score, score

READ_SETS = ("typical", "hard", "short")
COLOURS = {"shrew": "#d55e00", "bwa mem": "#0072b2", "Bowtie 2": "#009e73"}

Results = dict[tuple[str, str], dict[str, Score]]


def run(mapper: str, data: Path, read_set: str, threads: int, shrew: Path) -> Score:
    sam = data / f"{read_set}.{mapper.replace(' ', '-').lower()}.sam"
    if mapper == "shrew" or not sam.exists():
        partial = sam.with_suffix(".partial")
        with partial.open("w") as output:
            command = map_command(mapper, data, read_files(data, read_set), threads, shrew)
            subprocess.run(command, stdout=output, check=True)
        partial.replace(sam)
    with sam.open() as lines:
        return score(lines)


def print_table(results: Results) -> None:
    print("| Genome | Reads | Mapper | Mapped, % | Correct, % | MAPQ ≥ 30, % | Wrong at MAPQ ≥ 30 |")
    print("|---|---|---|--:|--:|--:|--:|")
    for (genome, read_set), scores in results.items():
        for mapper, result in scores.items():
            row = result.summary()
            print(f"| `{genome}` | `{read_set}` | {mapper} | {row['mapped_pct']:.3f} | {row['correct_pct']:.3f} "
                  f"| {row['q30_pct']:.3f} | {row['q30_wrong']} |")


def print_side_by_side(results: Results) -> None:
    genomes = list(dict.fromkeys(genome for genome, _ in results))
    print("| Reads | " + " | ".join(f"`{genome}`: correct, % | MAPQ ≥ 30, % | wrong" for genome in genomes) + " |")
    print("|---|" + "--:|" * 3 * len(genomes))
    for kind in KINDS:
        cells = [" / ".join(format(result.summary()[key], style) for result in results[genome, kind].values())
                 for genome in genomes
                 for key, style in (("correct_pct", ".2f"), ("q30_pct", ".1f"), ("q30_wrong", ""))]
        print(f"| `{kind}` | " + " | ".join(cells) + " |")


def plot_calibration(results: Results, path: Path) -> None:
    """Pools all sets of a genome, and each five values of MAPQ. A triangle is a bin without a wrong read."""
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams["svg.fonttype"] = "none"
    genomes = list(dict.fromkeys(genome for genome, _ in results))
    figure = Figure(figsize=(4.2 * len(genomes), 4), layout="constrained")
    for axes, genome in zip(figure.subplots(1, len(genomes), squeeze=False).flat, genomes):
        axes.plot([0, 60], [0, 60], color="grey", linewidth=0.8)
        for mapper in ("shrew", "bwa mem"):
            scores = [by_mapper[mapper] for (own, _), by_mapper in results.items() if own == genome]
            for low in range(1, 61, 5):
                reads = {mapq: sum(one.mapped_by_mapq[mapq] for one in scores) for mapq in range(low, low + 5)}
                wrong = sum(one.wrong(low) - one.wrong(low + 5) for one in scores)
                if total := sum(reads.values()):
                    claimed = sum(count * 10 ** (-mapq / 10) for mapq, count in reads.items())
                    axes.plot(-10 * math.log10(claimed / total), -10 * math.log10(max(wrong, 1) / total),
                              "o" if wrong else "^", color=COLOURS[mapper], label=mapper if low == 1 else None)
        axes.set(title=genome, xlabel="claimed MAPQ", ylabel="observed, -10 log10(share wrong)")
        axes.grid(alpha=0.3)
        axes.legend(loc="upper left")
    figure.savefig(path, metadata={"Date": None})


def plot(results: Results, path: Path) -> None:
    """Each point counts the reads at or above one MAPQ."""
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams["svg.fonttype"] = "none"
    rows = len(results) // len(READ_SETS)
    figure = Figure(figsize=(11, 3.4 * rows), layout="constrained")
    panels = figure.subplots(rows, len(READ_SETS), squeeze=False).flat
    for axes, ((genome, read_set), scores) in zip(panels, results.items()):
        for mapper, result in scores.items():
            limits = sorted(result.mapped_by_mapq)
            axes.plot([result.wrong(limit) for limit in limits],
                      [result.percent(result.mapped(limit)) for limit in limits],
                      marker=".", markersize=4, linewidth=1, label=mapper, color=COLOURS[mapper])
        lowest = min(scores[mapper].percent(scores[mapper].mapped(40)) for mapper in ("shrew", "bwa mem"))
        axes.set(title=f"{genome}, {read_set}", xlabel="wrong reads", ylabel="mapped, %", xscale="symlog",
                 xlim=(0, None), ylim=(100 - 1.8 * (100 - lowest), 100 + 0.05 * (100 - lowest)))
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right")
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="+", type=Path)
    parser.add_argument("--bowtie2", action="append", type=Path, default=[], metavar="DATA",
                        help="run Bowtie 2 on this one too")
    parser.add_argument("--awkward", action="store_true", help="map the kinds of awkward_reads.py")
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--calibration", type=Path, metavar="PLOT")
    parser.add_argument("--shrew", type=Path, default=SHREW)
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()

    results: Results = {}
    for data in arguments.data:
        mappers = ["shrew", "bwa mem"] + (["Bowtie 2"] if data in arguments.bowtie2 else [])
        for read_set in KINDS if arguments.awkward else READ_SETS:
            results[data.name, read_set] = {
                mapper: run(mapper, data, read_set, arguments.threads, arguments.shrew) for mapper in mappers}
    (print_side_by_side if arguments.awkward else print_table)(results)
    if arguments.calibration:
        plot_calibration(results, arguments.calibration)
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()
