//! Obsoleting and merging as OBO projects do: the old IRI stays, and says what has become of it.

use roost_model::{
    Constructor as C, EntityKind, Iri, Literal, Statement, Term, vocab,
    vocab::{LABELS, SYNONYMS, obo, obo_in_owl, owl, skos, xsd},
};
use roost_snapshot::{Edit, Entity, Error, Result, Snapshot, entity::obo_id};

use super::{
    delete::without,
    mention::{naming_statements, own_entity, with_iri_replaced},
    redirect::Redirection,
};
use crate::batch::Batch;

const OBSOLETE: &str = "obsolete ";

/// What takes the place of an entity.
#[derive(Clone, Copy)]
enum Successor<'a> {
    None,
    /// It gets the references.
    Replacement(&'a Iri),
    /// It gets the axioms too.
    Heir(&'a Iri),
}

/// Marks an entity as obsolete and removes its logical axioms. What refers to it then refers to
/// `replacement`, or else does without it.
pub fn obsolete(snapshot: &Snapshot, iri: &Iri, replacement: Option<&Iri>) -> Result<Edit> {
    let batch = retire(snapshot, iri, replacement.map_or(Successor::None, Successor::Replacement))?;
    batch.finish(format!("Obsolete {}", snapshot.entity(iri)?.name))
}

/// Obsoletes `from`, and gives `into` its axioms, synonyms and cross-references. Its labels
/// become synonyms there.
pub fn merge(snapshot: &Snapshot, from: &Iri, into: &Iri) -> Result<Edit> {
    let (mut batch, held) =
        (retire(snapshot, from, Successor::Heir(into))?, snapshot.own_about(into)?);
    let is_known = |text: &Term| {
        let mut names = held.iter().filter_map(Statement::as_annotation);
        names.any(|(property, _, own)| {
            own == text && LABELS.iter().chain(&SYNONYMS).any(|it| property == *it)
        })
    };
    for statement in snapshot.own_about(from)? {
        let Some((property, _, value)) = statement.as_annotation() else { continue };
        let mut moved = with_iri_replaced(&statement, from, into);
        match property.as_str() {
            own if LABELS.contains(&own) && !is_known(value) => {
                let synonym = if own == skos::PREF_LABEL {
                    skos::ALT_LABEL
                } else {
                    obo_in_owl::HAS_EXACT_SYNONYM
                };
                moved.args[0] = Term::iri(synonym);
                batch.declare(synonym);
                batch.add(moved);
            }
            own if SYNONYMS.contains(&own) || own == obo_in_owl::HAS_DB_XREF => {
                let is_own_id = moved.args[2] != *value;
                if !is_own_id {
                    batch.replace(&statement, (!is_known(value)).then_some(moved));
                }
            }
            own @ (obo::DEFINITION | skos::DEFINITION)
                if !held.iter().any(|it| it.args[0].is_iri(own)) =>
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

fn retire<'a>(snapshot: &'a Snapshot, iri: &Iri, successor: Successor) -> Result<Batch<'a>> {
    let entity = own_entity(snapshot, iri)?;
    let mut batch = Batch::new(snapshot);
    let mut redirection = match successor {
        Successor::None => None,
        Successor::Replacement(new) | Successor::Heir(new) => {
            check_replacement(&entity, &snapshot.entity(new)?)?;
            Some(Redirection::new(snapshot, iri, new)?)
        }
    };
    for statement in naming_statements(snapshot, &entity)? {
        let is_about_it = statement.subjects().iter().any(|it| it.is_iri(iri));
        let is_logical = is_logical(&statement);
        // An id that was merged into it stays with the term that its stub is replaced by.
        let is_passed_on = !is_about_it
            || statement.args[0].is_iri(obo_in_owl::HAS_ALTERNATIVE_ID)
            || is_logical && matches!(successor, Successor::Heir(_));
        match &mut redirection {
            Some(redirection) if is_passed_on => redirection.apply(&mut batch, &statement)?,
            _ if is_logical => batch.replace(&statement, without(&statement, &|it| it == iri)),
            _ if is_about_it => match marked(&statement, redirection.is_some()) {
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

/// OBO's `replaced_by` holds an id as text.
fn as_successor(snapshot: &Snapshot, iri: &Iri) -> Result<Term> {
    if !snapshot.is_obo() {
        return Ok(iri.into());
    }
    let statements = snapshot.own_about(iri)?;
    let mut annotations = statements.iter().filter_map(Statement::as_annotation);
    let stated = annotations.find(|(property, ..)| *property == obo_in_owl::ID);
    let id = obo_id(iri).map(|id| Literal::plain(id).into());
    Ok(id.or(stated.map(|(.., id)| id.clone())).unwrap_or_else(|| iri.into()))
}

fn check_replacement(old: &Entity, new: &Entity) -> Result<()> {
    let cause = match () {
        () if old.iri == new.iri => "itself",
        () if new.is_deprecated => "what is obsolete",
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

/// The links between SKOS concepts count, but being a concept is like being declared.
fn is_logical(statement: &Statement) -> bool {
    let in_skos = statement.args[0].as_iri().and_then(|it| it.strip_prefix(skos::NAMESPACE));
    let mut has_edge = false;
    statement.each_edge(|_| has_edge = true);
    match (statement.constructor, in_skos) {
        (C::ClassAssertion, Some(_)) | (_, Some("inScheme")) => false,
        (_, Some(link)) if link == "related" || link.ends_with("Match") => true,
        (constructor, _) => has_edge || constructor.is_logical(),
    }
}

/// What an obsolete entity's own annotation or declaration becomes.
fn marked(statement: &Statement, has_replacement: bool) -> Option<Statement> {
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
