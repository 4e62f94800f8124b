"""How the time grows with the input."""

import random
import statistics
from collections.abc import Callable
from pathlib import Path

from bench import PROJECT, SHARED, Bench, Run, agree, data, exponent, in_turns, output_of

RDFS = "http://www.w3.org/2000/01/rdf-schema#"
HEADER = f"""@prefix : <urn:x:> . @prefix rdfs: <{RDFS}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
<urn:x> a owl:Ontology . :C0 a owl:Class .
"""
GIGABYTE = 1 << 30


def closure_point(bench: Bench, file: Path) -> tuple[float, float]:
    """Returns the number of triples after RDFS reasoning, and the time that it took."""
    database = bench.database(file)
    [run] = in_turns(lambda: bench.roost("reason", database, "--profile", "rdfs"))
    count = "SELECT (count(*) AS ?n) { ?s ?p ?o }"
    rows = bench.roost("query", database, "--inferred", "--format=csv", "-e", count).output
    return float(rows.split()[-1]), run.seconds


def query_time(bench: Bench, file: Path, patterns: list[str]) -> float:
    files = [bench.work / f"{number}.rq" for number in range(len(patterns))]
    for path, pattern in zip(files, patterns):
        path.write_text(f"PREFIX rdfs: <{RDFS}> SELECT * {{ {pattern} }}")
    runs = bench.probe("ask", bench.database(file), *files)
    agree(f"whether {patterns[0]} has rows", any(run.output != "0" for run in runs), True)
    return statistics.mean(run.seconds for run in runs)


def fit(job: str, points: list[tuple[float, float]], published: float) -> None:
    size, seconds = points[-1]
    print(f"{job:34}exponent {exponent(points):.2f}, ORIENT's {published}"
          f"   last: {size:.0f} triples {Run(seconds)}", flush=True)


