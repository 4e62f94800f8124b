//! A failure is reported as what it is, and not as another kind of error or as a plain answer.

use std::fs;

use roost_fixture::{Fixture, PREFIXES, write};
use roost_formats::Format;
use roost_model::Progress;
use roost_snapshot::{Error, ErrorKind};
use roost_sync::{
    export::{ExportOptions, export},
    source_file::{FileState, file_state},
};

#[test]
fn exporting_over_a_read_only_file_is_a_read_only_error() {
    let birds = Fixture::new(":Owl a owl:Class .");
    let path = write(&birds.folder, "out.ttl", "");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let options = ExportOptions::new(Format::Turtle);
    let result = export(&birds.connection, birds.ontology, &path, options, &Progress::default());
    assert_eq!(result.unwrap_err().kind(), ErrorKind::ReadOnly);
    assert_eq!(fs::read_to_string(&path).unwrap(), PREFIXES);
}

#[test]
fn an_unreadable_file_does_not_count_as_changed() {
    let birds = Fixture::new(":Owl a owl:Class .");
    let ontology = birds.connection.ontologies().unwrap().remove(0);
    let path = ontology.file().unwrap();
    assert_eq!(file_state(&ontology).unwrap(), Some(FileState::Unchanged));
    fs::remove_file(path).unwrap();
    assert_eq!(file_state(&ontology).unwrap(), Some(FileState::Missing));
    fs::create_dir(path).unwrap();
    assert!(matches!(file_state(&ontology), Err(Error::Read(_))));
}
