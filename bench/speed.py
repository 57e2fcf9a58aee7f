#!/usr/bin/python3
"""Runs shrew and its peers in turn, and rewrites the tables and the plot of docs/benchmarks.md.

    bench/speed.py DIR [--minibwa PROGRAM] [--strobealign PROGRAM] [--only TABLE] [--real DIR] [--wgs DIR]

The genomes, reads and indexes are made in DIR, and kept. That takes 35 GB, and some hours the first time.
--wgs names a directory with real human reads_1.fq.gz and reads_2.fq.gz, for one row of the kinds of read.
--real names one with real human pairs in any files NAME_1.fq.gz and NAME_2.fq.gz, which give another row.
"""
import argparse
import hashlib
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from mappers import SHREW, index_files, map_command, read_files
from score import score
from timing import MIB, Run, measure, median, memory_with_cache

BENCH = Path(__file__).resolve().parent
BUDGETS = ("64M", "128M", "192M", "512M", "1G", "4G")
TABLES = ("peers", "kinds", "budgets", "scale")
ECOLI = "/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz"
READ_SETS = ("typical", "hard", "short")


@dataclass
class Job:
    mapper: str
    data: Path
    reads: list[str]
    memory: str = ""  # shrew's budget.
    resident: bool = True
    threads: int = 2
    keeps_output: bool = True
    runs: list[Run] = field(default_factory=list)

    def label(self) -> str:
        if self.mapper != "shrew":
            return self.mapper
        return f"shrew, {self.memory}" + (", one thread" if self.threads == 1 else "")


