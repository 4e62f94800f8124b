"""The window on the taxonomy: under Xvfb, and then without pixels."""

import os
import re
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bench import SHARED, Bench, Run, Word, data, in_turns, output_of

IDLE_SECONDS = 5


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


def start(bench: Bench, database: Path) -> Run:
    """Until it bears the database's name and then rests, which it does when all views are drawn."""
    began = time.perf_counter()
    with running(bench.programs["roost"], database) as window:
        search = ["xdotool", "search", "--name", database.name]
        while subprocess.run(search, capture_output=True).returncode:
            if window.poll() is not None:
                raise SystemExit("The window did not open.")
            time.sleep(0.02)
        while True:
            seconds, before = time.perf_counter() - began, processor_seconds(window.pid)
            time.sleep(0.05)
            if processor_seconds(window.pid) - before < 0.005:
                break
        output_of("xdotool", "mousemove", "1200", "700", "click", "--repeat=200", "--delay=10", "5")
        time.sleep(3)
        before = processor_seconds(window.pid)
        time.sleep(IDLE_SECONDS)
        idle = (processor_seconds(window.pid) - before) / IDLE_SECONDS
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{window.pid}/status").read_text())
        return Run(seconds, int(peak[0]) * 1024 / 1e6, f"{idle:.2%}")


def window(bench: Bench) -> None:
    database = bench.database(data("taxonomy.owl"))
    with running("Xvfb", "-noreset", "-displayfd", "1", "-screen", "0", "1440x900x24") as screen:
        assert screen.stdout
        os.environ["DISPLAY"] = f":{screen.stdout.readline().strip()}"
        [run] = in_turns(lambda: start(bench, database))
    bench.show("Open the taxonomy's window", run)
    print(f"  idle, it takes {run.output} of a processor")


def latency(bench: Bench) -> None:
    files = [data("taxonomy.owl"), next(SHARED.glob("corpus/**/pizza.owl")), data("go.owl")]
    copies = [shutil.copy(bench.database(it), bench.fresh(f"{it.stem}.roost")) for it in files]
    print(output_of(bench.programs["latency"], *copies))
