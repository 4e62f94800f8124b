//! Several authors and programs on one database, and programs that are killed.

use std::{
    collections::BTreeSet,
    process::Stdio,
    thread,
    time::{Duration, Instant},
};

use roost_db::{Change, OntologyId};
use roost_edit::{
    apply,
    apply::apply,
    create::{NewEntity, create},
    history::history,
    mint::IriScheme,
    net_changes,
};
use roost_infer::{query, sql};
use roost_model::{Action, EntityKind, Iri, Literal, Progress, Statement};
use roost_snapshot::{Connection, Edit, Naming, NewOntology, Result};

use crate::sandbox::{Run, Sandbox, axioms};

const WRITERS: u64 = 16;

/// `ROOST_ROUNDS` asks for a longer run.
pub fn rounds(usual: u64) -> u64 {
    usual * std::env::var("ROOST_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

fn birds() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", &sandbox.database("birds.roost"), "birds.ttl"]);
    sandbox
}

fn by(sandbox: &Sandbox, author: &str, command: &str, arguments: &[&str]) -> Run {
    Run::of(
        sandbox
            .command(&[command, &sandbox.database("birds.roost")])
            .args(arguments)
            .env("ROOST_AUTHOR", author),
    )
}

#[test]
fn undo_and_redo_keep_to_the_edits_of_their_author() {
    let sandbox = birds();
    let tree = || sandbox.ok(&["tree", &sandbox.database("birds.roost")]);
    by(&sandbox, "first", "edit", &["--add", "Class: :Kiwi"]);
    by(&sandbox, "second", "edit", &["--add", "Class: :Emu"]);
    assert_eq!(by(&sandbox, "first", "undo", &[]).status, 0);
    assert!(!tree().contains("Kiwi") && tree().contains("Emu"));
    assert_eq!(by(&sandbox, "first", "undo", &[]).status, 1);
    assert_eq!(by(&sandbox, "second", "redo", &[]).status, 1);
    by(&sandbox, "second", "edit", &["--add", "Class: :Rhea"]);
    assert_eq!(by(&sandbox, "first", "redo", &[]).status, 0);
    assert!(tree().contains("Kiwi"));
}

#[test]
fn undo_and_redo_spare_what_another_author_has_built_on() {
    let sandbox = birds();
    by(&sandbox, "first", "edit", &["--add", "Class: :Kiwi"]);
    by(&sandbox, "second", "edit", &["--add", ":Kiwi SubClassOf :Bird"]);
    let refused = by(&sandbox, "first", "undo", &[]);
    assert!(
        refused.errors.contains("cannot be undone: another author has since changed Kiwi"),
        "{}",
        refused.errors
    );
    by(&sandbox, "second", "undo", &[]);
    assert_eq!(by(&sandbox, "first", "undo", &[]).status, 0);
    let refused = by(&sandbox, "second", "redo", &[]);
    assert!(refused.errors.contains("cannot be redone"), "{}", refused.errors);
    assert!(!sandbox.ok(&["tree", &sandbox.database("birds.roost")]).contains("Kiwi"));
}

#[test]
fn a_copy_has_the_history_and_replaces_nothing() {
    let sandbox = birds();
    // While this is open, the edit is only in the write-ahead log.
    let _open = Connection::open(sandbox.database("birds.roost").as_ref()).unwrap();
    sandbox.ok(&["edit", &sandbox.database("birds.roost"), "--add", "Class: :Kiwi"]);
    assert_eq!(
        sandbox.ok(&["copy", &sandbox.database("birds.roost"), &sandbox.database("copy.roost")]),
        format!("Copied into {}, with 2 revisions.\n", sandbox.database("copy.roost"))
    );
    assert_eq!(
        sandbox.ok(&["log", &sandbox.database("copy.roost")]),
        sandbox.ok(&["log", &sandbox.database("birds.roost")])
    );
    sandbox.ok(&["undo", &sandbox.database("copy.roost")]);
    sandbox.ok(&["check", &sandbox.database("copy.roost")]);
    assert!(sandbox.ok(&["tree", &sandbox.database("birds.roost")]).contains("Kiwi"));
    assert_eq!(
        sandbox.error(&["copy", &sandbox.database("birds.roost"), "birds.ttl"]),
        "birds.ttl: this file exists already"
    );
}

fn count_of(value: u64) -> Statement {
    Statement::annotation_of(
        &Iri::new("u:counter"),
        "u:count",
        Literal::typed(value.to_string(), Iri::new("u:number")),
    )
}

/// Adds one to the counter, starting from a value that was read before the transaction.
fn count_up(connection: &mut Connection, ontology: OntologyId) -> Result<()> {
    let sparql = query::Query::sparql("SELECT (STR(?n) AS ?s) { <u:counter> <u:count> ?n }");
    let seen: String = query::run_query(connection, &sparql)?.next().unwrap()?.get("s")?;
    let seen = seen.parse().unwrap();
    let changes =
        vec![Change::remove(ontology, count_of(seen)), Change::add(ontology, count_of(seen + 1))];
    apply(connection, Edit::new("Count", changes)).map(drop)
}

fn mint(connection: &mut Connection, ontology: OntologyId) -> Result<Iri> {
    let mut new = NewEntity::new(EntityKind::Class, None);
    (new.label, new.minting.scheme) = ("term".to_owned(), IriScheme::Number);
    Ok(apply::plan_and_apply(connection, ontology, &Naming::default(), |snapshot| {
        create(snapshot, &new)
    })?
    .0)
}

#[test]
fn concurrent_writers_lose_no_edit_and_mint_no_id_twice() {
    let sandbox = Sandbox::new();
    let path = &std::path::PathBuf::from(sandbox.database("team.roost"));
    let (mut store, ontology) =
        Connection::create(path, &NewOntology::new("http://example.org/team")).unwrap();
    let before = axioms(&sandbox, &sandbox.database("team.roost")).len();
    apply(&mut store, Edit::new("Start", vec![Change::add(ontology, count_of(0))])).unwrap();
    let write = |writer| {
        let (mut connection, mut random) =
            (Connection::open(path).unwrap(), fastrand::Rng::with_seed(writer));
        let (mut minted, mut counted) = (Vec::new(), 0);
        for _ in 0..rounds(10) {
            let outcome = if random.bool() {
                mint(&mut connection, ontology).map(|iri| minted.push(iri))
            } else {
                count_up(&mut connection, ontology).map(|()| counted += 1)
            };
            if let Err(error) = outcome.map_err(|it| it.to_string()) {
                assert!(
                    error.contains("does not contain") || error.contains("another program"),
                    "{error}"
                );
            }
        }
        (minted, counted)
    };
    let (minted, counted): (Vec<_>, Vec<u64>) = thread::scope(|scope| {
        let writers: Vec<_> =
            (0..WRITERS).map(|writer| scope.spawn(move || write(writer))).collect();
        writers.into_iter().map(|it| it.join().unwrap()).unzip()
    });
    let (minted, counted) = (minted.concat(), counted.iter().sum::<u64>());
    assert!(counted > 0 && !minted.is_empty());
    assert_eq!(minted.iter().collect::<BTreeSet<_>>().len(), minted.len());
    assert_eq!(store.revision().unwrap(), 2 + counted + minted.len() as u64);

    let mut replayed = BTreeSet::new();
    store
        .read(ontology, &Naming::default(), |snapshot| {
            for revision in history(snapshot, None, usize::MAX)?.iter().rev() {
                for Change { action, statement, .. } in
                    roost_edit::history::changes_of_revision(snapshot, revision.number)?
                {
                    assert!(if action == Action::Add {
                        replayed.insert(statement)
                    } else {
                        replayed.remove(&statement)
                    });
                }
            }
            let additions: Vec<_> =
                replayed.iter().map(|it| Change::add(ontology, it.clone())).collect();
            assert_eq!(net_changes::effective(snapshot, &additions)?, []);
            Ok(())
        })
        .unwrap();
    assert_eq!(axioms(&sandbox, &sandbox.database("team.roost")).len(), before + replayed.len());
    assert!(replayed.contains(&count_of(counted)));
    assert!(
        minted
            .into_iter()
            .all(|iri| replayed.contains(&Statement::declaration(EntityKind::Class, iri)))
    );
    assert_eq!(sql::check_database(&store, &Progress::default()).unwrap(), [""; 0]);
}

#[test]
fn a_killed_program_leaves_the_state_before_or_after() {
    let (sandbox, mut random) = (birds(), fastrand::Rng::with_seed(8));
    // Returns whether the command was done before its time was up.
    let run_for = |limit: Duration, arguments: &[&str]| {
        let mut child =
            sandbox.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        thread::sleep(limit);
        child.kill().unwrap();
        child.wait().unwrap().success()
    };
    let start = Instant::now();
    sandbox.ok(&["edit", &sandbox.database("birds.roost"), "--add", "Class: :Kiwi"]);
    let (whole, mut made) = (start.elapsed(), Vec::new());
    for round in 0..rounds(10) {
        let mut kill = |arguments: &[&str]| run_for(whole.mul_f64(1.5 * random.f64()), arguments);
        let (class, parent) =
            (format!("Class: :K{round}_"), format!(":K{round}_ SubClassOf :Bird"));
        let is_acknowledged =
            kill(&["edit", &sandbox.database("birds.roost"), "--add", &class, "--add", &parent]);
        sandbox.write(
            &format!("{round}.nt"),
            format!("<u:{round}> <u:p> <u:a> .\n<u:{round}> <u:p> <u:b> ."),
        );
        let is_imported =
            kill(&["import", &sandbox.database("birds.roost"), &format!("{round}.nt")]);
        let sparql = format!("SELECT * {{ <u:{round}> ?p ?o }}");
        let found = sandbox
            .ok(&["query", &sandbox.database("birds.roost"), "--format", "csv", "-e", &sparql])
            .lines()
            .count()
            - 1;
        assert!(found == 2 || found == 0 && !is_imported, "round {round}");
        kill(&[["reason", "save"][round as usize % 2], &sandbox.database("birds.roost")]);
        sandbox.ok(&["check", &sandbox.database("birds.roost")]);
        let axioms = axioms(&sandbox, &sandbox.database("birds.roost"));
        let count = |round| axioms.iter().filter(|it| it.contains(&format!(":K{round}_"))).count();
        made.extend((is_acknowledged || count(round) > 0).then_some(round));
        assert!(made.iter().all(|round| count(*round) == 2), "round {round}");
    }
    sandbox.ok(&["reload", &sandbox.database("birds.roost")]);
    sandbox.ok(&["save", &sandbox.database("birds.roost")]);
    sandbox.ok(&["diff", &sandbox.database("birds.roost"), "birds.ttl"]);
}

#[test]
fn an_edit_that_is_based_on_a_past_revision_shows_both_versions() {
    let (sandbox, label) = (birds(), |text| format!(":Owl rdfs:label \"{text}\"@de"));
    let rename = |author, new| {
        by(
            &sandbox,
            author,
            "edit",
            &["--based-on", "1", "--remove", &label("Eule"), "--add", &label(new)],
        )
    };
    assert_eq!(rename("first", "Kauz").status, 0);
    let refused = rename("second", "Uhu");
    assert!(
        refused.status == 2
            && refused.errors.contains("theirs (first):")
            && refused.errors.contains("Kauz"),
        "{}",
        refused.errors
    );
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_state_before() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "small.roost", "birds.ttl"]);
    sandbox.write("large.nt", crate::server::many_triples(30_000));
    sandbox.write("large.ru", format!("INSERT DATA {{ {} }}", crate::server::many_triples(8_000)));
    let before = sandbox.ok(&["log", "small.roost"]);
    for arguments in [
        "import small.roost large.nt",
        "import new.roost large.nt",
        "query small.roost large.ru",
        "export large.nt birds.ttl",
    ] {
        // No file can grow beyond a megabyte or two.
        let script = format!("trap '' XFSZ; ulimit -f 2048; exec \"$0\" {arguments}");
        let mut command = std::process::Command::new("sh");
        command
            .args(["-c", &script, env!("CARGO_BIN_EXE_roost")])
            .current_dir(sandbox.path(""))
            .env_remove("ROOST_TEST_SERVER");
        assert_eq!(Run::of(&mut command).status, 2, "{arguments}");
        sandbox.ok(&["check", "small.roost"]);
        sandbox.ok(&["diff", "small.roost", "birds.ttl"]);
        assert!(
            sandbox.ok(&["log", "small.roost"]) == before && !sandbox.path("new.roost").exists()
        );
    }
}
