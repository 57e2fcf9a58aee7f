"""Runs a command, and measures its time and memory from outside. Every script here that times anything uses this."""
import json
import os
import shlex
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

MIB = 1 << 20

# Gives the bytes of something that the process with this id holds now.
Gauge = Callable[[int], int]


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    peak_rss: int
    peak_watched: int  # The largest reading of the gauge, if there was one.
    disk_bytes_read: int  # These two are the kernel's counts.
    disk_bytes_written: int
    report: dict[str, Any] = field(repr=False)  # shrew's --report. Empty for any other program.

    @property
    def index_bytes_read(self) -> int:
        return int(self.report.get("index_bytes_read", 0))


def cached_bytes(paths: list[str]) -> int:
    fincore = subprocess.run(["fincore", "--bytes", "--noheadings", "--output", "RES", *paths],
                             capture_output=True, text=True)
    return sum(map(int, fincore.stdout.split()))


def scratch_files(pid: int) -> list[Path]:
    """They have no names, so only the process's links lead to them."""
    return [link for link in Path(f"/proc/{pid}/fd").iterdir() if "shrew-scratch" in os.readlink(link)]


def memory_with_cache(index: Path) -> Gauge:
    """RSS, and the cached pages of the index and the scratch files. This takes CPU time, so do not time such a run."""
    def gauge(pid: int) -> int:
        rss = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")
        return rss + cached_bytes([*map(str, index.iterdir()), *map(str, scratch_files(pid))])
    return gauge


def pipeline(*commands: list[str]) -> list[str]:
    """One command that runs these with pipes between them, and fails if any of them does."""
    return ["bash", "-o", "pipefail", "-c", " | ".join(map(shlex.join, commands))]


def children_of(pid: int) -> list[int]:
    return list(map(int, subprocess.run(["pgrep", "-P", str(pid)], capture_output=True).stdout.split()))


def measure(command: list[str], output: Path = Path(os.devnull), gauge: Gauge | None = None,
            kill_after: float | None = None) -> Run:
    """Standard output goes to `output`. The command must succeed, or else last until it is killed."""
    with tempfile.TemporaryDirectory() as directory, output.open("wb") as results:
        report, log, usage = (Path(directory, name) for name in ("report", "log", "usage"))
        if Path(command[0]).name == "shrew":
            command = [*command, "--report", str(report)]
        # A child of this script would start with the script's peak RSS as its own.
        timed = ["/usr/bin/time", "--quiet", "--format", "%U %S %M %I %O", "--output", str(usage), *command]
        start = time.monotonic()
        with log.open("wb") as messages:
            process = subprocess.Popen(timed, stdout=results, stderr=messages)
        readings = [0]
        ended = threading.Event()

        def watch(read: Gauge) -> None:
            children: list[int] = []
            while not ended.wait(0.1):
                children = children or children_of(process.pid)
                with suppress(OSError):  # A file has just been closed, or the process has ended.
                    readings.extend(map(read, children))

        def kill() -> None:
            for child in children_of(process.pid):
                with suppress(ProcessLookupError):
                    os.kill(child, signal.SIGKILL)

        killer = threading.Timer(kill_after or 0, kill)
        if kill_after is not None:
            killer.start()
        if gauge:
            threading.Thread(target=watch, args=[gauge], daemon=True).start()
        try:
            status = process.wait()
        finally:
            killer.cancel()
            ended.set()
        seconds = time.monotonic() - start
        if status != (0 if kill_after is None else 128 + signal.SIGKILL):
            trouble = "failed" if status else "ended before it could be killed"
            raise SystemExit(f"{' '.join(command)} {trouble}:\n{log.read_text()[-2000:]}")
        user, system, kibibytes, sectors_in, sectors_out = map(float, usage.read_text().split())
        return Run(seconds, user + system, int(kibibytes) * 1024, max(readings), int(sectors_in) * 512,
                   int(sectors_out) * 512, json.loads(report.read_text()) if report.exists() else {})


def median(runs: list[Run]) -> Run:
    """The median times, and the largest sizes."""
    return Run(statistics.median(run.seconds for run in runs), statistics.median(run.cpu_seconds for run in runs),
               max(run.peak_rss for run in runs), max(run.peak_watched for run in runs),
               max(run.disk_bytes_read for run in runs), max(run.disk_bytes_written for run in runs),
               max(runs, key=lambda run: run.index_bytes_read).report)


def in_turn(commands: list[list[str]], turns: int, output: Path = Path(os.devnull)) -> list[Run]:
    """The median of each command. They take turns, so that a slow spell of the machine hits them alike."""
    rounds = [[measure(command, output) for command in commands] for _ in range(turns)]
    return [median(list(runs)) for runs in zip(*rounds)]
