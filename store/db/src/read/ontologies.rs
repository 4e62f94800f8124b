//! Lists the ontologies of a database.

use std::path::PathBuf;

use roost_model::{Constructor, Iri};

use crate::{Database, OntologyId, Result, source_paths::StoredPaths};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OntologyRecord {
    pub id: OntologyId,
    pub iri: Option<Iri>,
    pub version_iri: Option<Iri>,
    /// Further IRIs by which it is imported.
    pub aliases: Vec<Iri>,
    pub imports: Vec<Iri>,
    pub source: Option<PathBuf>,
    /// Where the source was when it was read, if it is elsewhere now.
    pub base_path: Option<PathBuf>,
    pub format: Option<String>,
    pub digest: Option<u128>,
    pub unsaved_edits: u64,
}

impl Database {
    /// Returns the ontologies that have any statement other than a prefix.
    pub fn ontologies_in_use(&self) -> Result<Vec<OntologyId>> {
        let sql = "SELECT DISTINCT ontology FROM total WHERE tag <> ?1";
        self.driver().keys(sql, &[(Constructor::Prefix as i64).into()])
    }

    /// Returns the ontologies in the order in which they were added.
    pub fn ontologies(&self) -> Result<Vec<OntologyRecord>> {
        let iris =
            |sql| self.driver().rows(sql, &[], |row| (row.integer(0), Iri::new(row.text(1))));
        let imports = iris(
            "SELECT m.ontology, i.text FROM import m JOIN iri i ON i.id = m.iri ORDER BY m.id",
        )?;
        let aliases = iris("SELECT ontology, iri FROM ontology_alias ORDER BY iri")?;
        let own = |all: &[(i64, Iri)], id| {
            all.iter().filter(|entry| entry.0 == id).map(|entry| entry.1.clone()).collect()
        };
        let sql = format!(
            "SELECT id, iri, version_iri, o.format, digest,
               (SELECT count(DISTINCT revision) FROM unsaved WHERE ontology = o.id), {}
             FROM ontologies JOIN ontology o USING (id) ORDER BY id",
            StoredPaths::columns(self.format)
        );
        self.driver().rows(&sql, &[], |row| {
            let paths = StoredPaths::read(row, 6);
            let source = paths.as_ref().map(|paths| paths.file(self.location.as_deref()));
            OntologyRecord {
                id: row.key(0),
                iri: row.optional_text(1).map(Iri::new),
                version_iri: row.optional_text(2).map(Iri::new),
                aliases: own(&aliases, row.integer(0)),
                imports: own(&imports, row.integer(0)),
                base_path: paths.zip(source.as_ref()).and_then(|(paths, file)| paths.base_of(file)),
                format: row.optional_text(3).map(|format| format.to_string()),
                digest: source.as_ref().map(|_| row.hash(4)),
                source,
                unsaved_edits: row.integer(5) as u64,
            }
        })
    }
}
