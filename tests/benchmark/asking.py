"""Searching, reasoning and querying."""

import re
import shutil
import statistics
from pathlib import Path

from bench import ORACLE, PEER, SHARED, Bench, Run, agree, data, in_turns

EVERYTHING = "CONSTRUCT WHERE { ?s ?p ?o }"
# The searches are for a common word, a rare word, and a first letter.
WORDS = {
    "hp.owl": ["abnormal", "scoliosis", "s"],
    "go.owl": ["transport", "mitophagy", "m"],
    "taxonomy.owl": ["virus", "tyto", "z"],
}


def search(bench: Bench) -> None:
    """Roost finds the best 50, as its window does. Owlready2 has no ranking, and finds all."""
    for name in ["hp.owl"] if bench.is_quick else ["go.owl", "taxonomy.owl"]:
        file, quads, words = data(name), bench.work / f"{name}.owlready", WORDS[name]
        if not quads.exists():
            bench.run(PEER, "owlready-import", file, quads)
        own = bench.probe("search", bench.database(file), *words)
        for word, ours, theirs in zip(words, own, bench.probe_peer("search", quads, *words)):
            agree(f"whether {word} is found", ours.output != "0", theirs.output != "0")
            bench.compare(f"Search {name} for {word}", ours, "Owlready2", theirs)


def classify(bench: Bench) -> None:
    """Roost's time includes reading and storing its inferences. ELK's excludes loading."""
    for name in ["hp.owl"] if bench.is_quick else ["go.owl", "chebi.owl", "hp.owl"]:
        file = data(name)

        def elk() -> Run:
            run = bench.run(ORACLE, "classify", "--reasoner", "elk", file)
            return Run(float(re.findall(r"reasoning (\S+) s", run.log)[0]), output=run.output)

        def roost() -> Run:
            return bench.roost("reason", shutil.copy(bench.database(file), bench.fresh("copy")))

        own, peer = in_turns(roost, elk)
        agree(name, bench.roost("reason", bench.work / "copy", "--pairs").output, peer.output)
        bench.compare(f"Classify {name}", own, "ELK", peer, in_chart=True)
    if not bench.is_quick:
        file = data("taxonomy.owl")
        bench.show("Classify taxonomy.owl", in_turns(roost)[0])


def follow(bench: Bench) -> None:
    file = data("hp.owl" if bench.is_quick else "go.owl")
    copy = shutil.copy(bench.database(file), bench.fresh("copy"))
    scratch, added, removed = bench.probe("follow", copy)
    bench.compare(f"Follow a new parent in {file.name}", added, "starting over", scratch)
    bench.compare("Follow its removal", removed, "starting over", scratch)


def plain_triples(text: str) -> set[str]:
    """Returns the triples between IRIs, ignoring built-in terms and the order of inverses."""
    found = re.findall(r"^<\S+> <\S+> <(?!http://www\.w3\.org/)\S+>", text, re.MULTILINE)
    return {it for it in found if "owl#inverseOf>" not in it}


def materialise(bench: Bench) -> None:
    """Both start from the file. Roost infers more, as reasonable omits indirect subclasses."""
    for name in ["tree-6-5.nt"] if bench.is_quick else ["tree-7-5.nt", "lubm-10.nt"]:
        file = data(name)
        own, peer = in_turns(
            lambda: bench.roost("reason", file, "--profile", "rl"),
            lambda: bench.run(PEER, "reasonable", file),
        )
        bench.run(PEER, "reasonable", file, theirs := bench.fresh("closure.nt"))
        ours = bench.roost("query", bench.database(file), "--inferred", "-e", EVERYTHING).output
        agree(name, plain_triples(theirs.read_text()) - plain_triples(ours), set())
        bench.compare(f"RL closure of {name}", own, "reasonable", peer, in_chart=True)


def queries(bench: Bench) -> None:
    """Oxigraph gets the triples that Roost has inferred."""
    file, triples = data("lubm-1.nt" if bench.is_quick else "lubm-10.nt"), bench.work / "all.nt"
    database, store = bench.database(file), bench.fresh("oxigraph")
    triples.write_text(bench.roost("query", database, "--inferred", "-e", EVERYTHING).output)
    bench.run(PEER, "oxigraph-import", triples, store)
    files: list[Path] = [SHARED / f"corpus/lubm/queries/q{number}.rq" for number in range(1, 15)]
    own, peer = bench.probe("ask", database, *files), bench.probe_peer("ask", store, *files)
    for query, ours, theirs in zip(files, own, peer):
        agree(query.name, ours.output, theirs.output)
        bench.compare(f"  {query.name}, {ours.output} rows", ours, "Oxigraph", theirs)
    means = [Run(statistics.geometric_mean(run.seconds for run in runs)) for runs in (own, peer)]
    bench.compare("LUBM's 14 queries", means[0], "Oxigraph", means[1], in_chart=True)
    rows = "SELECT * { ?s ?p ?o }"
    bench.show("Stream all triples", bench.roost("query", database, "--format=tsv", "-e", rows))
