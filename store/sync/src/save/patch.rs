//! Gathers from the database what a format needs in order to write changes into a file's text.

use std::path::Path;

use foldhash::{HashMap, HashSet};
use roost_db::{Change, Database, Listing, OntologyId};
use roost_formats::{Delta, Format, Needs, Remainder, Saving, Signature, Subject, Unpatchable};
use roost_model::{
    Cluster, Constructor, EntityKind, Iri, Literal, Progress, Qualifier, Statement,
    rdf_form::RULE_IRI, vocab::rdfs,
};
use roost_snapshot::{Ontology, Result, ontology, signature::declared_in};

use super::declarations::{self, NewIris};
use crate::export::needed_in_rdf;

/// Changes that are ready to be written into a file, without further access to the database.
pub(super) struct Patch {
    format: Format,
    signature: Signature,
    delta: Delta,
}

impl Patch {
    /// Prepares the `changes` that lead from the file to the database. `closure` starts with the
    /// file's ontology.
    pub fn new(
        database: &Database,
        all: &[Ontology],
        closure: &[OntologyId],
        format: Format,
        changes: &[Change],
    ) -> Result<Self> {
        let own = ontology::with_id(all, closure[0])?;
        let saving = Saving::of(format);
        let needs = saving.needs();
        let changes = changes.iter().map(|change| (change.action, &change.statement));
        let mut delta = saving.delta(changes, |statement| database.contains(own.id, statement))?;
        let has_all_imports =
            own.imports.iter().all(|iri| ontology::imported_as(all, iri).is_some());
        if needs.property_declarations {
            let mut needed = needed_in_rdf(database, all, &[own.id], closure)?;
            // A missing import may declare an annotation property, and an annotation is read
            // correctly without a declaration.
            if !has_all_imports {
                needed.retain(|declaration| {
                    declaration
                        .declared()
                        .is_none_or(|(kind, _)| kind != EntityKind::AnnotationProperty)
                });
            }
            delta.added.extend(needed);
        }
        let mut delta = delta.without_opposites();
        if needs.blank_nodes_by_shape {
            delta.context = blank_node_context(database, own.id, &delta)?;
        }
        let new_iris = NewIris::new(database, own.id, &delta.added);
        find_renames(database, own, &new_iris, &mut delta)?;
        delta.subjects = subjects(database, closure, needs, &delta)?;
        if needs.undeclared_entities {
            delta.undeclared = declarations::undeclared(database, closure, &delta.added)?;
            if has_all_imports {
                delta.missing_declarations = declarations::of_new_entities(&delta, &new_iris)?;
            }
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

    /// Counts the declarations that the patch may have added by itself as implied by the format.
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

/// Returns the saved statements that blank nodes tie to those of `delta`.
fn blank_node_context(
    database: &Database,
    ontology: OntologyId,
    delta: &Delta,
) -> Result<Vec<Statement>> {
    let changed =
        || delta.removed.iter().chain(&delta.added).filter(|statement| statement.has_blank_node());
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

fn find_renames(
    database: &Database,
    ontology: &Ontology,
    new_iris: &NewIris,
    delta: &mut Delta,
) -> Result<()> {
    let scope = [ontology.id];
    let is_in_header = |iri: &Iri| {
        let mut named = ontology.iri.iter().chain(&ontology.version_iri).chain(&ontology.imports);
        named.any(|own| own == iri)
    };
    let mut rule_names = None;
    delta.find_renames(|old, new| {
        // RDF writes the name of a rule as an IRI, though it is stored as the text of an annotation.
        let rule_names = match &mut rule_names {
            Some(known) => known,
            none => none.insert(names_of_rules(database, ontology.id)?),
        };
        if old == RULE_IRI || rule_names.contains(old.as_str()) {
            return Ok(false);
        }
        if let Some(id) = database.iri_id(old)? {
            // If the IRI is still the datatype of a literal, only its kinds show that.
            let has_kinds = database.kinds(&[id], &scope)?.values().any(|it| !it.is_empty());
            if has_kinds || is_in_header(old) || !database.mentioning(id, &scope)?.is_empty() {
                return Ok(false);
            }
        }
        new_iris.contains(new)
    })
}

fn names_of_rules(database: &Database, ontology: OntologyId) -> Result<HashSet<String>> {
    let ids = database.listing(Listing::Of(Constructor::DLSafeRule), &[ontology])?;
    let rules = database.statements(&ids)?;
    let annotations = rules.iter().flat_map(|rule| &rule.statement.annotations);
    let names = annotations.filter(|annotation| annotation.args[0].is_iri(RULE_IRI));
    Ok(names.filter_map(|name| Some(name.args[1].as_literal()?.lexical.to_string())).collect())
}

/// Returns the kinds and the labels of the entities that the changed statements are about.
fn subjects(
    database: &Database,
    closure: &[OntologyId],
    needs: Needs,
    delta: &Delta,
) -> Result<HashMap<Iri, Subject>> {
    let changed = delta.removed.iter().chain(&delta.added);
    let names =
        changed.flat_map(Statement::subjects).filter_map(|term| Some(term.as_iri()?.as_str()));
    let mut names = HashSet::from_iter(names);
    for statement in delta.added.iter().filter(|_| needs.labels_of_references) {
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
