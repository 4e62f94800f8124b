//! Finds the statements of an ontology that a model cannot express. The written model is read back
//! and compared, so that no loss is missed.

use foldhash::HashSet;
use roost_model::{
    Constructor as C, EntityKind, Fingerprint, Statement,
    classes::{self, AxiomIndex, Mark},
    vocab::rdfs,
};

use super::details;
use crate::{Delta, Format, Remainder};

/// Returns the property of an annotation, or the annotation property that a declaration declares.
fn keyword(statement: &Statement) -> Option<&str> {
    match statement.constructor {
        C::AnnotationAssertion | C::OntologyAnnotation => statement.args[0].as_iri(),
        _ => statement
            .declared()
            .filter(|entity| entity.0 == EntityKind::AnnotationProperty)
            .map(|entity| entity.1),
    }
    .map(|iri| iri.as_str())
}

/// Returns whether `statement` is regenerated each time that the file is read, such as a position
/// or a detail of an element.
pub(super) fn is_bookkeeping(format: Format, statement: &Statement) -> bool {
    let is_own = |property: &str| {
        let is_match = |mark| {
            !matches!(mark, Mark::Language | Mark::Anonymous | Mark::External | Mark::Package)
        };
        let is_of_meaning =
            statement.declared().is_none() && Mark::of(property).is_some_and(is_match);
        property.starts_with(&details::namespace(format))
            || property.starts_with(classes::NAMESPACE) && !is_of_meaning
    };
    statement.constructor == C::Prefix || keyword(statement).is_some_and(is_own)
}

fn atoms<'a>(
    meaning: &AxiomIndex,
    all: impl IntoIterator<Item = &'a Statement>,
) -> HashSet<Fingerprint> {
    all.into_iter().flat_map(|it| meaning.atoms(it)).collect()
}

fn is_among(meaning: &AxiomIndex, statement: &Statement, atoms: &HashSet<Fingerprint>) -> bool {
    meaning.atoms(statement).iter().all(|it| atoms.contains(it))
}

/// Returns whether a detail is only XML syntax, such as a namespace declaration or an id. Losing
/// such a detail is not reported.
fn is_xml_syntax(property: &str) -> bool {
    let name = property.strip_prefix(classes::DETAILS).and_then(|rest| rest.split_once('#'));
    name.is_some_and(|(_, name)| {
        name.starts_with("xmlns") || name.starts_with("xmi--") || name == details::TAG
    })
}

/// Returns the statements of `all` that do not follow from the statements `written` to a model.
pub(super) fn omitted(format: Format, all: &[Statement], written: &[Statement]) -> Vec<Statement> {
    let meaning = AxiomIndex::of(all);
    let written = atoms(&meaning, written);
    let own = details::property(format, super::reading::LOCATION);
    let is_located = |import: &Statement| {
        let mut locations = all.iter().filter(|statement| keyword(statement) == Some(&own));
        locations.any(|location| {
            location.annotations.iter().any(|annotation| annotation.args[1] == import.args[0])
        })
    };
    let is_lost = |candidate: &&Statement| match candidate.constructor {
        C::Import => !is_located(candidate),
        _ if keyword(candidate).is_some_and(is_xml_syntax) => false,
        _ => !is_bookkeeping(format, candidate) && !is_among(&meaning, candidate, &written),
    };
    all.iter().filter(is_lost).cloned().collect()
}

/// Splits `difference`, the changes from the file to the database, which holds `stored`. Where both
/// express the same thing with different statements, the database adopts the file's statements, so
/// that a later edit finds them in the file.
pub(super) fn remainder(format: Format, difference: Delta, stored: &[Statement]) -> Remainder {
    let Delta { removed: mut in_file, added: mut only_stored, .. } = difference;
    only_stored.retain(|it| it.constructor != C::Prefix);
    let meaning = AxiomIndex::of(stored);
    let lacking: HashSet<_> = only_stored.iter().map(Statement::fingerprint).collect();
    let shared = stored.iter().filter(|statement| !lacking.contains(&statement.fingerprint()));
    let stated = atoms(&meaning, stored);
    let prefixes =
        Vec::from_iter(stored.iter().filter(|statement| statement.constructor == C::Prefix));
    in_file.retain(|statement| {
        statement.constructor != C::Prefix
            || prefixes.iter().all(|own| own.args[0] != statement.args[0])
    });
    let is_implied = |statement: &mut Statement| {
        let is_name =
            statement.constructor.is_declaration() || keyword(statement) == Some(rdfs::LABEL);
        let is_mark =
            keyword(statement).is_some_and(|property| property.starts_with(classes::NAMESPACE));
        is_name
            || is_mark
            || is_bookkeeping(format, statement)
            || is_among(&meaning, statement, &stated)
    };
    let added = Vec::from_iter(in_file.extract_if(.., is_implied));
    let written = atoms(&meaning, shared.chain(&added));
    let is_replaced = |statement: &mut Statement| {
        is_bookkeeping(format, statement) || is_among(&meaning, statement, &written)
    };
    let mut removed = Vec::from_iter(only_stored.extract_if(.., is_replaced));
    removed.extend(take_unused_externals(&mut only_stored, &removed));
    Remainder { implied: Delta::new(removed, added), differing: Delta::new(in_file, only_stored) }
}

/// Removes and returns the declarations of external entities that the model no longer refers to. If
/// such a declaration stayed in the database, the next save would define the entity in this file.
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

/// See [`crate::Saving::take_rewordings`].
pub(super) fn take_rewordings(implied: &mut Delta) -> Delta {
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
        |added: &mut Statement| topic(added).is_some_and(|topic| topics.contains(&topic));
    Delta::new(removed, implied.added.extract_if(.., is_replacement).collect())
}

/// Returns the category under which to report `statement` when a model cannot express it. The
/// category is in the plural.
pub(crate) fn loss_category(statement: &Statement) -> &'static str {
    let name = statement.constructor.name();
    match statement.constructor {
        _ if keyword(statement)
            .is_some_and(|property| property.starts_with(super::naming::NOTES)) =>
        {
            "details of another model language"
        }
        _ if !statement.annotations.is_empty() => "annotations on axioms",
        C::Import | C::OntologyId => "imports and version IRIs",
        _ if keyword(statement).is_some() || name.contains("Annotation") => {
            "annotations other than one name and one description"
        }
        C::SubClassOf if statement.args.iter().all(|term| term.as_iri().is_some()) => {
            "superclasses that the language does not allow"
        }
        C::SubClassOf => "restrictions other than the types and multiplicities of features",
        C::EquivalentClasses | C::DisjointUnion => {
            "class definitions, apart from the superclasses in them"
        }
        C::DisjointClasses => "disjointness axioms",
        C::DatatypeDefinition => "definitions of datatypes",
        C::DLSafeRule | C::DatalogRule => "rules",
        C::OtherTriple => "triples that map to no axiom",
        _ if statement.declared().is_some_and(|entity| entity.0 != EntityKind::NamedIndividual) => {
            "properties that belong to no class"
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
