use std::path::PathBuf;

use roost_model::Progress;

use super::*;
use crate::{Draft, bulk, check, copy, driver::Value, history, testing};

const DONE: Step = STEPS[0];
const RENAME: Step = |driver| driver.script("ALTER TABLE ontology_alias RENAME TO alias");
const FAIL: Step = |driver| driver.script("DROP TABLE absent");

fn backup_of(path: &Path) -> PathBuf {
    let Some(mut server) = Server::at(path).unwrap() else {
        return path.with_added_extension("format-2");
    };
    server.set("schema", &format!("{}_format_2", server.schema())).unwrap();
    server.to_string().into()
}

#[test]
fn an_older_format_is_backed_up_and_migrated_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = testing::location(&folder.path().join("old.roost"));
    let mut old = Draft::new(&path).unwrap().publish().unwrap();
    let progress = Progress::default();
    let axiom = "SubClassOf(<urn:a> <urn:b>)".parse().unwrap();
    let ontology = bulk::load(&mut old, "Import", 0, &progress, |bulk| {
        let ontology = bulk.ontology(None);
        bulk.alias("urn:alias", ontology);
        bulk.add(&axiom).map(|_| ontology)
    });
    let ontology = ontology.unwrap();
    let before = old.ontologies().unwrap();

    let failed = migrated(old, &path, Upgrade::AfterBackup, &[DONE, RENAME, FAIL]).unwrap();
    assert_eq!((failed.format(), failed.ontologies().unwrap()), (2, before.clone()));
    let refusal = failed.set_alias("urn:other", ontology).unwrap_err().to_string();
    assert!(refusal.contains("upgrade failed") && refusal.contains("absent"), "{refusal}");

    let [first, second] = [(); 2].map(|()| Database::open(&path).unwrap());
    migrated(first, &path, Upgrade::AfterBackup, &[DONE, RENAME]).unwrap();
    let new = migrated(second, &path, Upgrade::AfterBackup, &[DONE, FAIL]).unwrap();
    assert_eq!((new.format(), new.why_read_only()), (3, None));
    assert_eq!(new.driver().integer("SELECT count(*) FROM alias", &[]).unwrap(), 1);
    assert!(matches!(Database::open(&path), Err(Error::NewerFormat { found: 3, .. })));
    assert!(Database::open_without_upgrade(&path).is_err());

    let backup = Database::open(&backup_of(&path)).unwrap();
    let restored = copy::to(&backup, &folder.path().join("restored.roost"), &progress).unwrap();
    assert_eq!(restored.ontologies().unwrap(), before);
    assert!(restored.contains(ontology, &axiom).unwrap());
    assert_eq!(check::problems(&restored, &progress).unwrap(), [""; 0]);
}

#[test]
fn saved_versions_of_any_bytes_are_copied_and_checked() {
    let folder = tempfile::tempdir().unwrap();
    let progress = Progress::default();
    let mut database = Database::temporary().unwrap();
    bulk::load(&mut database, "Import", 0, &progress, |bulk| Ok::<_, Error>(bulk.ontology(None)))
        .unwrap();
    let contents = [vec![7; 16], Vec::from_iter(0..=255), Vec::new()];
    let mut row = vec![Value::Integer(1), Value::Integer(0)];
    row.extend(contents.iter().map(|bytes| Value::of_bytes(bytes)));
    let columns = ["ontology", "position", "digest", "reverse_patch", "changes"];
    database.driver().insert("saved_version", &columns, &row).unwrap();

    let destination = testing::location(&folder.path().join("copy.roost"));
    let copy = copy::to(&database, &destination, &progress).unwrap();
    let sql = "SELECT digest, reverse_patch, changes FROM saved_version";
    let copied = copy.driver().rows(sql, &[], |row| row.0.to_vec());
    assert_eq!(copied.unwrap(), [&row[2..]]);

    copy.driver().script("UPDATE saved_version SET ontology = 9").unwrap();
    assert_eq!(
        check::problems(&copy, &progress).unwrap(),
        ["saved_version: 1 rows refer to no row of ontology"]
    );
}

#[test]
fn only_the_reloads_of_format_1_get_an_origin() {
    let database = Database::temporary().unwrap();
    let revisions = [
        ("edit", "Reload birds"),
        ("undo", "Reload birds"),
        ("edit", "Reloaded"),
        ("edit", "reload birds"),
        ("import", "Reload birds"),
    ];
    for (id, (kind, summary)) in (1..).zip(revisions) {
        let sql = "INSERT INTO revision (id, time, kind, state, summary, author) VALUES (?1, '', ?2, 'done', ?3, '')";
        database.driver().execute(sql, &[Value::Integer(id), kind.into(), summary.into()]).unwrap();
    }
    derive_origins(database.driver()).unwrap();
    let latest = history::latest_revisions(&database, 5).unwrap();
    let reload = Some(history::Origin::Reload);
    assert_eq!(
        Vec::from_iter(latest.iter().rev().map(history::origin)),
        [reload, reload, None, None, None]
    );
}