def orient(bench: Bench) -> None:
    """Repeats section 6.5 of ORIENT's paper. Sizes are measured after reasoning."""
    closure, subclasses = [], []
    for height in range(2, 6) if bench.is_quick else range(4, 8):
        file = data(f"trees-{height}-5.nt")
        closure.append(closure_point(bench, file))
        levels = [f"<http://example.org/tree#C{(5**level - 1) // 4}>" for level in range(height)]
        time = query_time(bench, file, [f"?x rdfs:subClassOf {it}" for it in levels])
        subclasses.append((closure[-1][0], time))
    fit("RDFS closure of the trees", closure, 1.75)
    fit("Subclass query", subclasses, 0.84)

    lines, dice = data("wordnet.nt").read_text().splitlines(keepends=True), random.Random(1)
    points: list[list[tuple[float, float]]] = [[], [], [], []]
    for share in (625, 125, 25) if bench.is_quick else (125, 25, 5, 1):
        file, part = bench.work / f"wordnet-{share}.nt", lines[: len(lines) // share]
        file.write_text("".join(part))
        labels = [line[:-3].split(" ", 2) for line in part if f"{RDFS}label" in line[:100]]
        some = dice.choices(labels, k=30)
        size, seconds = closure_point(bench, file)
        times = [seconds] + [query_time(bench, file, patterns) for patterns in (
            [f"{noun} rdfs:comment ?x" for noun, _, _ in some],
            [f"{noun} rdfs:subClassOf ?x . ?x rdfs:label ?y" for noun, _, _ in some],
            [f"?x rdfs:label {label}" for _, _, label in some[:5]],
        )]
        for own, time in zip(points, times):
            own.append((size, time))
    jobs = ["RDFS closure of WordNet", "Simple query", "Query with a join", "Query for a literal"]
    for job, own, published in zip(jobs, points, [0.93, 0.89, 1.06, 1.05]):
        fit(job, own, published)


def large(bench: Bench) -> None:
    """Runs each job once. `prlimit` limits the memory that the process can write to."""
    results = []
    for height in (4, 5) if bench.is_quick else (6, 7):
        file, database = data(f"tree-{height}-10.nt"), bench.fresh("large.roost")
        root, out = "http://example.org/tree#C0", bench.fresh("large.nt")
        commands: list[list[str | Path]] = [
            ["import", database, file],
            ["tree", database, root, "--depth", "2"],
            ["search", database, "C4711"],
            ["edit", database, "--add", f"SubClassOf(<urn:x:new> <{root}>)"],
            ["export", database, out],
        ]
        held = ["prlimit", f"--data={GIGABYTE}", bench.programs["roost"]]
        results.append([bench.run(*held, *command) for command in commands])
        lines = [int(output_of("wc", "-l", path).split()[0]) for path in (out, file)]
        agree(f"the triples of {file.name}", lines[0], lines[1] + 1)
    for command, tenth, whole in zip(commands, *results):
        bench.show(f"{command[0]} {file.name}", whole)
        print(f"  per axiom {whole.seconds / tenth.seconds / 10:.2f} times the time of a tenth")
    out.unlink()
    database.unlink()


def shuffled(size: int) -> list[str]:
    lines = [line for n in range(1, size) for line in (
        f":C{n} a owl:Class .", f':C{n} rdfs:label "class {n}" .',
        f":C{n} rdfs:subClassOf :C{n // 5} .", f":C{n} rdfs:subClassOf _:b{n} .",
        f"_:b{n} a owl:Restriction .", f"_:b{n} owl:onProperty :p .",
        f"_:b{n} owl:someValuesFrom :C{n // 3} .",
    )]
    random.Random(1).shuffle(lines)
    return lines


SHAPES: list[tuple[str, int, Callable[[int], list[str]]]] = [
    ("chain", 100_000, lambda size: [
        f":C{n + 1} a owl:Class ; rdfs:subClassOf :C{n} ." for n in range(size)]),
    ("children", 500_000, lambda size: [
        f":C{n + 1} a owl:Class ; rdfs:subClassOf :C0 ." for n in range(size)]),
    ("annotations", 10_000, lambda size: [f':C0 rdfs:comment "note {n}" .' for n in range(size)]),
    ("random order", 100_000, shuffled),
]


def shapes(bench: Bench) -> None:
    """Runs each job once. Ten times the size should take about ten times as long."""
    file = bench.work / "shape.ttl"
    for name, size, lines in SHAPES:
        results = []
        for share in (100, 10) if bench.is_quick else (10, 1):
            file.write_text(HEADER + "\n".join(lines(size // share)))
            database, last = bench.fresh("shape.roost"), size // share if name == "chain" else 0
            commands: list[list[str | Path]] = [
                ["import", database, file],
                ["show", database, f":C{last}"],
                ["edit", database, "--add", 'AnnotationAssertion(rdfs:label :C0 "top")'],
                ["save", database],
                ["export", database, bench.fresh("shape.owl")],
                ["reason", database],
                ["delete", database, ":C0"],
            ]
            results.append([bench.roost(*command) for command in commands])
        for command, tenth, whole in zip(commands, *results):
            print(f"{name + ': ' + str(command[0]):34}{whole}"
                  f"   {whole.seconds / tenth.seconds:5.1f} times the time of a tenth", flush=True)


def generated(bench: Bench) -> None:
    """Times the engines generated for a family, and again with ten times the facts."""
    rules, drivers = SHARED / "cases/queries/family-rules.ofn", PROJECT / "tests/generated"
    rust, java, classes = bench.fresh("rust"), bench.fresh("java"), bench.fresh("classes")
    for folder in (rust, java):
        bench.roost("generate", rules, folder, "--lang", folder.name, "--name", "family")
    (rust / "src/main.rs").write_text((drivers / "family.rs").read_text())
    print(output_of("cargo", "run", "--quiet", "--release", "--manifest-path", rust / "Cargo.toml"))
    output_of("javac", "-d", classes, *java.glob("src/family/*.java"), drivers / "Family.java")
    print(output_of("java", "-Xms2g", "-cp", classes, "Family"))
