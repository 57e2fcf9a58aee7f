"""The command lines of shrew and its peers on a directory made by make_data.sh."""
import subprocess
from pathlib import Path

SHREW = Path(__file__).resolve().parent.parent / "build" / "shrew"


def read_files(data: Path, read_set: str) -> list[str]:
    files = sorted(str(path) for path in data.glob(f"{read_set}_[12].fq.gz"))
    if not files:
        raise SystemExit(f"{data} has no {read_set} reads; make them with bench/make_data.sh")
    return files


def peer_index(mapper: str, data: Path, threads: int) -> str:
    """The prefix of a peer's index, which is built if it is missing."""
    reference = str(data / "ref.fa")
    last_file, command = {
        "bwa mem": (".sa", ["bwa", "index", reference]),
        "Bowtie 2": (".rev.2.bt2", ["bowtie2-build", "-q", "--threads", str(threads), reference, reference]),
    }[mapper]
    if not Path(reference + last_file).exists():
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return reference


def map_command(mapper: str, data: Path, reads: list[str], threads: int, shrew: Path = SHREW) -> list[str]:
    """Writes SAM to standard output."""
    if mapper == "shrew":
        return [str(shrew), "map", "-t", str(threads), str(data / "ref.fa"), *reads]
    index = peer_index(mapper, data, threads)
    if mapper == "bwa mem":
        return ["bwa", "mem", "-t", str(threads), "-K", "20000000", index, *reads]
    inputs = ["-X", "1000", "-1", reads[0], "-2", reads[1]] if len(reads) == 2 else ["-U", reads[0]]
    return ["bowtie2", "-p", str(threads), "-x", index, *inputs]