class Bench:
    def __init__(self, arguments: argparse.Namespace):
        self.arguments = arguments
        self.large: Path = arguments.directory / "large"
        self.human: Path = arguments.directory / "human"
        self.sam: Path = arguments.directory / "output.sam"
        self.programs = {"shrew": arguments.shrew, "minibwa": arguments.minibwa, "strobealign": arguments.strobealign}
        subprocess.run([BENCH / "make_data.sh", "large", self.large, *READ_SETS], check=True)
        if {"peers", "scale"} & set(arguments.only or ["peers"]):
            subprocess.run([BENCH / "make_data.sh", "human", self.human, "typical"], check=True)

    def run(self, job: Job) -> Run:
        """A resident index starts in the page cache. The first run of any other has the cache watched."""
        program = self.programs.get(job.mapper)
        files = index_files(job.mapper, job.data, program)
        command = map_command(job.mapper, job.data, job.reads, job.threads, program)
        command += ["--memory", job.memory] if job.memory else []
        if job.resident:
            subprocess.run(["cat", *files], stdout=subprocess.DEVNULL, check=True)
        else:
            command.append("--drop-cache")
        subprocess.run(["cat", *job.reads], stdout=subprocess.DEVNULL, check=True)
        output = self.sam if job.keeps_output else Path("/dev/null")
        run = measure(command, output, None if job.resident or job.runs else memory_with_cache(files[0].parent))
        print(job.label(), Path(job.reads[0]), run, file=sys.stderr, flush=True)
        if job.memory and max(run.peak_rss, run.peak_watched) > bytes_of(job.memory):
            raise SystemExit(f"{' '.join(command)} exceeded its budget")
        job.runs.append(run)
        return run

    def records_digest(self) -> str:
        digest = hashlib.md5()
        with self.sam.open("rb") as lines:
            for line in lines:
                digest.update(b"" if line.startswith(b"@PG") else line)
        return digest.hexdigest()

    def yardstick(self) -> str:
        return "minibwa" if self.arguments.minibwa else "bwa mem"

    def peers(self) -> str:
        reads = read_files(self.large, "typical")
        names = ["bwa mem", "minibwa", "minimap2", "strobealign", "Bowtie 2"]
        jobs = [Job("shrew", self.human, read_files(self.human, "typical"), "512M", resident=False),
                Job("shrew", self.large, reads, "192M", resident=False),
                Job("shrew", self.large, reads, "4G"), Job("shrew", self.large, reads, "4G", threads=1),
                *(Job(name, self.large, reads) for name in names
                  if self.programs.get(name, name) and name not in self.arguments.without)]
        accuracy = []
        for turn in range(self.arguments.runs):
            for job in jobs:
                if turn == 0 or job.mapper != "Bowtie 2":  # It is slow, and far from any other.
                    self.run(job)
                if turn == 0:
                    with self.sam.open() as lines:
                        accuracy.append(score(lines).summary())

        peer = next(job for job in jobs if job.mapper == self.yardstick())
        yardstick = median(peer.runs).seconds
        plot([job for job in jobs if job.data == self.large and job.threads == 2], peer,
             self.arguments.docs / "speed.svg")
        rows = [f"| Mapper | Genome | Wall, s | CPU, s | Speed, {peer.mapper} = 1 | Peak RSS, MiB | With cache "
                "| Index read, GB | Correct, % | Wrong at MAPQ ≥ 30 |", "|---|---|" + "--:|" * 8]
        for job, result in zip(jobs, accuracy):
            run = median(job.runs)
            rows.append(f"| {job.label()} | `{job.data.name}` | {run.seconds:.1f} "
                        f"| {run.cpu_seconds:.0f} | {yardstick / run.seconds:.1f} "
                        f"| {run.peak_rss // MIB} | {run.peak_watched // MIB or ''} "
                        f"| {gigabytes(run) if job.memory else ''} | {result['correct_pct']:.3f} "
                        f"| {result['q30_wrong']} |")
        return "\n".join(rows)

    def budgets(self) -> str:
        rows = ["| `--memory` | " + " | ".join(f"`{name}`, s | GB read" for name in READ_SETS)
                + " | Peak RSS, MiB | With cache |", "|---|" + "--:|" * 8]
        digests: dict[str, str] = {}
        for memory in BUDGETS:
            runs = []
            for name in READ_SETS:
                runs.append(self.run(Job("shrew", self.large, read_files(self.large, name), memory, resident=False)))
                digest = self.records_digest()
                if digests.setdefault(name, digest) != digest:
                    raise SystemExit(f"the {name} records at {memory} differ from those at {BUDGETS[0]}")
            # The table of peers has these two jobs already.
            cells = ["above | above" if name == "typical" and memory in ("192M", "4G")
                     else f"{run.seconds:.1f} | {gigabytes(run)}" for name, run in zip(READ_SETS, runs)]
            rows.append(f"| {memory} | " + " | ".join(cells)
                        + f" | {median(runs).peak_rss // MIB} | {median(runs).peak_watched // MIB} |")
        return "\n".join(rows)

    def foreign_reads(self, name: str, genome: str, pairs: int) -> list[str]:
        """From a genome that has nothing to do with the reference."""
        files = [self.large / f"{name}_{mate}.fq" for mate in (1, 2)]
        if not Path(f"{files[-1]}.gz").exists():
            subprocess.run(["wgsim", "-S", "1", "-N", str(pairs), "-1", "150", "-2", "150", genome, *files],
                           capture_output=True, check=True)
            subprocess.run(["gzip", "-1f", *files], check=True)
        return read_files(self.large, name)

    def repeated(self, name: str, directory: Path, times: int) -> list[str]:
        for mate in (1, 2):
            reads = b"".join(path.read_bytes() for path in sorted(directory.glob(f"*_{mate}.fq.gz")))
            (self.large / f"{name}_{mate}.fq.gz").write_bytes(times * reads)
        return read_files(self.large, name)

    def kinds(self) -> str:
        plasmodium = self.arguments.directory / "plasmodium"
        subprocess.run([BENCH / "make_data.sh", "plasmodium", plasmodium, "hard"], check=True)
        kinds = {}
        if self.arguments.real:
            kinds["Real human reads from one region"] = self.repeated("real", self.arguments.real, 10)
        if self.arguments.wgs:
            kinds["Real human reads, unselected"] = self.repeated("wgs", self.arguments.wgs, 3)
        kinds["1,000,000 from E. coli"] = self.foreign_reads("ecoli", ECOLI, 500_000)
        kinds["200,000 from P. falciparum"] = self.foreign_reads("pf", str(plasmodium / "ref.fa"), 100_000)
        peers = [self.yardstick(), *(["strobealign"] if self.arguments.strobealign else [])]
        rows = ["| Reads | " + "".join(f"{peer}, s | " for peer in peers)
                + "4G, s | 192M, s | Read, KB | Written, KB |",
                "|---|" + "--:|" * (4 + len(peers))]
        for name, files in kinds.items():
            jobs = [*(Job(peer, self.large, files, keeps_output=False) for peer in peers),
                    Job("shrew", self.large, files, "4G", keeps_output=False),
                    Job("shrew", self.large, files, "192M", resident=False, keeps_output=False)]
            for job in jobs * self.arguments.runs:
                self.run(job)
            cells = [f"{median(job.runs).seconds:.1f}" for job in jobs]
            rows.append(f"| {name} | {' | '.join(cells)} | {traffic(median(jobs[-1].runs), files)} |")
        return "\n".join(rows)

    def scale(self) -> str:
        files = [str(self.arguments.directory / f"scaled_{mate}.fq.gz") for mate in (1, 2)]
        # Reads come in contig order, so the head of a file would not be a fair sample.
        few = """zcat "$0" | awk '(NR - 1) % 2000 < 4' | gzip > "$1" """
        many = """cat "$0" "$0" "$0" "$0" "$0" > "$1" """
        rows = ["| Reads | Genome | `--memory` | Wall, s | Read, KB | Written, KB | Peak RSS, MiB | With cache |",
                "|--:|---|---|" + "--:|" * 5]
        for count, script, data, memory in (("2,000", few, self.human, "512M"),
                                            ("5,000,000", many, self.human, "512M"),
                                            ("5,000,000", many, self.large, "192M")):
            for source, copy in zip(read_files(data, "typical"), files):
                subprocess.run(["sh", "-c", script, source, copy], check=True)
            run = self.run(Job("shrew", data, files, memory, resident=False, keeps_output=False))
            rows.append(f"| {count} | `{data.name}` | {memory} | {run.seconds:.1f} | {traffic(run, files)} "
                        f"| {run.peak_rss // MIB} | {run.peak_watched // MIB} |")
        for path in files:
            Path(path).unlink()
        return "\n".join(rows)


