//! Obsoletes and merges entities as OBO projects do: the old IRI stays, and names its replacement.

use roost_model::{
    Constructor as C, EntityKind, Iri, Literal, Statement, Term,
    prelude::*,
    vocab::{self, LABELS, SYNONYMS, obo, obo_in_owl, owl, skos, xsd},
};
use roost_snapshot::{Edit, Entity, Error, Result, Snapshot, entity::obo_id};

use super::{
    delete::without, ownership::own_entity, redirect::Redirection,
    statement_set::referring_statements,
};
use crate::{batch::Batch, iri_mapping::with_iri_replaced};

const OBSOLETE: &str = "obsolete ";

/// The entity that takes the place of an obsolete one.
#[derive(Clone, Copy)]
enum Successor<'a> {
    None,
    /// This entity takes over the references to the obsolete one.
    Replacement(&'a Iri),
    /// This entity takes over the references and the logical axioms.
    MergeTarget(&'a Iri),
}

/// Marks an entity as obsolete and removes its logical axioms. References to it are redirected to
/// `replacement`. Without a replacement, it is removed from the logical axioms that refer to it.
pub fn obsolete(snapshot: &Snapshot, iri: &Iri, replacement: Option<&Iri>) -> Result<Edit> {
    let batch =
        make_obsolete(snapshot, iri, replacement.map_or(Successor::None, Successor::Replacement))?;
    batch.finish(format!("Obsolete {}", snapshot.entity(iri)?.name))
}

/// Obsoletes `from`, and gives its axioms, synonyms and cross-references to `into`. The labels of
/// `from` become synonyms of `into`.
pub fn merge(snapshot: &Snapshot, from: &Iri, into: &Iri) -> Result<Edit> {
    let mut batch = make_obsolete(snapshot, from, Successor::MergeTarget(into))?;
    let existing = snapshot.about_in_active(into)?;
    let is_known = |text: &Term| {
        let mut names = existing.iter().filter_map(Statement::as_annotation);
        names.any(|(property, _, name)| {
            name == text && LABELS.iter().chain(&SYNONYMS).any(|naming| property == *naming)
        })
    };
    for statement in snapshot.about_in_active(from)? {
        let Some((property, _, value)) = statement.as_annotation() else { continue };
        let mut moved = with_iri_replaced(&statement, from, into);
        match property.as_str() {
            property if LABELS.contains(&property) && !is_known(value) => {
                let synonym = if property == skos::PREF_LABEL {
                    skos::ALT_LABEL
                } else {
                    obo_in_owl::HAS_EXACT_SYNONYM
                };
                moved.args[0] = Term::iri(synonym);
                batch.declare(synonym);
                batch.add(moved);
            }
            property if SYNONYMS.contains(&property) || property == obo_in_owl::HAS_DB_XREF => {
                let is_own_id = moved.args[2] != *value;
                if !is_own_id {
                    batch.replace(&statement, (!is_known(value)).then_some(moved));
                }
            }
            property @ (obo::DEFINITION | skos::DEFINITION)
                if !existing.iter().any(|known| known.args[0].is_iri(property)) =>
            {
                batch.add(moved)
            }
            _ => {}
        }
    }
    batch.finish(format!(
        "Merge {} into {}",
        snapshot.entity(from)?.name,
        snapshot.entity(into)?.name
    ))
}

fn make_obsolete<'a>(snapshot: &'a Snapshot, iri: &Iri, successor: Successor) -> Result<Batch<'a>> {
    let entity = own_entity(snapshot, iri)?;
    let mut batch = Batch::new(snapshot);
    let mut redirection = match successor {
        Successor::None => None,
        Successor::Replacement(new) | Successor::MergeTarget(new) => {
            check_replacement(&entity, &snapshot.entity(new)?)?;
            Some(Redirection::new(snapshot, iri, new)?)
        }
    };
    for statement in referring_statements(snapshot, &entity)? {
        let is_about_it = statement.subjects().iter().any(|subject| subject.is_iri(iri));
        let is_logical = is_logical(&statement);
        // An alternative id moves to the successor, which also replaces the stub of that id.
        let is_passed_on = !is_about_it
            || statement.args[0].is_iri(obo_in_owl::HAS_ALTERNATIVE_ID)
            || is_logical && matches!(successor, Successor::MergeTarget(_));
        match &mut redirection {
            Some(redirection) if is_passed_on => redirection.apply(&mut batch, &statement)?,
            _ if is_logical => {
                batch.replace(&statement, without(&statement, &|mentioned| mentioned == iri))
            }
            _ if is_about_it => match marked_obsolete(&statement, redirection.is_some()) {
                Some(same) if same == statement => {}
                new => batch.replace(&statement, new),
            },
            _ => {}
        }
    }
    batch.annotate(iri, owl::DEPRECATED, Literal::typed("true", xsd::BOOLEAN));
    if let Some(Redirection { new, .. }) = redirection {
        batch.annotate(iri, obo::REPLACED_BY, as_successor(snapshot, new)?);
    }
    Ok(batch)
}

