#!/usr/bin/env python3
"""Prints the table of docs/samples.md.

    bench/samples.py SMALL LARGE

Both are directories made by make_data.sh, with the set typical.
"""
import argparse
import subprocess
import tempfile
from pathlib import Path

from mappers import SHREW, index_files, read_files
from timing import MIB, Run, in_turn, measure

SAMPLES = 96
PAIRS = 5000


def print_row(job: str, run: Run) -> None:
    print(f"| {job} | {run.seconds:.1f} | {run.peak_rss // MIB} |", flush=True)


def marking(shrew: list[str], data: Path, work: Path, runs: int) -> None:
    def command(reads: list[str]) -> list[str]:
        return [*shrew, str(data / "ref.fa"), *reads, "--memory", "512M", "--sort", "-o", str(work / "out.bam")]

    once = read_files(data, "typical")
    plain, marked = in_turn([command(once), [*command(once), "--markdup"]], runs)
    print_row("1 million reads on `small` at 512M, with `--sort`", plain)
    print_row("The same with `--markdup`", marked)
    copies = [work / f"ten_{mate}.fq.gz" for mate in (1, 2)]
    for source, copy in zip(once, copies):
        copy.write_bytes(10 * Path(source).read_bytes())
    print_row("The same for 10 million reads", measure([*command(list(map(str, copies))), "--markdup"]))


def plate(shrew: list[str], data: Path, work: Path, runs: int) -> None:
    # Reads come in contig order, so they are dealt out in turn.
    deal = """zcat "$1" | head -n $((4 * $2 * $3)) | tee all_$4.fq |
              awk -v n=$2 -v mate=$4 '{ print > "s" int((NR - 1) / 4) % n "_" mate ".fq" }' && gzip -1 ./*_$4.fq"""
    for mate, reads in enumerate(read_files(data, "typical"), 1):
        subprocess.run(["sh", "-c", deal, "deal", reads, str(SAMPLES), str(PAIRS), str(mate)], cwd=work, check=True)
    rows = "".join(f"s{number},s{number}_1.fq.gz,s{number}_2.fq.gz\n" for number in range(SAMPLES))
    (work / "sheet.csv").write_text("sample,reads,mates\n" + rows)
    command = [*shrew, str(data / "ref.fa"), "--memory", "192M", "--drop-cache", "--sort", "--markdup", "-o"]
    one, many = in_turn([[*command, str(work / "out.bam"), *read_files(work, "all")],
                         [*command, str(work / "out"), "--samples", str(work / "sheet.csv")]], runs)
    print_row(f"{2 * SAMPLES * PAIRS:,} reads on `large` at 192M, with `--sort --markdup --drop-cache`", one)
    print_row(f"The same reads as {SAMPLES} samples", many)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("small", type=Path, metavar="SMALL")
    parser.add_argument("large", type=Path, metavar="LARGE")
    parser.add_argument("--shrew", type=Path, default=SHREW, metavar="PROGRAM")
    parser.add_argument("--runs", type=int, default=3, help="of each job that is compared with another")
    arguments = parser.parse_args()
    print("| Job | Wall, s | Peak RSS, MiB |\n|---|--:|--:|")
    for table, data in ((marking, arguments.small), (plate, arguments.large)):
        index_files("shrew", data, arguments.shrew)
        with tempfile.TemporaryDirectory(dir=data) as work:
            table([str(arguments.shrew), "map", "-t", "2"], data.resolve(), Path(work).resolve(), arguments.runs)


if __name__ == "__main__":
    main()
