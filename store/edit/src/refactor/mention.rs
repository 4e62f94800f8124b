//! The ways in which a statement names an entity: by its IRI, as a datatype, or by its OBO id.

use roost_model::{
    Iri, Literal, Statement, Term, vocab,
    vocab::{obo, obo_in_owl},
};
use roost_snapshot::{BATCH, Entity, Error, Result, Snapshot, entity::obo_id};

use super::gathered::{Gathered, own_mention_ids};

fn iri_of(id: &str) -> Option<Iri> {
    let iri = format!("{}{}", obo::NAMESPACE, id.replacen(':', "_", 1));
    (obo_id(&iri).as_deref() == Some(id)).then(|| Iri::new(iri))
}

/// The entity whose id an annotation has as its text.
pub(super) fn named_by_id(statement: &Statement) -> Option<Iri> {
    let (property, subject, value) = statement.as_annotation()?;
    let text = &*value.as_literal()?.lexical;
    match property.as_str() {
        obo_in_owl::ID if text == subject.local_name() => Some(subject.clone()),
        // A relation with a shorthand has its IRI from a cross-reference.
        obo_in_owl::ID | obo_in_owl::HAS_DB_XREF => iri_of(text).filter(|it| it == subject),
        own if own == obo_in_owl::HAS_ALTERNATIVE_ID || vocab::POINTERS.contains(&own) => {
            iri_of(text)
        }
        _ => None,
    }
}

/// What has been merged into the entity that these statements are about.
pub(super) fn alternatives(about: &[Statement]) -> impl Iterator<Item = Iri> {
    about
        .iter()
        .filter(|it| it.args[0].is_iri(obo_in_owl::HAS_ALTERNATIVE_ID))
        .filter_map(named_by_id)
}

pub(super) fn with_iris_mapped(
    statement: &Statement,
    new_name: &impl Fn(&Iri) -> Option<Iri>,
) -> Statement {
    let mut mapped = statement.map_terms(&|term| match &term {
        Term::Iri(iri) => new_name(iri).map_or(term, Term::Iri),
        Term::Literal(literal) => match literal.datatype().and_then(new_name) {
            Some(datatype) => Literal::typed(literal.lexical.clone(), datatype).into(),
            None => term,
        },
        _ => term,
    });
    if let Some(old) = named_by_id(statement)
        && let Some(new) = new_name(&old)
        && let Term::Literal(id) = &mut mapped.args[2]
    {
        let namespace = old.strip_suffix(&*id.lexical);
        let local = namespace.and_then(|it| new.strip_prefix(it));
        id.lexical = obo_id(&new).as_deref().or(local).unwrap_or(&new).into();
    }
    mapped
}

pub(crate) fn with_iri_replaced(statement: &Statement, old: &Iri, new: &Iri) -> Statement {
    with_iris_mapped(statement, &|iri| (iri == old).then(|| new.clone()))
}

/// The statements of the active ontology that name `entity` in any way.
pub(super) fn naming_statements(snapshot: &Snapshot, entity: &Entity) -> Result<Vec<Statement>> {
    let mut gathered = Gathered::new(snapshot);
    gathered.add_naming(std::slice::from_ref(entity))?;
    Ok(gathered.statements)
}

/// Returns the entity, if it is the active ontology's to rename, retire or delete.
pub(super) fn own_entity(snapshot: &Snapshot, iri: &Iri) -> Result<Entity> {
    let entity = snapshot.entity(iri)?;
    let cause = if vocab::is_reserved(iri) {
        "is built in"
    } else if entity.is_imported {
        "is imported; make its own ontology the active one"
    } else if own_mention_ids(snapshot, iri)?.is_empty()
        && naming_statements(snapshot, &entity)?.is_empty()
    {
        "is not in the active ontology"
    } else {
        return Ok(entity);
    };
    Err(Error::Refused(format!("{} {cause}", entity.name)))
}

/// Looks at every statement of the active ontology.
pub(super) fn own_where(
    snapshot: &Snapshot,
    test: impl Fn(&Statement) -> bool,
) -> Result<Vec<Statement>> {
    let mut found = Vec::new();
    for ids in snapshot.database.all_statements(snapshot.active)?.chunks(BATCH) {
        found.extend(
            snapshot.database.statements(ids)?.into_iter().map(|it| it.statement).filter(&test),
        );
    }
    Ok(found)
}
