#!/usr/bin/env python3
"""Prints the tables of docs/filter.md.

    bench/filtering.py SMALL LARGE [--every N] [--only bwa|bowtie2|all-hits]

SMALL and LARGE are directories made by make_data.sh, with the sets typical, paper250 and paper400. Missing
indexes are built first, and that is not timed. The programs of each row run in turn, on two threads.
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
EDITS: dict[str, list[str]] = {"typical": [], "paper250": ["-e", "5"], "paper400": ["-e", "9"]}


def times(run: Run) -> str:
    return f"{run.seconds:.1f} s ({run.cpu_seconds:.1f})"


def correct_percent(bam: Path) -> float:
    with subprocess.Popen(["samtools", "view", bam], stdout=subprocess.PIPE, text=True) as view:
        assert view.stdout
        return score(view.stdout).summary()["correct_pct"]


class Benchmark:
    def __init__(self, shrew: Path, every: int, work: Path) -> None:
        self.shrew = str(shrew)
        self.every = every
        self.work = work

    def reads(self, data: Path, read_set: str) -> list[str]:
        """Also brings shrew's index into the page cache, building it if need be."""
        measure([self.shrew, "map", str(data / "ref.fa"), "/dev/null"])
        files = read_files(data, read_set)
        if self.every == 1:
            return files
        samples = [str(self.work / Path(name).name) for name in files]
        for name, sample in zip(files, samples):
            with gzip.open(name) as lines, gzip.open(sample, "wb", compresslevel=1) as output:
                output.writelines(line for number, line in enumerate(lines) if number // 4 % self.every == 0)
        return samples

    def print_savings(self, mapper: str, data: Path) -> None:
        bam = self.work / "out.bam"
        index = peer_index(mapper, data, THREADS)
        for read_set, edits in EDITS.items():
            reads = self.reads(data, read_set)
            alone = measure(pipeline(map_command(mapper, data, reads, THREADS),
                                     ["samtools", "view", "-1", "-o", str(bam)]))
            correct_alone = correct_percent(bam)
            both = measure([self.shrew, "filter", str(data / "ref.fa"), *reads, *edits, "-t", str(THREADS),
                            "-o", str(bam), "--then-index", index,
                            "--then", "bwa-mem" if mapper == "bwa mem" else "bowtie2"])
            counts = both.report
            print(f"| {mapper} | `{data.name}` | `{' '.join([read_set, *edits])}` "
                  f"| {100 * counts['mapped'] / counts['reads']:.2f} | {times(alone)} | {times(both)} "
                  f"| {100 * (1 - both.seconds / alone.seconds):.0f} "
                  f"({100 * (1 - both.cpu_seconds / alone.cpu_seconds):.0f}) "
                  f"| {correct_alone:.3f} | {correct_percent(bam):.3f} |", flush=True)

    def print_all_hits(self, data: Path) -> None:
        reference, reads, threads = str(data / "ref.fa"), self.reads(data, "paper250")[0], str(THREADS)
        sam = str(self.work / "out.sam")
        yara_index = str(data / "yara")
        if not Path(yara_index + ".txt.size").exists():
            measure(["yara_indexer", reference, "-o", yara_index])
        # The last two take their limit as a share of the 250 bases.
        rows = [("-e 3", "bowtie -a -v 3",
                 ["bowtie", "-p", threads, "-a", "-v", "3", "-x", peer_index("Bowtie 2", data, THREADS), reads]),
                ("-e 6 --max-partials 500", "bwa aln -n 6",
                 ["bwa", "aln", "-t", threads, "-n", "6", peer_index("bwa mem", data, THREADS), reads]),
                ("-e 5", "yara_mapper -e 2 -s 2 -y full",
                 ["yara_mapper", "-t", threads, "-e", "2", "-s", "2", "-y", "full", "-sa", "record", "-o", sam,
                  yara_index, reads]),
                ("-e 6", "razers3 -i 97.5 -rr 100",
                 ["razers3", "-tc", threads, "-i", "97.5", "-rr", "100", "-m", "1000000", "-o", sam, reference,
                  reads])]
        print("\n| `shrew map --all` | Time | Peer | Time | Ratio |\n|---|--:|---|--:|--:|")
        for options, label, command in rows:
            own = measure([self.shrew, "map", "--all", *options.split(), "-t", threads, reference, reads, "-o", sam])
            peer = measure(command)
            print(f"| `{options}` | {times(own)} | `{label}` | {times(peer)} "
                  f"| {peer.seconds / own.seconds:.1f} ({peer.cpu_seconds / own.cpu_seconds:.1f}) |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("small", type=Path)
    parser.add_argument("large", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use only every Nth read")
    parser.add_argument("--only", choices=["bwa", "bowtie2", "all-hits"])
    parser.add_argument("--shrew", type=Path, default=SHREW)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory(dir=arguments.small) as work:
        benchmark = Benchmark(arguments.shrew, arguments.every, Path(work))
        print("| Mapper | Genome | Reads | Settled, % | Alone | Filtered | Saved, % | Correct alone, % "
              "| Correct filtered, % |\n|---|---|---|--:|--:|--:|--:|--:|--:|")
        if arguments.only in (None, "bwa"):
            benchmark.print_savings("bwa mem", arguments.large)
        if arguments.only in (None, "bowtie2"):
            benchmark.print_savings("Bowtie 2", arguments.small)
        if arguments.only in (None, "all-hits"):
            benchmark.print_all_hits(arguments.small)


if __name__ == "__main__":
    main()