/// Returns the value of the "replaced by" annotation. In OBO this is an id as text,
/// and otherwise an IRI.
fn as_successor(snapshot: &Snapshot, iri: &Iri) -> Result<Term> {
    if !snapshot.is_obo() {
        return Ok(iri.into());
    }
    let statements = snapshot.about_in_active(iri)?;
    let mut annotations = statements.iter().filter_map(Statement::as_annotation);
    let stated = annotations.find(|(property, ..)| *property == obo_in_owl::ID);
    let id = obo_id(iri).map(|id| Literal::plain(id).into());
    // A term without a short id has its IRI as its id.
    let in_full = || Literal::plain(iri.as_str()).into();
    Ok(id.or(stated.map(|(.., id)| id.clone())).unwrap_or_else(in_full))
}

fn check_replacement(old: &Entity, new: &Entity) -> Result<()> {
    let cause = match () {
        () if old.iri == new.iri => "itself",
        () if new.is_deprecated => "an obsolete entity",
        () if vocab::is_reserved(&new.iri) && new.kinds.contains(EntityKind::Class) => {
            "a built-in class"
        }
        () if old.kinds != new.kinds && !old.kinds.intersects(new.kinds) => {
            "an entity of another kind"
        }
        () => return Ok(()),
    };
    Err(Error::Refused(format!("{} cannot be replaced by {cause}", old.name)))
}

/// Whether obsoleting treats `statement` as a logical axiom. Links between SKOS concepts count, but
/// being a concept or being in a scheme is treated like a declaration.
fn is_logical(statement: &Statement) -> bool {
    let in_skos = statement.args[0].as_iri().and_then(|iri| iri.strip_prefix(skos::NAMESPACE));
    let mut has_edge = false;
    statement.each_edge(|_| has_edge = true);
    match (statement.constructor, in_skos) {
        (C::ClassAssertion, Some(_)) | (_, Some("inScheme")) => false,
        (_, Some(link)) if link == "related" || link.ends_with("Match") => true,
        (constructor, _) => has_edge || constructor.is_logical(),
    }
}

/// Returns what an obsolete entity's own annotation or declaration becomes, or `None` to remove it.
fn marked_obsolete(statement: &Statement, has_replacement: bool) -> Option<Statement> {
    let mut marked = statement.clone();
    match statement.as_annotation().map(|(property, _, value)| (property.as_str(), value)) {
        Some((owl::DEPRECATED, _)) => return None,
        Some((obo::REPLACED_BY, _)) if has_replacement => return None,
        Some((property, Term::Literal(label)))
            if LABELS.contains(&property)
                && !label.lexical.to_lowercase().starts_with(OBSOLETE) =>
        {
            marked.args[2] =
                Literal { lexical: format!("{OBSOLETE}{}", label.lexical).into(), ..label.clone() }
                    .into();
        }
        _ => {}
    }
    Some(marked)
}
