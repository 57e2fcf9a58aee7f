"""The command lines of shrew and its peers on a directory made by make_data.sh."""
import subprocess
from pathlib import Path

SHREW = Path(__file__).resolve().parent.parent / "build" / "shrew"


def read_files(data: Path, read_set: str) -> list[str]:
    files = sorted(str(path) for path in data.glob(f"{read_set}_[12].fq.gz"))
    if not files:
        raise SystemExit(f"{data} has no {read_set} reads; make them with bench/make_data.sh")
    return files


def index_files(mapper: str, data: Path, program: Path | None = None, threads: int = 2) -> list[Path]:
    """What a mapper reads, which is built if it is missing. `program` is needed for those not in Debian."""
    reference = str(data / "ref.fa")
    endings, command = {
        "shrew": ([".shrew"], [str(program or SHREW), "index", reference]),
        "bwa mem": ([".bwt", ".pac", ".sa"], ["bwa", "index", reference]),
        "Bowtie 2": ([f".{part}.bt2" for part in ("1", "2", "3", "4", "rev.1", "rev.2")],
                     ["bowtie2-build", "-q", "--threads", str(threads), reference, reference]),
        "minimap2": ([".mmi"], ["minimap2", "-x", "sr", "-d", reference + ".mmi", reference]),
        "minibwa": ([".l2b", ".mbw"], [str(program), "index", reference]),
        "strobealign": (["", ".r150.sti"], [str(program), "--create-index", "-r", "150", reference]),
    }[mapper]
    files = [Path(reference + ending) for ending in endings]
    if not files[-1].exists():
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return sorted(files[0].iterdir()) if mapper == "shrew" else files


def peer_index(mapper: str, data: Path, threads: int) -> str:
    """The prefix of the index of one of Debian's mappers."""
    index_files(mapper, data, threads=threads)
    return str(data / "ref.fa")


def map_command(mapper: str, data: Path, reads: list[str], threads: int, program: Path | None = None) -> list[str]:
    """Writes SAM to standard output."""
    if mapper in ("shrew", "minibwa"):
        return [str(program or SHREW), "map", "-t", str(threads), str(data / "ref.fa"), *reads]
    if mapper == "strobealign":
        return [str(program), "--use-index", "-r", "150", "-t", str(threads), str(data / "ref.fa"), *reads]
    index = peer_index(mapper, data, threads)
    if mapper == "minimap2":
        return ["minimap2", "-a", "-x", "sr", "-t", str(threads), index + ".mmi", *reads]
    if mapper == "bwa mem":
        return ["bwa", "mem", "-t", str(threads), "-K", "20000000", index, *reads]
    inputs = ["-X", "1000", "-1", reads[0], "-2", reads[1]] if len(reads) == 2 else ["-U", reads[0]]
    return ["bowtie2", "-p", str(threads), "-x", index, *inputs]
