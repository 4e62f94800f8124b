//! Takes each published ontology and each hard case through a database and out in every
//! format. Roost reads each back, and independent judges compare the results with the original.

use std::{
    collections::BTreeMap,
    io::Write,
    path::{Path, PathBuf},
    process::Command,
};

use roost_snapshot::ontology;
use roost_store::{Connection, ExportOptions, Format, ImportPlan, Progress};
use roost_test_support::corpus::{corpus_files, name, numbered_files};

use crate::{
    sandbox::{Run, Sandbox, owl_oracle, shared},
    server::Cluster,
};

/// Each line has a file, its formats, the verdict on them and the reason, separated by ` | `.
const KNOWN_DIFFERENCES: &str = include_str!("known-differences.txt");

struct RoundTrip {
    original: PathBuf,
    /// The file that the copy is compared with.
    reference: PathBuf,
    is_rdf_to_rdf: bool,
    copy: PathBuf,
    format: Format,
}

fn tested_files() -> Vec<PathBuf> {
    numbered_files().map(|(_, file)| file).collect()
}

/// Runs `work` on two threads, each with files that add up to about half of the bytes.
fn on_both_cores<T: Send>(files: &[PathBuf], work: impl Fn(&[&PathBuf]) -> T + Sync) -> [T; 2] {
    let (mut halves, mut all) = ([(0, Vec::new()), (0, Vec::new())], Vec::from_iter(files));
    all.sort_by_key(|it| std::cmp::Reverse(size(it)));
    for file in all {
        let (bytes, half) = halves.iter_mut().min_by_key(|it| it.0).unwrap();
        *bytes += size(file);
        half.push(file);
    }
    std::thread::scope(|scope| {
        halves.each_ref().map(|it| scope.spawn(|| work(&it.1))).map(|it| it.join().unwrap())
    })
}

fn size(file: &Path) -> u64 {
    file.metadata().unwrap().len()
}

fn formats() -> [Format; 10] {
    Vec::from_iter(Format::ALL.into_iter().filter(|it| !it.is_for_rules() && !it.is_model()))
        .try_into()
        .unwrap()
}

fn export_all(original: &Path, sandbox: &Sandbox) -> [RoundTrip; 10] {
    let (progress, stem) = (Progress::default(), name(original).replace('/', "-"));
    let [database, scratch] =
        ["imported", "scratch"].map(|it| sandbox.path(&format!("{stem}.{it}")));
    let (connection, report) =
        ImportPlan::scan(&[original], &progress).unwrap().run(&database, &progress).unwrap();
    assert_eq!(connection.check(&progress).unwrap(), [""; 0], "{stem}");
    drop(connection);
    let copy_in = |format: Format| sandbox.path(&format!("{stem}.{}", format.extensions()[0]));
    formats().map(|format| {
        // Saving reads the file back, and counts whatever differs among its omissions.
        std::fs::copy(&database, &scratch).unwrap();
        let saved = Connection::open(&scratch)
            .unwrap()
            .save_as(report.main, &copy_in(format), format, &progress)
            .unwrap();
        let unexplained = saved.omissions.iter().find(|it| it.what.contains("read back"));
        assert!(unexplained.is_none(), "{stem} as {format}: {}", unexplained.unwrap().examples[0]);
        // The OWL API cannot read these formats, so the Turtle export stands in for them.
        let is_unknown_to_owl_api =
            |format| matches!(format, Format::JsonLd | Format::TriG | Format::NQuads);
        let source = report.files[0].format;
        let reference = match source.is_rdf() && format.is_rdf() {
            false if is_unknown_to_owl_api(format) || is_unknown_to_owl_api(source) => {
                copy_in(Format::Turtle)
            }
            _ => original.to_owned(),
        };
        let is_rdf_to_rdf = format.is_rdf() && (source.is_rdf() || is_unknown_to_owl_api(format));
        RoundTrip {
            original: original.to_owned(),
            reference,
            is_rdf_to_rdf,
            copy: copy_in(format),
            format,
        }
    })
}

/// Returns the verdict in a line of a judge's output: `same`, `unreadable`, or counts like `-2 +1`.
fn verdict(line: &str) -> String {
    let summary = line.split('\t').next().unwrap();
    match summary.split_once(' ') {
        Some(("same", _)) => "same",
        Some(("different", counts)) => counts,
        _ => "unreadable",
    }
    .to_owned()
}

fn rdf_diff() -> Command {
    Command::new(shared().join("tools/rdf-diff"))
}

