//! The ontology in SQL: the paper's examples, and the extension in other clients.

use std::{path::Path, process::Command};

use crate::sandbox::{Run, Sandbox, shared};

const RESTAURANTS: &str =
    "SELECT DISTINCT r.name FROM served_food sf JOIN restaurant r ON r.id = sf.r_id";

/// Returns the path of the SQLite extension, which `tests/run` builds.
pub fn extension() -> String {
    std::env::var("ROOST_EXTENSION")
        .expect("this test needs the extension's path in ROOST_EXTENSION")
}

fn sql(sandbox: &Sandbox, source: &str, text: &str) -> String {
    let table = sandbox.ok(&["query", source, "--lang", "sql", "--format", "csv", "-e", text]);
    let mut rows = Vec::from_iter(table.lines().skip(1));
    rows.sort_unstable();
    rows.join(" ")
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_examples_of_the_paper_run_with_a_closure_and_without() {
    let cases = shared().join("cases/queries");
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "c.roost", text(&cases.join("cuisine.ttl"))]);
    sandbox.ok(&["query", "c.roost", "--lang", "sql", text(&cases.join("restaurants.sql"))]);
    let serving = |relation, term| {
        format!(
            "{RESTAURANTS} WHERE ont_related(sf.cuisine, '{relation}', '{term}', 'cuisine') = 1"
        )
    };
    let cases = [
        (serving("IS_A", "Latin American"), "Chilis Maharaj Niva"),
        (serving("IS_A OR EQV", "Latin American"), "Chilis Maharaj Niva Rio"),
        (serving("NOT EQV", "Latin American"), "Chilis Maharaj Niva"),
        (serving("IS_A AND MOST_SPICY", "Asian"), "Maharaj"),
        (serving("EQV OR (IS_A AND MOST_SPICY)", "Asian"), "Maharaj"),
        (format!("{} INTERSECT {}", serving("IS_A", "Latin American"), serving("IS_A", "Western")), "Chilis Niva"),
        (format!("{RESTAURANTS} JOIN ont_expand(NULL, 'IS_A', 'Latin American', 'cuisine') e ON e.term1 = sf.cuisine"), "Chilis Maharaj Niva"),
        ("SELECT count(*) FROM served_food WHERE ont_related(cuisine, 'IS_A', 'Latin American', NULL) = 0".to_owned(), "15"),
        ("SELECT ont_distance('Indian', 'IS_A', 'Asian', 'cuisine')".to_owned(), "2"),
        ("SELECT ont_path('Indian', 'IS_A', 'Asian', NULL)".to_owned(), "Indian -subClassOf-> South Asian -subClassOf-> Asian"),
        ("SELECT distance FROM ont_expand('Portuguese', 'IS_A', 'Cuisine', NULL)".to_owned(), "2 2"),
    ];
    for _ in ["without", "with"] {
        cases.iter().for_each(|(query, expected)| {
            assert_eq!(sql(&sandbox, "c.roost", query), *expected, "{query}")
        });
        sandbox.ok(&["index", "c.roost", "IS_A", "IS_A OR EQV", "NOT EQV", "MOST_SPICY"]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_views_of_each_rule_base_have_the_facts_of_the_reasoner() {
    let shared = shared();
    let folders =
        ["0.8", "1.0"].map(|it| shared.join("corpus/ruleml").join(it).read_dir().unwrap());
    let (sandbox, mut facts) = (Sandbox::new(), 0);
    let files = folders
        .into_iter()
        .flatten()
        .flatten()
        .map(|it| it.path())
        .chain([shared.join("cases/queries/family-rules.ofn")]);
    for (at, file) in files.enumerate() {
        let database = format!("{at}.roost");
        sandbox.ok(&["import", &database, text(&file)]);
        sandbox.ok(&["views", &database]);
        let inferred = sandbox.ok(&["reason", &database, "--facts"]);
        let views = sandbox.ok(&[
            "query",
            &database,
            "--lang",
            "sql",
            "--format",
            "csv",
            "-e",
            "SELECT predicate, arity, name FROM derived_object WHERE arity > 0",
        ]);
        for line in views.lines().skip(1) {
            let [predicate, arity, name] = line.splitn(3, ',').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            let arguments = |fact: &str| match fact.split('\t').collect::<Vec<_>>()[..] {
                [member, _, class] if class == predicate && arity == "1" => Some(member.to_owned()),
                [subject, own, value] if own == predicate => Some(format!("{subject},{value}")),
                [own, ref all @ ..] if own == predicate => Some(all.join(",")),
                _ => None,
            };
            let mut expected = Vec::from_iter(inferred.lines().filter_map(arguments));
            expected.sort_unstable();
            // `--facts` does not print data values.
            let rows = sql(
                &sandbox,
                &database,
                &format!("SELECT * FROM \"{name}\" WHERE arg{arity} LIKE '%:%'"),
            );
            assert_eq!(rows, expected.join(" "), "{name} of {}", file.display());
            facts += expected.len();
        }
        if file.extension().unwrap() == "ruleml" {
            sandbox.ok(&["export", &database, "copy.ruleml"]);
            sandbox.ok(&["diff", text(&file), "copy.ruleml"]);
        } else {
            assert_eq!(
                sql(
                    &sandbox,
                    &database,
                    "SELECT (SELECT count(*) FROM rule_isUncleOf), count(*) FROM rule_isAncestorOf"
                ),
                "1,6"
            );
        }
    }
    assert!(facts > 40, "{facts}");
}

#[test]
#[ignore = "needs the extension and sqlite3"]
fn the_extension_works_in_the_sqlite_shell_and_in_python() {
    let extension = extension();
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "h.roost", "hunters.ofn"]);
    let run = |program: &str, arguments: &[&str]| {
        let run = Run::of(Command::new(program).args(arguments).current_dir(sandbox.path("")));
        (run.out, run.errors)
    };
    let (load, query) = (
        format!(".load {extension}"),
        "SELECT n, ont_distance(name, 'IS_A', 'Bird', 'hunters'), path FROM seen JOIN ont_closure(NULL, 'IS_A', 'Bird', NULL) ON term1 = name",
    );
    let setup = "CREATE TABLE seen (name, n); INSERT INTO seen VALUES ('Owl', 3), ('Fish', 9); ATTACH 'h.roost' AS \"my $ birds\"";
    assert_eq!(
        run("sqlite3", &["mine.db", &load, setup, query]),
        ("3|1|Owl -subClassOf-> Bird\n".to_owned(), String::new())
    );
    assert!(
        run("sqlite3", &["mine.db", &load, query])
            .1
            .contains("no Roost database is open; ATTACH one first")
    );

    let script = "import sqlite3, sys\nown = sqlite3.connect('mine.db')\nown.enable_load_extension(True)\nown.load_extension(sys.argv[1])\n\
        own.execute(\"ATTACH 'h.roost' AS birds\")\nprint(own.execute(sys.argv[2]).fetchall())\nown.close()";
    // A Python from elsewhere than the system may have been built without `load_extension`.
    assert_eq!(
        run("/usr/bin/python3", &["-c", script, &extension, query]),
        ("[(3, 1, 'Owl -subClassOf-> Bird')]\n".to_owned(), String::new())
    );
}
