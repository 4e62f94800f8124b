"""What `probe.rs` does for Roost. Runs in the peers' Python: `ask STORE QUERY...` for Oxigraph,
and `search DB WORD...` for Owlready2."""

import statistics
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import owlready2
import pyoxigraph


def repeat(runs: int, job: Callable[[], Iterable[object]]) -> None:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        count = sum(1 for _ in job())
        times.append((time.perf_counter() - start) * 1000)
    print(count, statistics.median(times))


def main(job: str, path: str, *rest: str) -> None:
    if job == "ask":
        store = pyoxigraph.Store.read_only(path)
        for file in rest:
            repeat(9, partial(store.query, Path(file).read_text()))
    else:
        world = owlready2.World(filename=path)
        for word in rest:
            repeat(3, partial(world.search, label=f"*{word}*"))


if __name__ == "__main__":
    main(*sys.argv[1:])
