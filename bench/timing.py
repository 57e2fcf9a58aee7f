"""Runs a command, and measures its time and memory from outside."""
import json
import os
import statistics
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

MIB = 1 << 20


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    peak_rss: int
    peak_with_cache: int  # The most that RSS and the watched files' cached pages took together.
    index_bytes_read: int  # shrew alone reports this.
    disk_bytes_read: int  # These two are the kernel's counts.
    disk_bytes_written: int


def cached_bytes(paths: list[str]) -> int:
    fincore = subprocess.run(["fincore", "--bytes", "--noheadings", "--output", "RES", *paths],
                             capture_output=True, text=True)
    return sum(map(int, fincore.stdout.split()))


def footprint(pid: int, index: Path) -> int:
    """RSS, and the cached pages of the index and of the scratch files, which have no names."""
    try:
        scratch = [str(link) for link in Path(f"/proc/{pid}/fd").iterdir() if "shrew-scratch" in os.readlink(link)]
        rss = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")
    except OSError:  # A file has just been closed, or the process has ended.
        return 0
    return rss + cached_bytes([*map(str, index.iterdir()), *scratch])


def measure(command: list[str], output: Path, watched_index: Path | None = None) -> Run:
    """Standard output goes to `output`. Watching the page cache takes CPU time, so do not time such a run."""
    with tempfile.TemporaryDirectory() as directory, output.open("wb") as results:
        report, log, usage = (Path(directory, name) for name in ("report", "log", "usage"))
        if Path(command[0]).name == "shrew":
            command = [*command, "--report", str(report)]
        # A child of this script would start with the script's peak RSS as its own.
        timed = ["/usr/bin/time", "--format", "%U %S %M %I %O", "--output", str(usage), *command]
        start = time.monotonic()
        with log.open("wb") as messages:
            process = subprocess.Popen(timed, stdout=results, stderr=messages)
        samples = [0]
        ended = threading.Event()

        def watch(index: Path) -> None:
            ended.wait(0.1)
            child = subprocess.run(["pgrep", "-P", str(process.pid)], capture_output=True, text=True).stdout
            while child and not ended.wait(0.1):
                samples.append(footprint(int(child), index))

        if watched_index:
            threading.Thread(target=watch, args=[watched_index], daemon=True).start()
        status = process.wait()
        seconds = time.monotonic() - start
        ended.set()
        if status != 0:
            raise SystemExit(f"{' '.join(command)} failed:\n{log.read_text()[-2000:]}")
        user, system, kibibytes, sectors_in, sectors_out = map(float, usage.read_text().split())
        bytes_read = json.loads(report.read_text()).get("index_bytes_read", 0) if report.exists() else 0
        return Run(seconds, user + system, int(kibibytes) * 1024, max(samples), bytes_read,
                   int(sectors_in) * 512, int(sectors_out) * 512)


def median(runs: list[Run]) -> Run:
    """The median times, and the largest sizes."""
    return Run(statistics.median(run.seconds for run in runs), statistics.median(run.cpu_seconds for run in runs),
               max(run.peak_rss for run in runs), max(run.peak_with_cache for run in runs),
               max(run.index_bytes_read for run in runs), max(run.disk_bytes_read for run in runs),
               max(run.disk_bytes_written for run in runs))
