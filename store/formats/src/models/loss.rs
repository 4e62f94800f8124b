//! What a model lacks of an ontology. It is found by reading the model back, so none is missed.

use foldhash::HashSet;
use roost_model::{
    Constructor as C, EntityKind, Fingerprint, Statement,
    classes::{self, Mark, Meaning},
    vocab::rdfs,
};

use super::details;
use crate::{Delta, Format, Remainder};

/// The property of an annotation, or the entity that a declaration declares.
fn keyword(statement: &Statement) -> Option<&str> {
    match statement.constructor {
        C::AnnotationAssertion | C::OntologyAnnotation => statement.args[0].as_iri(),
        _ => {
            statement.declared().filter(|it| it.0 == EntityKind::AnnotationProperty).map(|it| it.1)
        }
    }
    .map(|it| it.as_str())
}

/// Whether the file renews `statement` by itself: a position, or the rest of an element.
pub(super) fn is_bookkeeping(format: Format, statement: &Statement) -> bool {
    let is_own = |it: &str| {
        let is_meant = |mark| {
            !matches!(mark, Mark::Language | Mark::Anonymous | Mark::External | Mark::Package)
        };
        let is_of_meaning = statement.declared().is_none() && Mark::of(it).is_some_and(is_meant);
        it.starts_with(&details::namespace(format))
            || it.starts_with(classes::NAMESPACE) && !is_of_meaning
    };
    statement.constructor == C::Prefix || keyword(statement).is_some_and(is_own)
}

fn atoms<'a>(
    meaning: &Meaning,
    all: impl IntoIterator<Item = &'a Statement>,
) -> HashSet<Fingerprint> {
    all.into_iter().flat_map(|it| meaning.atoms(it)).collect()
}

fn is_among(meaning: &Meaning, statement: &Statement, atoms: &HashSet<Fingerprint>) -> bool {
    meaning.atoms(statement).iter().all(|it| atoms.contains(it))
}

/// Namespace declarations and ids say nothing about a model, so nobody misses them.
fn is_of_xml(property: &str) -> bool {
    let name = property.strip_prefix(classes::DETAILS).and_then(|it| it.split_once('#'));
    name.is_some_and(|(_, name)| {
        name.starts_with("xmlns") || name.starts_with("xmi--") || name == details::TAG
    })
}

/// Those of `all` that do not follow from what a model has `said`.
pub(super) fn unsaid(format: Format, all: &[Statement], said: &[Statement]) -> Vec<Statement> {
    let meaning = Meaning::of(all);
    let (said, own) = (atoms(&meaning, said), details::property(format, super::reading::LOCATION));
    let is_located = |import: &Statement| {
        let mut locations = all.iter().filter(|it| keyword(it) == Some(&own));
        locations.any(|it| it.annotations.iter().any(|it| it.args[1] == import.args[0]))
    };
    let is_lost = |it: &&Statement| match it.constructor {
        C::Import => !is_located(it),
        _ if keyword(it).is_some_and(is_of_xml) => false,
        _ => !is_bookkeeping(format, it) && !is_among(&meaning, it, &said),
    };
    all.iter().filter(is_lost).cloned().collect()
}

/// `difference` leads from the file to the database, which holds `stored`. Where both say the same
/// in other words, the database takes the file's, so that a later edit finds them there.
pub(crate) fn remainder(format: Format, difference: Delta, stored: &[Statement]) -> Remainder {
    let Delta { removed: mut in_file, added: mut only_stored, .. } = difference;
    only_stored.retain(|it| it.constructor != C::Prefix);
    let meaning = Meaning::of(stored);
    let lacking: HashSet<_> = only_stored.iter().map(Statement::fingerprint).collect();
    let shared = stored.iter().filter(|it| !lacking.contains(&it.fingerprint()));
    let stated = atoms(&meaning, stored);
    let prefixes = Vec::from_iter(stored.iter().filter(|it| it.constructor == C::Prefix));
    in_file.retain(|it| {
        it.constructor != C::Prefix || prefixes.iter().all(|own| own.args[0] != it.args[0])
    });
    let is_implied = |it: &mut Statement| {
        let is_name = it.constructor.is_declaration() || keyword(it) == Some(rdfs::LABEL);
        let is_mark = keyword(it).is_some_and(|it| it.starts_with(classes::NAMESPACE));
        is_name || is_mark || is_bookkeeping(format, it) || is_among(&meaning, it, &stated)
    };
    let added = Vec::from_iter(in_file.extract_if(.., is_implied));
    let said = atoms(&meaning, shared.chain(&added));
    let is_replaced =
        |it: &mut Statement| is_bookkeeping(format, it) || is_among(&meaning, it, &said);
    let mut removed = Vec::from_iter(only_stored.extract_if(.., is_replaced));
    removed.extend(take_unused_externals(&mut only_stored, &removed));
    Remainder { implied: Delta::new(removed, added), differing: Delta::new(in_file, only_stored) }
}

