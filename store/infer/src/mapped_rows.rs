//! The mapped rows of the user's tables, as statements about individuals that cannot be edited.

use std::rc::Rc;

use roost_db::{MappedTriple, Stated};
use roost_model::{
    Constructor as C, Iri, Statement, Term,
    prelude::*,
    vocab::{self, LABELS, rdf},
};
use roost_snapshot::{Result, Snapshot};

/// Returns the assertion that a mapped triple stands for.
fn axiom([subject, predicate, object]: [Term; 3]) -> Statement {
    match (predicate.as_iri(), &object) {
        (Some(property), _) if property == rdf::TYPE => C::ClassAssertion.of([object, subject]),
        (Some(property), _)
            if vocab::is_reserved(property) || LABELS.contains(&property.as_str()) =>
        {
            C::AnnotationAssertion.of([predicate, subject, object])
        }
        (_, Term::Literal(_)) => C::DataPropertyAssertion.of([predicate, subject, object]),
        _ => C::ObjectPropertyAssertion.of([predicate, subject, object]),
    }
}

/// A statement that comes from a mapped row, and the name of the row's table.
pub type Mapped = (Stated, Rc<str>);

fn mapped_statements<'a>(
    snapshot: &Snapshot<'a>,
    pattern: [Option<Term>; 3],
    includes_subclasses: bool,
) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
    let triples = snapshot.mapped_rows()?.map(|rows| rows.triples(pattern, includes_subclasses));
    let ontology = snapshot.active;
    let stated = move |MappedTriple { terms, source }| {
        (Stated { ontology, statement: axiom(terms) }, source)
    };
    Ok(triples.into_iter().flatten().map(move |triple| Ok(stated(triple?))))
}

/// Returns the statements that mapped rows make about an individual.
pub fn mapped_about<'a>(
    snapshot: &Snapshot<'a>,
    individual: &Iri,
) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
    mapped_statements(snapshot, [Some(individual.into()), None, None], false)
}

/// Returns the class assertions of the rows that are mapped to `class` or to one of its subclasses.
pub fn mapped_members<'a>(
    snapshot: &Snapshot<'a>,
    class: &Iri,
) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
    mapped_statements(snapshot, [None, Some(Term::iri(rdf::TYPE)), Some(class.into())], true)
}

/// Returns the IRIs of the rows that are instances of `class`. A class expression has none.
pub(crate) fn rows_in(snapshot: &Snapshot, class: &Term) -> Result<Vec<Iri>> {
    let Some(class) = class.as_iri() else { return Ok(Vec::new()) };
    let mut rows = Vec::new();
    for member in mapped_members(snapshot, class)? {
        let (stated, _table) = member?;
        rows.extend(stated.statement.named_subject().cloned());
    }
    Ok(rows)
}
