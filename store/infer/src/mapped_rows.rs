//! The rows of the user's tables, as a view shows them: individuals that cannot be edited.

use std::rc::Rc;

use roost_db::{MappedTriple, Stated};
use roost_model::{
    Constructor as C, Iri, Statement, Term, vocab,
    vocab::{LABELS, rdf},
};
use roost_snapshot::{Result, Snapshot};

fn axiom([subject, predicate, object]: [Term; 3]) -> Statement {
    match (predicate.as_iri(), &object) {
        (Some(own), _) if own == rdf::TYPE => C::ClassAssertion.of([object, subject]),
        (Some(own), _) if vocab::is_reserved(own) || LABELS.contains(&own.as_str()) => {
            C::AnnotationAssertion.of([predicate, subject, object])
        }
        (_, Term::Literal(_)) => C::DataPropertyAssertion.of([predicate, subject, object]),
        _ => C::ObjectPropertyAssertion.of([predicate, subject, object]),
    }
}

/// A statement that a row makes, and the name of its table.
pub type Mapped = (Stated, Rc<str>);

fn mapped_statements<'a>(
    snapshot: &Snapshot<'a>,
    pattern: [Option<Term>; 3],
    is_closed: bool,
) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
    let (triples, ontology) =
        (snapshot.mapped_rows()?.map(|it| it.triples(pattern, is_closed)), snapshot.active);
    let stated = move |MappedTriple { terms, source }| {
        (Stated { ontology, statement: axiom(terms) }, source)
    };
    Ok(triples.into_iter().flatten().map(move |it| Ok(stated(it?))))
}

pub fn mapped_about<'a>(
    snapshot: &Snapshot<'a>,
    individual: &Iri,
) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
    mapped_statements(snapshot, [Some(individual.into()), None, None], false)
}

/// Those of its subclasses too.
pub fn mapped_members<'a>(
    snapshot: &Snapshot<'a>,
    class: &Iri,
) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
    mapped_statements(snapshot, [None, Some(Term::iri(rdf::TYPE)), Some(class.into())], true)
}

/// The rows that are in a named class.
pub(crate) fn rows_in(snapshot: &Snapshot, class: &Term) -> Result<Vec<Iri>> {
    let members =
        class.as_iri().map(|it| mapped_members(snapshot, it)).transpose()?.into_iter().flatten();
    members
        .filter_map(|it| it.map(|own| own.0.statement.named_subject().cloned()).transpose())
        .collect()
}
