"""Importing, exporting and saving."""

import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

from bench import ORACLE, PEER, Bench, Run, agree, data, in_turns

# Classes and axioms, as the OWL API counts them.
COUNTS = {
    "hp.owl": (22_929, 209_878),
    "go.owl": (41_316, 469_884),
    "chebi.owl": (58_226, 703_692),
    "taxonomy.owl": (1_038_022, 3_114_065),
}


def sqlite_alone(source: Path, copy: Path) -> Run:
    """Inserts the same rows and builds the same indexes, except the full-text index."""
    with closing(sqlite3.connect(copy, isolation_level=None)) as db:
        db.executescript("PRAGMA page_size = 8192; PRAGMA journal_mode = OFF; PRAGMA threads = 2;"
                         "PRAGMA synchronous = OFF; PRAGMA cache_size = -16384")
        db.execute("ATTACH ? AS source", [str(source)])
        objects = db.execute(
            "SELECT type, name, sql FROM source.sqlite_schema WHERE type IN ('table', 'index')"
            " AND sql IS NOT NULL AND name NOT GLOB 'search*' AND name NOT GLOB 'sqlite_*'"
            " ORDER BY type DESC"
        ).fetchall()
        start = time.perf_counter()
        db.execute("BEGIN")
        for kind, name, sql in objects:
            db.execute(sql)
            if kind == "table":
                # The condition keeps SQLite from copying the records as they are.
                db.execute(f'INSERT INTO main."{name}" SELECT * FROM source."{name}" WHERE 1')
        db.execute("COMMIT")
        return Run(time.perf_counter() - start)


def imports(bench: Bench) -> None:
    for name in ["hp.owl"] if bench.is_quick else ["go.owl", "chebi.owl", "taxonomy.owl"]:
        file, quads = data(name), f"{name}.owlready"
        own, owlready, oxigraph, horned, owl_api, parsing, inserting = in_turns(
            lambda: bench.load(file),
            lambda: bench.run(PEER, "owlready-import", file, bench.fresh(quads)),
            lambda: bench.run(PEER, "oxigraph-import", file, bench.fresh("oxigraph")),
            lambda: bench.run(PEER, "horned-load", file),
            lambda: bench.run(ORACLE, "load", file),
            lambda: bench.probe("parse", file)[0],
            lambda: sqlite_alone(bench.database(file), bench.fresh("alone")),
        )
        stats, job = bench.stats(file), f"Import {name}"
        agree(name, (stats["classes"], stats["axioms"]), COUNTS[name])
        bench.compare(job, own, "Owlready2", owlready, in_chart=True)
        bench.compare(job, own, "Oxigraph", oxigraph)
        bench.compare(job, own, "horned-owl", horned)
        bench.compare(job, own, "the OWL API", owl_api, in_chart=True)
        bench.show("  floor: parsing alone", parsing)
        bench.show("  floor: SQLite alone", inserting)
        sizes = [path.stat().st_size / 1e6 for path in (bench.database(file), bench.work / quads)]
        print(f"  database: {sizes[0]:.0f} MB, Owlready2's {sizes[1]:.0f} MB")


def exports(bench: Bench) -> None:
    file = data("hp.owl" if bench.is_quick else "go.owl")
    own, importing = in_turns(
        lambda: bench.roost("export", bench.database(file), bench.fresh("out.owl")),
        lambda: bench.load(file),
    )
    bench.compare(f"Export {file.name}", own, "its import", importing)
    copy = Path(shutil.copy(file, bench.work / "saved.owl"))

    def save() -> Run:
        label = f'rdfs:label <urn:x:a> "{time.time()}"'
        bench.roost("edit", bench.database(copy), "--add", f"AnnotationAssertion({label})")
        return bench.roost("save", bench.database(copy))

    bench.show(f"Save a label into {file.name}", in_turns(save)[0])


def memory(bench: Bench) -> None:
    """Measures the memory of each job once, as the peak hardly varies."""
    file = data("hp.owl" if bench.is_quick else "taxonomy.owl")
    for extension in ["owl", "ofn", "obo"]:
        out = bench.fresh(f"out.{extension}")
        bench.show(f"Export {file.name} as {extension}",
                   bench.roost("export", bench.database(file), out))
        if extension != "owl":
            bench.show("  and import that", bench.load(out))
            agree(out.name, bench.stats(out)["classes"], COUNTS[file.name][0])
