"""Builds the programs, runs commands in turns, and prints what they took."""

import json
import math
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
SHARED = PROJECT.parent / "shared"
PEER = SHARED / "tools/peer"
ORACLE = SHARED / "tools/owl-oracle"
RUNS = 3
# Roost's exit status when its inferences may be incomplete.
INCOMPLETE = 3

Word = str | Path


@dataclass
class Run:
    seconds: float
    megabytes: float = 0
    output: str = ""
    log: str = ""

    def __str__(self) -> str:
        memory = f"{self.megabytes:.0f} MB" if self.megabytes else ""
        span = f"{self.seconds:.2f} s " if self.seconds >= 0.1 else f"{self.seconds * 1000:.2f} ms"
        return f"{span:>10} {memory:>8}"


def output_of(*command: Word) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def data(name: str) -> Path:
    return Path(output_of(SHARED / "tools/big-data", name))


def agree(what: str, own: object, other: object) -> None:
    if own != other:
        sys.exit(f"The answers differ for {what}: {str(own)[:200]} and {str(other)[:200]}")


def in_turns(*jobs: Callable[[], Run]) -> list[Run]:
    """Runs the jobs in turns. Returns each one's median time, peak memory and last output."""
    rounds = [[job() for job in jobs] for _ in range(RUNS)]
    return [
        Run(
            statistics.median(run.seconds for run in runs),
            max(run.megabytes for run in runs),
            runs[-1].output,
        )
        for runs in zip(*rounds)
    ]


def exponent(points: Sequence[tuple[float, float]]) -> float:
    """Returns the slope through the last four points, on logarithmic scales."""
    sizes, times = ([math.log(value) for value in axis] for axis in zip(*points[-4:]))
    return statistics.linear_regression(sizes, times).slope


class Bench:
    def __init__(self, work: Path, is_quick: bool) -> None:
        self.work = work
        self.is_quick = is_quick
        # The data of the chart: each job, with Roost's speed as a multiple of its peer's.
        self.speeds: list[tuple[str, float]] = []
        self.python = output_of(PEER, "setup")
        messages = output_of(
            "cargo", "build", "--release", "--locked", "--workspace", "--bins", "--bench", "*",
            "--manifest-path", PROJECT / "Cargo.toml", "--message-format", "json",
        )
        self.programs: dict[str, str] = {
            message["target"]["name"]: message["executable"]
            for message in map(json.loads, messages.splitlines())
            if message.get("executable")
        }

    def run(self, *command: Word) -> Run:
        """Runs a command. GNU time measures its memory, as a child would inherit Python's peak."""
        peak = self.work / "peak"
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "--quiet", "--output", peak, "--format", "%M", *command],
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - start
        if done.returncode not in (0, INCOMPLETE):
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
        return Run(seconds, int(peak.read_text()) * 1024 / 1e6, done.stdout, done.stderr)

    def roost(self, *arguments: Word) -> Run:
        return self.run(self.programs["roost"], *arguments)

    def probe(self, *arguments: Word) -> list[Run]:
        return self.timings(self.programs["probe"], *arguments)

    def probe_peer(self, *arguments: Word) -> list[Run]:
        return self.timings(self.python, Path(__file__).with_name("peer_times.py"), *arguments)

    def timings(self, *command: Word) -> list[Run]:
        lines = (line.split() for line in self.run(*command).output.splitlines())
        return [Run(float(milliseconds) / 1000, output=count) for count, milliseconds in lines]

    def fresh(self, name: str) -> Path:
        """Returns a path at which no file exists."""
        path = self.work / name
        shutil.rmtree(path, ignore_errors=True)
        path.unlink(missing_ok=True)
        return path

    def load(self, file: Path) -> Run:
        return self.roost("import", self.fresh(f"{file.name}.roost"), file)

    def database(self, file: Path) -> Path:
        path = self.work / f"{file.name}.roost"
        if not path.exists():
            self.load(file)
        return path

    def stats(self, file: Path) -> dict[str, int]:
        return dict(json.loads(self.roost("stats", self.database(file), "--json").output))

    def show(self, job: str, own: Run) -> None:
        print(f"{job:34}{own}", flush=True)

    def compare(self, job: str, own: Run, name: str, peer: Run, in_chart: bool = False) -> None:
        speed = peer.seconds / own.seconds
        print(f"{job:34}{own}   {name:18}{peer}   {speed:7.2f} times as fast", flush=True)
        if in_chart:
            self.speeds.append((f"{job}, beside {name}", speed))
