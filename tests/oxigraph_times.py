"""Prints the rows that an Oxigraph store gives for each query, and the median milliseconds."""

import statistics
import sys
import time
from pathlib import Path

from pyoxigraph import Store

RUNS = 9


def timed(store: Store, query: str) -> tuple[int, float]:
    start = time.perf_counter()
    rows = sum(1 for _ in store.query(query))
    return rows, (time.perf_counter() - start) * 1000


def main(directory: str, *files: str) -> None:
    store = Store.read_only(directory)
    for file in files:
        runs = [timed(store, Path(file).read_text()) for _ in range(RUNS)]
        print(runs[0][0], statistics.median(run[1] for run in runs))


if __name__ == "__main__":
    main(*sys.argv[1:])
