//! Replaces IRIs in statements, including datatypes and OBO ids that are stored as text.

use roost_model::{
    Iri, Literal, Statement, Term,
    vocab::{self, obo, obo_in_owl},
};
use roost_snapshot::entity::obo_id;

/// Returns the IRI that an OBO id stands for.
fn iri_of(id: &str) -> Option<Iri> {
    let iri = format!("{}{}", obo::NAMESPACE, id.replacen(':', "_", 1));
    (obo_id(&iri).as_deref() == Some(id)).then(|| Iri::new(iri))
}

/// Returns the entity whose OBO id is the text of an annotation.
pub(crate) fn referenced_by_obo_id(statement: &Statement) -> Option<Iri> {
    let (property, subject, value) = statement.as_annotation()?;
    let text = &*value.as_literal()?.lexical;
    match property.as_str() {
        obo_in_owl::ID if text == subject.local_name() => Some(subject.clone()),
        // A relation with a shorthand has its IRI from a cross-reference.
        obo_in_owl::ID | obo_in_owl::HAS_DB_XREF => iri_of(text).filter(|iri| iri == subject),
        property
            if property == obo_in_owl::HAS_ALTERNATIVE_ID
                || vocab::POINTERS.contains(&property) =>
        {
            iri_of(text)
        }
        _ => None,
    }
}

/// Returns the alternative ids in these statements,
/// which name the entities merged into their subject.
pub(crate) fn alternative_ids(about: &[Statement]) -> impl Iterator<Item = Iri> {
    about
        .iter()
        .filter(|statement| statement.args[0].is_iri(obo_in_owl::HAS_ALTERNATIVE_ID))
        .filter_map(referenced_by_obo_id)
}

/// Returns `statement` with each IRI replaced for which `new_name` returns a new one.
pub(crate) fn with_iris_mapped(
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
    if let Some(old) = referenced_by_obo_id(statement)
        && let Some(new) = new_name(&old)
        && let Term::Literal(id) = &mut mapped.args[2]
    {
        let namespace = old.strip_suffix(&*id.lexical);
        let local = namespace.and_then(|namespace| new.strip_prefix(namespace));
        id.lexical = obo_id(&new).as_deref().or(local).unwrap_or(&new).into();
    }
    mapped
}

pub(crate) fn with_iri_replaced(statement: &Statement, old: &Iri, new: &Iri) -> Statement {
    with_iris_mapped(statement, &|iri| (iri == old).then(|| new.clone()))
}