def bytes_of(size: str) -> int:
    return int(size[:-1]) << {"M": 20, "G": 30}[size[-1]]


def disk_speed(path: Path) -> float:
    """Bytes a second, past the page cache."""
    run = measure(["dd", f"if={path}", "bs=4M", "iflag=direct", "status=none"])
    return run.disk_bytes_read / run.seconds


def traffic(run: Run, files: list[str]) -> str:
    """The kilobytes read and written for each read."""
    lines = subprocess.run(["sh", "-c", 'zcat "$0" | wc -l', files[0]], capture_output=True, check=True).stdout
    reads = int(lines) // 4 * len(files)
    return f"{run.disk_bytes_read / reads / 1000:.1f} | {run.disk_bytes_written / reads / 1000:.2f}"


def gigabytes(run: Run) -> str:
    return f"{run.index_bytes_read / 1e9:.1f}"


def plot(jobs: list[Job], peer: Job, path: Path) -> None:
    rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for job in jobs:
        run = median(job.runs)
        point = (run.peak_rss / MIB, median(peer.runs).seconds / run.seconds)
        axes.plot(*point, "o", color="#d55e00" if job.mapper == "shrew" else "#0072b2")
        axes.annotate(job.label(), point, xytext=(6, -3), textcoords="offset points")
    axes.set(xscale="log", yscale="log", xlim=(64, 16384), xlabel="peak RSS", ylabel=f"speed, {peer.mapper} = 1")
    axes.set_xticks([64, 256, 1024, 4096, 16384], ["64M", "256M", "1G", "4G", "16G"])
    axes.set_xticks([], minor=True)
    axes.set_yticks([0.5, 1, 2, 5, 10], ["0.5", "1", "2", "5", "10"])
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    figure.savefig(path, metadata={"Date": None})


def replace_table(page: Path, name: str, table: str) -> None:
    """The table lies between two comments that name it."""
    text, count = re.subn(f"(<!-- {name} -->\n).*?(<!-- /{name} -->)", rf"\g<1>{table}\n\g<2>",
                          page.read_text(), flags=re.DOTALL)
    if count != 1:
        raise SystemExit(f"{page} has no place for the table of {name}")
    page.write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("directory", type=Path, metavar="DIR")
    parser.add_argument("--minibwa", type=Path, metavar="PROGRAM")
    parser.add_argument("--strobealign", type=Path, metavar="PROGRAM")
    parser.add_argument("--shrew", type=Path, default=SHREW, metavar="PROGRAM")
    parser.add_argument("--only", action="append", choices=TABLES)
    parser.add_argument("--without", action="append", default=[], choices=("bwa mem", "minimap2", "Bowtie 2"))
    parser.add_argument("--real", type=Path, metavar="DIR")
    parser.add_argument("--wgs", type=Path, metavar="DIR")
    parser.add_argument("--runs", type=int, default=3, help="of each job in the tables of peers and kinds")
    parser.add_argument("--docs", type=Path, default=BENCH.parent / "docs")
    arguments = parser.parse_args()
    for program in ("bwa", "bowtie2", "minimap2", "fincore", arguments.shrew, arguments.minibwa, arguments.strobealign):
        if program and not shutil.which(program):
            raise SystemExit(f"cannot run {program}; tools/install-packages.sh bench installs Debian's programs")
    if "bwa mem" in arguments.without and not arguments.minibwa:
        parser.error("without bwa mem, --minibwa is needed")

    bench = Bench(arguments)
    print(f"The disk reads {disk_speed(bench.large / 'ref.fa') / 1e9:.1f} GB/s.", end="\n\n")
    for name, make_table in zip(TABLES, (bench.peers, bench.kinds, bench.budgets, bench.scale)):
        if not arguments.only or name in arguments.only:
            table = make_table()
            print(table, end="\n\n", flush=True)
            replace_table(arguments.docs / "benchmarks.md", name, table)
    bench.sam.unlink(missing_ok=True)


if __name__ == "__main__":
    main()
