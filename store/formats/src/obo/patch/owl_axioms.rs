//! Edits `owl-axioms` in a file of the OWL API, where its value is a whole document in the OWL API's
//! functional layout, with headings and with a declaration for each entity.

use std::{collections::BTreeSet, io::Write};

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, EntityKind, Iri, Literal, Progress, Statement, vocab};

use super::labels::Names;
use crate::{
    Format, Signature,
    obo::{clause::Clause, embedded::Embedded, is_implied},
    patch::{Delta, Subject},
};

/// What the OWL API writes for an ontology without axioms.
pub const EMPTY: &str = "Prefix(owl:=<http://www.w3.org/2002/07/owl#>)
Prefix(rdf:=<http://www.w3.org/1999/02/22-rdf-syntax-ns#>)
Prefix(xml:=<http://www.w3.org/XML/1998/namespace>)
Prefix(xsd:=<http://www.w3.org/2001/XMLSchema#>)
Prefix(rdfs:=<http://www.w3.org/2000/01/rdf-schema#>)


Ontology(

)";

/// Whether the value starts as the OWL API starts it.
pub fn has_layout(embedded: &Embedded) -> bool {
    embedded.text.contains("\nPrefix(xml:=<") && embedded.text.contains(">)\n\n\nOntology(")
}

fn entities<'s>(all: impl Iterator<Item = &'s Statement>) -> BTreeSet<(EntityKind, &'s Iri)> {
    let mut entities = BTreeSet::new();
    for statement in all.filter(|statement| statement.declared().is_none()) {
        statement.each_iri(&mut |iri, kind| entities.extend(kind.map(|kind| (kind, iri))));
    }
    entities.retain(|(kind, iri)| !vocab::built_in_kinds(iri).contains(*kind));
    entities
}

/// Returns the clause after the edit, unless it has nothing left to say. `is_said_elsewhere` tells
/// whether the stanzas make a declaration, which can then go with the last axiom that needs it.
/// `name_of` gives the names for new headings.
///
/// The outer `None` means that the edit does not fit the layout.
pub fn edited(
    old: &Embedded,
    keep: impl Fn(&Statement) -> bool,
    added: &[&Statement],
    is_said_elsewhere: impl Fn(&Statement) -> bool,
    name_of: impl Fn(&Iri) -> Option<Literal>,
) -> Option<Option<Clause>> {
    let statements = || old.statements.iter().map(|(statement, _)| statement);
    let (mut kept, mut removed): (Vec<_>, Vec<_>) = statements().partition(|it| keep(it));
    let is_axiom = |statement: &&Statement| statement.constructor.is_axiom();
    (removed.iter().all(is_axiom) && added.iter().all(is_axiom)).then_some(())?;
    let used_before = entities(statements());
    let used = entities(kept.iter().chain(added).copied());
    removed.extend(kept.extract_if(.., |statement| {
        let is_unused = |entity| used_before.contains(&entity) && !used.contains(&entity);
        statement.declared().is_some_and(is_unused) && is_said_elsewhere(statement)
    }));
    if added.is_empty()
        && kept.iter().all(|statement| statement.constructor == C::Prefix && is_implied(statement))
    {
        return Some(None);
    }
    let held = || kept.iter().chain(added);
    let declared: HashSet<_> = held().filter_map(|statement| statement.declared()).collect();
    let undeclared = used.difference(&used_before).filter(|entity| !declared.contains(*entity));
    let declarations = undeclared.map(|(kind, iri)| Statement::declaration(*kind, (*iri).clone()));
    let mut delta = Delta::new(
        removed.into_iter().cloned().collect(),
        added.iter().copied().cloned().chain(declarations).collect(),
    );

    let mut subjects = HashMap::<Iri, Subject>::default();
    for (kind, iri) in used.into_iter().chain(declared) {
        subjects.entry(iri.clone()).or_default().kinds |= kind;
    }
    for (property, iri, value) in held().filter_map(|statement| statement.as_annotation()) {
        let label = value.as_literal().filter(|_| property == vocab::rdfs::LABEL);
        subjects.entry(iri.clone()).or_default().labels.extend(label.cloned());
    }
    for (iri, subject) in &mut subjects {
        subject.labels.extend(name_of(iri));
    }
    delta.subjects = subjects;

    let mut file = tempfile::NamedTempFile::new().ok()?;
    file.write_all(old.text.as_bytes()).ok()?;
    let path = file.path();
    let signature = Signature::default();
    let patched =
        crate::patch(path, path, Format::Functional, &signature, &delta, &Progress::default());
    let text = String::from_utf8(patched.ok()?.ok()?).ok()?;
    Some(Some(Clause::new("owl-axioms").bare(text)))
}

/// Returns the clause with the headings of relabelled entities brought up to date, if it has any.
/// Only version 5 of the OWL API takes the names in headings from the stanzas.
pub fn with_new_headings(clause: &Clause, old: &Names, new: &Names) -> Option<Clause> {
    let updated = |line: &str| {
        let (start, rest) = line.strip_prefix("# ")?.split_once(": <")?;
        let iri = rest.split_once("> (")?.0;
        let name = new.of_iri(iri);
        let shown = name.map_or_else(|| format!("<{iri}>"), str::to_owned);
        (name != old.of_iri(iri)).then(|| format!("# {start}: <{iri}> ({shown})"))
    };
    let lines = clause.value().split('\n').map(|line| updated(line).unwrap_or_else(|| line.into()));
    let text = Vec::from_iter(lines).join("\n");
    (text != clause.value()).then(|| Clause::new("owl-axioms").bare(text))
}