/// What another file defines is declared only for as long as the model refers to it. Left in the
/// database, the declaration would make the next save define it in this file.
fn take_unused_externals(
    only_stored: &mut Vec<Statement>,
    removed: &[Statement],
) -> Vec<Statement> {
    let marks = removed.iter().filter_map(Statement::as_annotation);
    let externals = marks.filter(|(property, ..)| Mark::of(property) == Some(Mark::External));
    let externals = HashSet::from_iter(externals.map(|(_, subject, _)| subject));
    let is_external = |statement: &mut Statement| {
        statement.declared().is_some_and(|(_, iri)| externals.contains(iri))
    };
    only_stored.extract_if(.., is_external).collect()
}

impl Format {
    /// Takes those changes out of `implied` that replace a statement by one in the file's words.
    /// What is left can be taken back without losing an edit, as the format implies it again.
    pub fn take_rewordings(self, implied: &mut Delta) -> Delta {
        if !self.is_model() {
            return Delta::default();
        }
        let topic = |statement: &Statement| match statement.constructor {
            C::AnnotationAssertion => Some(statement.args[..2].to_vec()),
            C::OntologyAnnotation => Some(statement.args[..1].to_vec()),
            _ if let Some((_, iri)) = statement.declared() => Some(vec![iri.into()]),
            // One restriction may take the place of several axioms of other types.
            other => other.is_logical().then(Vec::new),
        };
        let removed = std::mem::take(&mut implied.removed);
        let topics = HashSet::from_iter(removed.iter().filter_map(topic));
        let is_replacement =
            |added: &mut Statement| topic(added).is_some_and(|it| topics.contains(&it));
        Delta::new(removed, implied.added.extract_if(.., is_replacement).collect())
    }
}

/// What sort of thing a model lacks in `statement`, in the plural.
pub(crate) fn sort_of(statement: &Statement) -> &'static str {
    let name = statement.constructor.name();
    match statement.constructor {
        _ if keyword(statement).is_some_and(|it| it.starts_with(super::naming::NOTES)) => {
            "details of another model language"
        }
        _ if !statement.annotations.is_empty() => "annotations on axioms",
        C::Import | C::OntologyId => "imports and version IRIs",
        _ if keyword(statement).is_some() || name.contains("Annotation") => {
            "annotations other than one name and one description"
        }
        C::SubClassOf if statement.args.iter().all(|it| it.as_iri().is_some()) => {
            "superclasses that the language does not allow"
        }
        C::SubClassOf => "restrictions, beyond the types and multiplicities of features",
        C::EquivalentClasses | C::DisjointUnion => "definitions, beyond the superclasses in them",
        C::DisjointClasses => "disjointness axioms",
        C::DatatypeDefinition => "definitions of datatypes",
        C::DLSafeRule | C::DatalogRule => "rules",
        C::OtherTriple => "triples that map to no axiom",
        _ if statement.declared().is_some_and(|it| it.0 != EntityKind::NamedIndividual) => {
            "properties that no class has"
        }
        _ if statement.declared().is_some()
            || name.contains("Assertion")
            || name.contains("Individual") =>
        {
            "individuals and the facts about them"
        }
        _ => "characteristics of properties",
    }
}
