"""Measures Roost beside its peers. Needs ../shared, GNU time, Xvfb and xdotool."""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from asking import classify, follow, materialise, queries, search
from bench import Bench, data, output_of
from chart import chart
from growth import generated, large, orient, shapes
from storing import exports, imports, memory
from window import latency, window


def closure(bench: Bench) -> None:
    copy = shutil.copy(bench.database(data("go.owl")), bench.fresh("copy"))
    print(output_of(bench.programs["closure_times"], copy))


def server(bench: Bench) -> None:
    print(output_of(bench.programs["server_times"], data("go.owl")))


Job = Callable[[Bench], None]
QUICK: list[Job] = [
    imports, exports, memory, search, classify, follow, materialise, queries, orient, large, shapes,
]
ALL: list[Job] = [*QUICK, window, latency, closure, server, generated]


def main() -> None:
    jobs = {job.__name__: job for job in ALL}
    parser = argparse.ArgumentParser("tests/benchmark", description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"only these of: {', '.join(jobs)}")
    parser.add_argument("--quick", action="store_true", help="small inputs, and no window")
    parser.add_argument("--chart", type=Path, help="an SVG file to draw the ratios in")
    options = parser.parse_args()
    for name in set(options.jobs) - set(jobs):
        parser.error(f"there is no job {name}")
    with tempfile.TemporaryDirectory() as work:
        os.environ.update(ROOST_OFFLINE="1", ROOST_HOME=work)
        bench = Bench(Path(work), options.quick)
        for job in [jobs[name] for name in options.jobs] or (QUICK if options.quick else ALL):
            job(bench)
    if options.chart and bench.speeds:
        options.chart.write_text(chart(bench.speeds))


main()
