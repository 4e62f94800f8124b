//! Gathers from the database what a format needs in order to write changes into a file's text.

use std::{collections::BTreeSet, path::Path};

use foldhash::{HashMap, HashSet};
use roost_db::{Change, Database, OntologyId};
use roost_formats::{Delta, Format, Remainder, Signature, Subject, Unpatchable};
use roost_model::{
    Action, Cluster, Constructor, EntityKind, Iri, Literal, Progress, Qualifier, Statement,
    prelude::*, vocab, vocab::rdfs,
};
use roost_snapshot::{Ontology, Result, ontology, signature::declared_in};

use crate::export::needed_in_rdf;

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
        let own = ontology::with_id(all, closure[0])?;
        let mut delta = as_written(database, own.id, format, changes)?;
        let has_all_imports =
            own.imports.iter().all(|iri| ontology::imported_as(all, iri).is_some());
        if format.is_rdf() {
            let mut needed = needed_in_rdf(database, all, &[own.id], closure)?;
            // A missing import may well declare it, and an annotation reads as one without that.
            if !has_all_imports {
                needed.retain(|it| {
                    it.declared().is_none_or(|it| it.0 != EntityKind::AnnotationProperty)
                });
            }
            delta.added.extend(needed);
        }
        let mut delta = delta.without_opposites();
        if format.is_rdf() {
            delta.context = blank_node_context(database, own.id, &delta)?;
        }
        find_renames(database, own, &mut delta)?;
        delta.subjects = subjects(database, closure, format, &delta)?;
        delta.undeclared = undeclared(database, closure, &delta)?;
        if has_all_imports {
            delta.missing_declarations = missing_declarations(database, own.id, &delta)?;
        }
        let mut signature = declared_in(database, closure)?;
        for statement in &delta.removed {
            // The file still has the entities that were deleted or renamed, declared or not.
            statement.each_iri(&mut |iri, kind| match kind {
                Some(kind) if statement.declared().is_some() || !signature.knows(iri) => {
                    signature.declare(iri, kind);
                }
                _ => {}
            });
        }
        Ok(Self { format, signature, delta })
    }

    /// Counts the declarations that the patch may have added by itself among what is implied.
    pub fn account_for_declarations(&self, remainder: &mut Remainder) {
        let own: HashSet<_> = self.delta.missing_declarations.iter().collect();
        let added = remainder.differing.removed.extract_if(.., |it| own.contains(it));
        remainder.implied.added.extend(added);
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

/// Returns the changes as the format must write them.
fn as_written(
    database: &Database,
    ontology: OntologyId,
    format: Format,
    changes: &[Change],
) -> Result<Delta> {
    let is_stored = |statement: &Statement| database.contains(ontology, statement);
    let mut delta = Delta::default();
    // Other tools cannot read all that Manchester syntax can be made to say, so Roost writes such
    // things only into a file that has had them.
    let removals =
        changes.iter().filter(|it| it.action == Action::Remove && format == Format::Manchester);
    let extensions: HashSet<_> =
        removals.filter_map(|it| roost_formats::written_as(format, &it.statement).loss).collect();
    for Change { action, statement, .. } in changes {
        let written = roost_formats::written_as(format, statement);
        if written.loss.is_some_and(|loss| extensions.contains(loss)) && has_own_clause(statement) {
            delta.side(*action).push(statement.clone());
            continue;
        }
        for written in written.statements {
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
    Ok(delta)
}

/// Whether Roost's Manchester syntax can state it as it is, if the standard's cannot.
fn has_own_clause(statement: &Statement) -> bool {
    statement.constructor.is_axiom()
        && statement.constructor != Constructor::DatalogRule
        && !statement.has_annotated_expression()
}

/// Returns the saved statements that blank nodes tie to those of `delta`.
fn blank_node_context(
    database: &Database,
    ontology: OntologyId,
    delta: &Delta,
) -> Result<Vec<Statement>> {
    let changed = || delta.removed.iter().chain(&delta.added).filter(|it| it.has_blank_node());
    let hashes: HashSet<_> = changed().map(Statement::fingerprint).collect();
    if hashes.is_empty() {
        return Ok(Vec::new());
    }
    let is_changed = |statement: &Statement| hashes.contains(&statement.fingerprint());
    let stored = database.statements(&database.with_blank_nodes(&[ontology])?)?;
    let saved = stored.into_iter().map(|stated| stated.statement).filter(|it| !is_changed(it));
    let mut clusters = Cluster::all(saved.chain(changed().cloned()).collect());
    clusters.retain(|cluster| cluster.statements.iter().any(is_changed));
    let tied = clusters.into_iter().flat_map(|cluster| cluster.statements);
    Ok(tied.filter(|statement| !is_changed(statement)).collect())
}

/// Returns how many of the added statements mention each IRI.
fn count_additions(delta: &Delta) -> HashMap<Iri, usize> {
    let mut additions = HashMap::<Iri, usize>::default();
    for statement in &delta.added {
        let mut mentioned = HashSet::default();
        statement.each_iri(&mut |iri, _| _ = mentioned.insert(iri));
        mentioned.into_iter().for_each(|iri| *additions.entry(iri.clone()).or_default() += 1);
    }
    additions
}

fn find_renames(database: &Database, ontology: &Ontology, delta: &mut Delta) -> Result<()> {
    let scope = [ontology.id];
    let additions = count_additions(delta);
    let is_in_header = |iri: &Iri| {
        let mut named = ontology.iri.iter().chain(&ontology.version_iri).chain(&ontology.imports);
        named.any(|own| own == iri)
    };
    delta.find_renames(|old, new| {
        if let Some(id) = database.iri_id(old)? {
            // Only the kinds show that a literal still has it as its datatype.
            let has_kinds = database.kinds(&[id], &scope)?.values().any(|it| !it.is_empty());
            if has_kinds || is_in_header(old) || !database.mentioning(id, &scope)?.is_empty() {
                return Ok(false);
            }
        }
        let Some(id) = database.iri_id(new)? else { return Ok(false) };
        Ok(database.mentioning(id, &scope)?.len() <= additions.get(new).copied().unwrap_or(0))
    })
}

fn undeclared(database: &Database, closure: &[OntologyId], delta: &Delta) -> Result<HashSet<Iri>> {
    let mut used = HashSet::default();
    for statement in &delta.added {
        statement.each_iri(&mut |iri, kind| used.extend(kind.map(|_| iri.as_str())));
    }
    let ids = database.iri_ids(used)?;
    let declared =
        HashSet::from_iter(database.declared(&Vec::from_iter(ids.values().copied()), closure)?);
    Ok(ids
        .into_iter()
        .filter(|(_, id)| !declared.contains(id))
        .map(|(iri, _)| Iri::new(iri))
        .collect())
}

/// An entity that the file has used without a declaration, or whose declaration goes, gets none.
fn missing_declarations(
    database: &Database,
    ontology: OntologyId,
    delta: &Delta,
) -> Result<Vec<Statement>> {
    let mut entities = BTreeSet::new();
    for statement in &delta.added {
        statement.each_iri(&mut |iri, kind| {
            let is_undeclared = delta.undeclared.contains(iri) && !vocab::is_reserved(iri);
            entities.extend(kind.filter(|_| is_undeclared).map(|kind| (iri, kind)));
        });
    }
    let mut in_file = HashSet::default();
    delta.removed.iter().for_each(|it| it.each_iri(&mut |iri, _| _ = in_file.insert(iri)));
    let additions = count_additions(delta);
    let mut declarations = Vec::new();
    for (iri, kind) in entities.into_iter().filter(|(iri, _)| !in_file.contains(iri)) {
        let Some(id) = database.iri_id(iri)? else { continue };
        if database.mentioning(id, &[ontology])?.len() <= additions[iri] {
            declarations.push(Statement::declaration(kind, iri.clone()));
        }
    }
    Ok(declarations)
}

fn subjects(
    database: &Database,
    closure: &[OntologyId],
    format: Format,
    delta: &Delta,
) -> Result<HashMap<Iri, Subject>> {
    let changed = delta.removed.iter().chain(&delta.added);
    let names = changed.flat_map(Statement::subjects).filter_map(|it| Some(it.as_iri()?.as_str()));
    let mut names = HashSet::from_iter(names);
    // OBO repeats the label of each term that a line refers to.
    for statement in delta.added.iter().filter(|_| format == Format::Obo) {
        statement.each_iri(&mut |iri, kind| names.extend(kind.map(|_| iri.as_str())));
    }
    let ids = database.iri_ids(names)?;
    let all = Vec::from_iter(ids.values().copied());
    let mut found = HashMap::<_, Subject>::default();
    for (id, kinds) in database.kinds(&all, &closure[..1])? {
        found.entry(id).or_default().kinds = kinds;
    }
    for label in database.annotations(&all, &[rdfs::LABEL], closure)? {
        let qualifier = label.language.map_or(Qualifier::None, Qualifier::Language);
        found
            .entry(label.subject)
            .or_default()
            .labels
            .push(Literal { lexical: label.text, qualifier });
    }
    let named = ids.into_iter().map(|(iri, id)| (Iri::new(iri), found.remove(&id)));
    Ok(named.map(|(iri, subject)| (iri, subject.unwrap_or_default())).collect())
}
