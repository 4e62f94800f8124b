//! The rows of the user's tables, as a view shows them: individuals that cannot be edited.

use std::rc::Rc;

use roost_db::{MappedRows, MappedTriple, Stated};
use roost_model::{
    Constructor as C, EntityKind, Iri, Statement, Term,
    vocab::{self, LABELS, rdf},
};

use crate::{Entity, NameStyle, Result, View};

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
pub(crate) type Mapped = (Stated, Rc<str>);

impl<'a> View<'a> {
    fn mapped_rows(&self) -> Result<Option<Rc<MappedRows<'a>>>> {
        Ok(self.database.mapped_rows(Some(&self.scope), self.has_conclusions()?)?)
    }

    fn mapped(
        &self,
        pattern: [Option<Term>; 3],
        is_closed: bool,
    ) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
        let (triples, ontology) =
            (self.mapped_rows()?.map(|it| it.triples(pattern, is_closed)), self.active);
        let stated = move |MappedTriple { terms, source }| {
            (Stated { ontology, statement: axiom(terms) }, source)
        };
        Ok(triples.into_iter().flatten().map(move |it| Ok(stated(it?))))
    }

    pub(crate) fn mapped_about(
        &self,
        individual: &Iri,
    ) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
        self.mapped([Some(individual.into()), None, None], false)
    }

    /// Those of its subclasses too.
    pub(crate) fn mapped_members(
        &self,
        class: &Iri,
    ) -> Result<impl Iterator<Item = Result<Mapped>> + use<'a>> {
        self.mapped([None, Some(Term::iri(rdf::TYPE)), Some(class.into())], true)
    }

    /// The rows that are in a named class.
    pub(crate) fn rows_in(&self, class: &Term) -> Result<Vec<Iri>> {
        let members =
            class.as_iri().map(|it| self.mapped_members(it)).transpose()?.into_iter().flatten();
        members
            .filter_map(|it| it.map(|own| own.0.statement.named_subject().cloned()).transpose())
            .collect()
    }

    /// Makes individuals of those that are rows, with the labels of their rows.
    pub(crate) fn name_rows<'e>(
        &self,
        entities: impl Iterator<Item = &'e mut Entity>,
    ) -> Result<()> {
        let unknown = Vec::from_iter(entities.filter(|it| {
            it.label.is_none() && it.kind().is_none_or(|own| own == EntityKind::NamedIndividual)
        }));
        let Some(rows) = (!unknown.is_empty()).then(|| self.mapped_rows()).transpose()?.flatten()
        else {
            return Ok(());
        };
        for entity in unknown {
            let first = |predicate: Option<&str>| {
                rows.triples([Some((&entity.iri).into()), predicate.map(Term::iri), None], false)
                    .next()
            };
            let Some(MappedTriple { source, .. }) = first(None).transpose()? else { continue };
            let label = LABELS.iter().find_map(|it| first(Some(it))).transpose()?;
            let label = label.and_then(|it| Some(it.terms[2].as_literal()?.lexical.to_string()));
            (entity.kinds, entity.label) = (EntityKind::NamedIndividual.into(), label);
            if self.naming.style == NameStyle::Label {
                entity.name =
                    entity.label.clone().unwrap_or(format!("{source} {}", entity.iri.local_name()));
            }
        }
        Ok(())
    }
}