fn judge(trips: &[RoundTrip]) -> Vec<String> {
    let (by_graph, by_axioms): (Vec<&RoundTrip>, Vec<&RoundTrip>) =
        trips.iter().partition(|it| it.is_rdf_to_rdf);
    let pairs = by_axioms.iter().flat_map(|trip| [&trip.reference, &trip.copy]);
    // The N-Quads and the N-Triples of one graph are the same bytes, which are judged only once.
    let mut known = BTreeMap::new();
    let compare_graphs = |trip: &&RoundTrip| {
        let pair = [&trip.reference, &trip.copy];
        let ask = || Run::of(rdf_diff().args(pair)).out;
        let out = known
            .entry((trip.reference.clone(), std::fs::read(&trip.copy).unwrap()))
            .or_insert_with(ask);
        verdict(out.lines().last().unwrap_or_default())
    };
    let of_graphs = Vec::from_iter(by_graph.iter().map(compare_graphs));
    // The OWL API adds and drops declarations by rules of its own.
    let oracle = Run::of(owl_oracle().args(["diff", "--ignore-declarations"]).args(pairs));
    let lines: Vec<_> = oracle
        .out
        .lines()
        .filter(|line| !line.starts_with(' ') && !line.starts_with("note"))
        .collect();
    assert_eq!(lines.len(), by_axioms.len(), "{}", oracle.errors);
    let (mut of_axioms, mut of_graphs) = (lines.into_iter().map(verdict), of_graphs.into_iter());
    let next =
        |trip: &RoundTrip| if trip.is_rdf_to_rdf { of_graphs.next() } else { of_axioms.next() };
    trips.iter().map(next).collect::<Option<_>>().unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn round_trips() {
    let sandbox = Sandbox::new();
    let files = tested_files();
    // OBO's mapping adds statements to whatever is not OBO, so the OWL API always finds it different.
    let is_judged = |trip: &RoundTrip| {
        trip.format != Format::Obo || trip.original.extension().unwrap() == "obo"
    };
    let judged = on_both_cores(&files, |half| {
        let trips = half.iter().flat_map(|file| export_all(file, &sandbox)).filter(is_judged);
        let trips = Vec::from_iter(trips);
        let verdicts = judge(&trips);
        Vec::from_iter(trips.into_iter().zip(verdicts))
    });
    let (trips, verdicts): (Vec<_>, Vec<_>) = judged.into_iter().flatten().unzip();

    let mut table =
        format!("\n{:50}{}\n", "", formats().map(|it| format!("{:>11}", it.id())).concat());
    for file in &files {
        let cell = |format| {
            let index = trips.iter().position(|it| it.original == *file && it.format == format);
            format!("{:>11}", index.map_or("", |it| &verdicts[it]))
        };
        table += &format!("{:50}{}\n", name(file), formats().map(cell).concat());
    }
    let same = verdicts.iter().filter(|it| *it == "same").count();
    table += &format!(
        "{same} of {} are the same; tests/known-differences.txt explains the rest\n",
        trips.len()
    );
    std::io::stderr().write_all(table.as_bytes()).unwrap();

    let mut known = BTreeMap::new();
    for line in KNOWN_DIFFERENCES.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        let [file, formats, verdict, _reason] = line.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        known.extend(formats.split(' ').map(|format| ((file, format), verdict)));
    }
    let surprises = trips.iter().zip(&verdicts).filter_map(|(trip, verdict)| {
        let key = (name(&trip.original), trip.format.extensions()[0]);
        let expected = known.remove(&key).unwrap_or("same");
        (verdict != expected).then(|| format!("{key:?}: {verdict}, not {expected}"))
    });
    assert_eq!(surprises.collect::<Vec<_>>(), [""; 0]);
    for untested in corpus_files().iter().filter(|file| !files.contains(file)) {
        known.retain(|(file, _), _| *file != name(untested));
    }
    assert!(known.is_empty(), "listed, but never tried: {known:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn the_graph_that_a_query_sees_is_that_of_the_file() {
    let sandbox = Sandbox::new();
    let mut files = tested_files();
    // The RDF files are chosen by name, so that Roost's detection of formats cannot leave one out.
    let others = ["ofn", "omn", "owx", "obo"];
    let is_other_format = |file: &PathBuf| others.iter().any(|it| file.extension().unwrap() == *it);
    files.retain(|file| !is_other_format(file) || file.ends_with("rdf-xml-under-another-name.owx"));
    let differences = files.iter().filter_map(|file| {
        let store = Connection::connect(file.to_str()).unwrap();
        let graph = ontology::graph_names(&store.ontologies().unwrap()[0]).remove(0);
        let query = format!("CONSTRUCT FROM <{graph}> WHERE {{ ?s ?p ?o }}");
        sandbox.write("graph.nt", sandbox.ok(&["query", file.to_str().unwrap(), "-e", &query]));
        let run = Run::of(rdf_diff().args([file, &sandbox.path("graph.nt")]));
        (run.status != 0).then(|| format!("{}:\n{}", name(file), run.out))
    });
    let differences = String::from_iter(differences);
    assert!(differences.is_empty(), "{differences}");
    writeln!(std::io::stderr(), "{} RDF files equal what a query constructs", files.len()).unwrap();
}

/// With equal exports, the verdicts on the round trips hold for PostgreSQL as well as for SQLite.
#[test]
#[ignore = "needs ../shared and PostgreSQL"]
fn the_engines_export_the_same_bytes() {
    let cluster = Cluster::new();
    cluster.configure("postgresql.conf", "fsync = off");
    cluster.start();
    let sandbox = Sandbox::new();
    let progress = Progress::default();
    let files = tested_files();
    let compare = |file: &PathBuf| {
        let stem = name(file).replace('/', "-");
        // The writers do not know the engine, so the large files need not go through all of them.
        let is_wanted = |it: &Format| size(file) < 200_000 || *it == Format::Turtle;
        let formats = || formats().into_iter().filter(is_wanted);
        let number = files.iter().position(|other| other == file).unwrap();
        let url = format!("{}?schema=file_{number}", cluster.url("test"));
        let [local, remote] = [sandbox.path(&stem), url.into()].map(|database| {
            let (connection, report) =
                ImportPlan::scan(&[file], &progress).unwrap().run(&database, &progress).unwrap();
            assert_eq!(connection.check(&progress).unwrap(), [""; 0], "{stem}");
            Vec::from_iter(formats().map(|format| {
                let copy = sandbox.path(&format!("{stem}.copy"));
                connection
                    .export(report.main, &copy, ExportOptions::new(format), &progress)
                    .unwrap();
                std::fs::read(copy).unwrap()
            }))
        });
        for ((format, local), remote) in formats().zip(local).zip(remote) {
            assert!(local == remote, "{stem} as {format}");
        }
    };
    on_both_cores(&files, |half| half.iter().copied().for_each(compare));
}
