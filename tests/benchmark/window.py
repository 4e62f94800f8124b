"""Times the window on the taxonomy: under Xvfb, and then without drawing any pixels."""

import os
import re
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bench import ORACLE, SHARED, Bench, Run, Word, data, in_turns, output_of

IDLE_SECONDS = 5
# The share of the picture that a count and a scroll bar cover. A few rows of text cover more.
STILL_TO_COME = 0.001


@contextmanager
def running(*command: Word) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def processor_seconds(process: int) -> float:
    threads = Path(f"/proc/{process}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def is_alike(picture: bytes, other: bytes) -> bool:
    difference = (int.from_bytes(picture) ^ int.from_bytes(other)).to_bytes(len(picture))
    return difference.count(0) > len(picture) * (1 - STILL_TO_COME)


def start(bench: Bench, database: Path, screen: Path) -> Run:
    """Times the start, until the screen looks as it does when the window is idle."""
    began, pictures = time.perf_counter(), [(0.0, screen.read_bytes())]
    with running(bench.programs["roost"], database) as window:
        while time.perf_counter() - began < IDLE_SECONDS:
            time.sleep(0.02)
            if (picture := screen.read_bytes()) != pictures[-1][1]:
                pictures.append((time.perf_counter() - began, picture))
        output_of("xdotool", "search", "--name", database.name)
        seconds = next(at for at, it in pictures if is_alike(it, pictures[-1][1]))
        output_of("xdotool", "mousemove", "1200", "700", "click", "--repeat=200", "--delay=10", "5")
        time.sleep(3)
        before = processor_seconds(window.pid)
        time.sleep(IDLE_SECONDS)
        idle = (processor_seconds(window.pid) - before) / IDLE_SECONDS
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{window.pid}/status").read_text())
        return Run(seconds, int(peak[0]) * 1024 / 1e6, f"{idle:.2%}")


def window(bench: Bench) -> None:
    file = data("taxonomy.owl")
    database, pixels = bench.database(file), bench.work / "Xvfb_screen0"
    options: list[Word] = ["-noreset", "-displayfd", "1", "-fbdir", bench.work]
    with running("Xvfb", *options, "-screen", "0", "1440x900x24") as screen:
        assert screen.stdout
        os.environ["DISPLAY"] = f":{screen.stdout.readline().strip()}"
        run, owl_api = in_turns(
            lambda: start(bench, database, pixels), lambda: bench.run(ORACLE, "load", file)
        )
    bench.compare("Open the taxonomy's window", run, "the OWL API", owl_api)
    print(f"  idle, it takes {run.output} of a processor")


def latency(bench: Bench) -> None:
    files = [data("taxonomy.owl"), next(SHARED.glob("corpus/**/pizza.owl")), data("go.owl")]
    copies = [shutil.copy(bench.database(it), bench.fresh(f"{it.stem}.roost")) for it in files]
    print(output_of(bench.programs["latency"], *copies))
