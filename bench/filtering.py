#!/usr/bin/env python3
"""Prints the measured tables of docs/filter.md.

    bench/filtering.py DATA [--only savings|all-hits]

DATA is a directory made by make_data.sh, with the sets typical, paper250 and paper400. Missing indexes are built
first, and that is not timed. Each program runs once, on two threads. Put Bowtie 2.5.1 or later on the PATH, since
2.5.0 loses proper pairs.
"""
import argparse
import gzip
import subprocess
import tempfile
from pathlib import Path

from mappers import SHREW, map_command, peer_index, read_files
from score import score
from timing import Run, measure, pipeline

THREADS = 2
MAPPERS = {"bwa-mem": "bwa mem", "bowtie2": "Bowtie 2"}  # By their names for --then.
EDITS: dict[str, list[str]] = {"paper250": ["-e", "5"], "paper400": ["-e", "9"], "typical": []}
# The mapper, the set, and N, where every Nth read is used.
CASES = [("bowtie2", "paper250", 1), ("bowtie2", "paper400", 1), ("bowtie2", "typical", 10),
         ("bwa-mem", "paper250", 1), ("bwa-mem", "paper400", 10), ("bwa-mem", "typical", 10)]
RULES: dict[str, list[str]] = {"default": [], "`--end-to-end`": ["--end-to-end"]}


def times(run: Run) -> str:
    return f"{run.seconds:.1f} s ({run.cpu_seconds:.1f})"


def correct_percent(bam: Path) -> float:
    with subprocess.Popen(["samtools", "view", bam], stdout=subprocess.PIPE, text=True) as view:
        assert view.stdout
        return score(view.stdout).summary()["correct_pct"]


def settled_percent(run: Run) -> str:
    return f"{100 * run.report['mapped'] / run.report['reads']:.2f}"


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


class Benchmark:
    def __init__(self, shrew: Path, data: Path, work: Path) -> None:
        self.shrew = str(shrew)
        self.data = data
        self.work = work

    def reads(self, read_set: str, every: int) -> list[str]:
        """Also brings shrew's index into the page cache, building it if need be."""
        measure([self.shrew, "map", str(self.data / "ref.fa"), "/dev/null"])
        files = read_files(self.data, read_set)
        if every == 1:
            return files
        samples = [str(self.work / f"{every}-{Path(name).name}") for name in files]
        for name, sample in zip(files, samples):
            with gzip.open(name) as lines, gzip.open(sample, "wb", compresslevel=1) as output:
                output.writelines(line for number, line in enumerate(lines) if number // 4 % every == 0)
        return samples

    def alone(self, mapper: str, reads: list[str]) -> tuple[Run, float]:
        """The run, and the percentage of reads that it places correctly."""
        bam = self.work / "out.bam"
        run = measure(pipeline(map_command(MAPPERS[mapper], self.data, reads, THREADS),
                               ["samtools", "view", "-1", "-o", str(bam)]))
        return run, correct_percent(bam)

    def filtered(self, mapper: str, reads: list[str], options: list[str]) -> tuple[Run, float]:
        bam = self.work / "out.bam"
        run = measure([self.shrew, "filter", str(self.data / "ref.fa"), *reads, *options, "-t", str(THREADS),
                       "-o", str(bam), "--then", mapper,
                       "--then-index", peer_index(MAPPERS[mapper], self.data, THREADS)])
        return run, correct_percent(bam)

    def print_savings(self) -> None:
        print("\n| Mapper | Reads | `-e` | N | Rule | Settled, % | CPU time, s | Saved, % | Correct, % |\n"
              "|---|---|--:|--:|---|--:|--:|--:|--:|")
        for mapper, read_set, every in CASES:
            reads, edits = self.reads(read_set, every), EDITS[read_set]
            alone, correct = self.alone(mapper, reads)
            print_row(MAPPERS[mapper], f"`{read_set}`", edits[-1] if edits else "default", str(every),
                      "no filter", "", f"{alone.cpu_seconds:.1f}", "", f"{correct:.3f}")
            for rule, options in RULES.items():
                run, correct = self.filtered(mapper, reads, [*edits, *options])
                print_row("", "", "", "", rule, settled_percent(run), f"{run.cpu_seconds:.1f}",
                          f"{100 * (1 - run.cpu_seconds / alone.cpu_seconds):.0f}", f"{correct:.3f}")

    def print_all_hits(self) -> None:
        data = self.data
        reference, threads = str(data / "ref.fa"), str(THREADS)
        samples = {every: self.reads("paper250", every)[0] for every in (2, 10)}
        sam = str(self.work / "out.sam")
        yara_index = str(data / "yara")
        if not Path(yara_index + ".txt.size").exists():
            measure(["yara_indexer", reference, "-o", yara_index])
        # The last two take their limit as a share of the 250 bases.
        rows = [("-e 3", 10, "bowtie -a -v 3",
                 ["bowtie", "-p", threads, "-a", "-v", "3", "-x", peer_index("Bowtie 2", data, THREADS)]),
                ("-e 6 --max-partials 500", 2, "bwa aln -n 6",
                 ["bwa", "aln", "-t", threads, "-n", "6", peer_index("bwa mem", data, THREADS)]),
                ("-e 5", 10, "yara_mapper -e 2 -s 2 -y full",
                 ["yara_mapper", "-t", threads, "-e", "2", "-s", "2", "-y", "full", "-sa", "record", "-o", sam,
                  yara_index]),
                ("-e 6", 10, "razers3 -i 97.5 -rr 100",
                 ["razers3", "-tc", threads, "-i", "97.5", "-rr", "100", "-m", "1000000", "-o", sam, reference])]
        print("\n| `shrew map --all` | N | Time | Peer | Time | Ratio |\n|---|--:|--:|---|--:|--:|")
        for options, every, label, command in rows:
            reads = samples[every]
            own = measure([self.shrew, "map", "--all", *options.split(), "-t", threads, reference, reads, "-o", sam])
            peer = measure([*command, reads])
            print_row(f"`{options}`", str(every), times(own), f"`{label}`", times(peer),
                      f"{peer.seconds / own.seconds:.0f} ({peer.cpu_seconds / own.cpu_seconds:.0f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=["savings", "all-hits"])
    parser.add_argument("--shrew", type=Path, default=SHREW)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory(dir=arguments.data) as work:
        benchmark = Benchmark(arguments.shrew, arguments.data, Path(work))
        if arguments.only in (None, "savings"):
            benchmark.print_savings()
        if arguments.only in (None, "all-hits"):
            benchmark.print_all_hits()


if __name__ == "__main__":
    main()
