//! Gathers from the database what a format needs in order to write changes into a file's text.

use std::path::Path;

use foldhash::HashSet;
use roost_db::{Change, Database, OntologyId};
use roost_formats::{Delta, Format, Signature, Unpatchable};
use roost_model::{Action, Progress, Statement};

use super::declared_in;
use crate::{Ontology, Result, export};

/// Changes that are ready to be written into a file, without further access to the database.
pub(super) struct Patch {
    format: Format,
    signature: Signature,
    delta: Delta,
}

impl Patch {
    /// `changes` lead from the file to the database. `closure` starts with the file's ontology.
    pub fn new(
        database: &Database,
        all: &[Ontology],
        closure: &[OntologyId],
        format: Format,
        changes: &[Change],
    ) -> Result<Self> {
        let delta = delta(database, all, closure, format, changes)?;
        let mut signature = declared_in(database, closure)?;
        for (kind, iri) in delta.removed.iter().filter_map(Statement::declared) {
            signature.declare(iri, kind);
        }
        Ok(Self { format, signature, delta })
    }

    /// Returns the unpacked bytes of the file at `base` with the changes written into them.
    /// Relative IRIs are resolved as if that file were at `home`.
    pub fn apply(
        &self,
        base: &Path,
        home: &Path,
        progress: &Progress,
    ) -> Result<std::result::Result<Vec<u8>, Unpatchable>> {
        Ok(roost_formats::patch(base, home, self.format, &self.signature, &self.delta, progress)?)
    }
}

/// The unsaved changes as the format must write them.
fn delta(
    database: &Database,
    all: &[Ontology],
    closure: &[OntologyId],
    format: Format,
    unsaved: &[Change],
) -> Result<Delta> {
    let is_stored = |it: &Statement| database.contains(closure[0], it);
    let mut delta = Delta::default();
    for Change { action, statement, .. } in unsaved {
        for written in format.written_as(statement).statements {
            // Another statement may account for the same text.
            if written.fingerprint() == statement.fingerprint() || !is_stored(&written)? {
                delta.side(*action).push(written);
            }
        }
        let is_reified = format.is_rdf() && !statement.annotations.is_empty();
        if *action == Action::Remove && is_reified && is_stored(&statement.bare())? {
            delta.added.push(statement.bare());
        }
    }
    if format.is_rdf() {
        delta.added.extend(export::needed_in_rdf(database, all, &closure[..1], closure)?);
    }
    let mut delta = delta.without_opposites();
    if format.is_rdf() && delta.removed.iter().chain(&delta.added).any(Statement::has_blank_node) {
        delta.context = neighbours_of_blanks(database, closure, &delta)?;
    }
    Ok(delta)
}

/// The saved statements that share a blank node with one of `delta`.
fn neighbours_of_blanks(
    database: &Database,
    closure: &[OntologyId],
    delta: &Delta,
) -> Result<Vec<Statement>> {
    let nodes: HashSet<_> =
        delta.removed.iter().chain(&delta.added).flat_map(Statement::blank_nodes).collect();
    let added: HashSet<_> = delta.added.iter().map(Statement::fingerprint).collect();
    let all = database.statements(&database.with_blank_nodes(&closure[..1])?)?;
    let saved =
        all.into_iter().map(|it| it.statement).filter(|it| !added.contains(&it.fingerprint()));
    Ok(saved.filter(|it| it.blank_nodes().iter().any(|node| nodes.contains(node))).collect())
}
