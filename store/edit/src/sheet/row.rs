//! Turns the cells of one row into changes to its term.

use roost_db::composed;
use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Literal, Statement, Term,
    prelude::*,
    vocab::{self, obo, owl, rdfs, skos, xsd},
};
use roost_snapshot::{Error, Result, entity::is_foreign_language};

use super::{
    cell::{cell_text, split},
    column::{Column, cell, cell_statements},
    import::Importer,
};
use crate::{
    input::{is_bad_input, tagged},
    parent_link::add_parent_link,
    property_values,
};

fn refused<T>(cause: impl Into<String>) -> Result<T> {
    Err(Error::Refused(cause.into()))
}

impl Importer<'_> {
    /// Gives the term `iri` the values in the `cells` of its row.
    pub fn fill(&mut self, row: usize, cells: &[String], iri: &Iri, is_new: bool) -> Result<()> {
        let snapshot = self.snapshot;
        let columns = self.columns.clone();
        let mut parent = None;
        let stated = cell_statements(snapshot, iri)?;
        let own = stated
            .iter()
            .filter(|stated| stated.ontology == snapshot.active)
            .map(|stated| &stated.statement);
        let own = Vec::from_iter(own);
        let all = Vec::from_iter(stated.iter().map(|stated| stated.statement.clone()));
        for (index, (_, title, column)) in columns.iter().enumerate() {
            if column.is_id() || columns[..index].iter().any(|(.., earlier)| earlier == column) {
                continue;
            }
            let same_columns = columns.iter().filter(|(.., other)| other == column);
            let texts: Vec<_> = same_columns
                .flat_map(|(position, ..)| cells.get(*position))
                .flat_map(|cell| split(cell))
                .collect();
            let mut replaced = cell(snapshot, column, (iri, self.kind), &all);
            let known: Vec<_> = replaced.iter().map(|(_, value)| *value).collect();
            replaced.retain(|(statement, value)| {
                !texts.is_empty()
                    && own.contains(statement)
                    && self.may_replace(column, statement, value)
            });
            let previous = replaced.first().map(|(_, value)| *value);
            let mut values = Vec::new();
            for text in &texts {
                let same = known
                    .iter()
                    .copied()
                    .find(|value| {
                        composed(&cell_text(value))
                            .split_whitespace()
                            .eq(composed(text).split_whitespace())
                    })
                    .cloned();
                let value = same.map_or_else(|| self.value(column, text, previous, iri), Ok);
                values.extend(self.record_problem(row, title, value)?);
            }
            if *column == Column::Parent {
                parent = values.first().and_then(Term::as_iri).cloned();
            }
            replaced.retain(|(_, value)| !values.contains(value));
            values.retain(|value| !known.contains(&value));
            replaced.iter().for_each(|(statement, _)| self.batch.remove(statement));
            match (column, &replaced[..], &values[..]) {
                // A reworded text keeps its references.
                (Column::Annotation(..), [(only, _)], [value]) => {
                    let mut reworded = Statement::clone(only);
                    reworded.args[2] = value.clone();
                    self.batch.add(reworded);
                }
                _ => values.into_iter().try_for_each(|value| self.add_value(column, iri, value))?,
            }
        }
        if is_new { self.creator.declare(&mut self.batch, iri, parent.as_ref()) } else { Ok(()) }
    }

    /// Whether a new value may replace this one. A cell may show a fallback that must be kept: a
    /// comment instead of a definition, or a text in another language.
    fn may_replace(&self, column: &Column, statement: &Statement, value: &Term) -> bool {
        let Column::Annotation(properties, language) = column else {
            return !value.is_iri(skos::CONCEPT);
        };
        let is_fallback =
            statement.args[0].is_iri(rdfs::COMMENT) && properties[0] != *rdfs::COMMENT;
        let is_foreign = is_foreign_language(
            self.snapshot.naming,
            value.as_literal().and_then(Literal::language),
        );
        !is_fallback && (language.is_some() || !is_foreign) && !cell_text(value).is_empty()
    }

    /// Reads one value of a cell. `previous` is a value that the cell had before.
    fn value(
        &self,
        column: &Column,
        text: &str,
        previous: Option<&Term>,
        subject: &Iri,
    ) -> Result<Term> {
        let is_individual = self.kind == EntityKind::NamedIndividual;
        match column {
            Column::Annotation(properties, language) => {
                self.annotation(&properties[0], language.as_deref(), text, previous)
            }
            Column::Data(property) if is_individual => Ok(property_values::with_range(
                self.snapshot,
                property,
                EntityKind::DataProperty,
                None,
            )?
            .literal(text)?
            .into()),
            Column::Data(_) => refused("only individuals have values of a data property"),
            Column::Relation(_) if Kinds::PROPERTIES.contains(self.kind) => {
                refused("only classes and individuals have relations")
            }
            Column::Parent if is_individual => {
                match self.existing(text, EntityKind::Class.into()) {
                    Ok(class)
                        if self.snapshot.entity(&class)?.kinds.contains(EntityKind::Class) =>
                    {
                        Ok(class.into())
                    }
                    Err(error) if !is_bad_input(&error) => Err(error),
                    _ if self.snapshot.kinds_of(skos::CONCEPT)?.is_some() => {
                        self.parent(text, subject)
                    }
                    other => other.map(Term::from),
                }
            }
            Column::Parent => self.parent(text, subject),
            _ => self.term(text, self.kind.into()).map(Term::from),
        }
    }

    fn parent(&self, text: &str, child: &Iri) -> Result<Term> {
        match self.term(text, self.kind.into())? {
            iri if iri == *child => refused("a term cannot be its own parent"),
            iri => Ok(iri.into()),
        }
    }

    /// Reads an annotation's value in the form that the other values of its property have: a link,
    /// a typed value or text.
    fn annotation(
        &self,
        property: &Iri,
        language: Option<&str>,
        text: &str,
        previous: Option<&Term>,
    ) -> Result<Term> {
        if let Some(iri) =
            text.strip_prefix('<').and_then(|rest| Iri::parse(rest.strip_suffix('>')?).ok())
        {
            return Ok(iri.into());
        }
        let sample = self.snapshot.database.sample(property, &self.snapshot.scope)?;
        let usual = previous.or(sample.as_ref().map(|stated| &stated.statement.args[2]));
        let is_link = match property.as_str() {
            skos::BROADER | skos::NARROWER => true,
            obo::REPLACED_BY => !self.snapshot.is_obo(),
            _ => language.is_none() && usual.is_some_and(|value| value.as_iri().is_some()),
        };
        if is_link {
            let url = Iri::parse(text).ok().filter(|_| text.contains("://"));
            match (self.term(text, Kinds::NONE), url) {
                (Err(error), _) if !is_bad_input(&error) => return Err(error),
                (Ok(link), _) | (Err(_), Some(link)) => return Ok(link.into()),
                // A built-in property such as `rdfs:seeAlso` takes text as well.
                (Err(_), None) if vocab::is_reserved(property) => {}
                (Err(error), None) => return Err(error),
            }
        }
        let literal = match (previous.and_then(Term::as_literal), usual.and_then(Term::as_literal))
        {
            _ if property == owl::DEPRECATED => Literal::typed(text.to_lowercase(), xsd::BOOLEAN),
            (Some(previous), _) => Literal { lexical: text.into(), ..previous.clone() },
            (_, Some(usual)) if language.is_none() && usual.significant_datatype().is_some() => {
                Literal { lexical: text.into(), ..usual.clone() }
            }
            _ => tagged(text, language.unwrap_or(&self.creator.language))?,
        };
        match literal.type_error() {
            Some(cause) => refused(cause),
            None => Ok(literal.into()),
        }
    }

    /// Finds a term by its name in the sheet, or else in the ontology.
    fn term(&self, text: &str, kinds: Kinds) -> Result<Iri> {
        match self.names.get(&*composed(text)) {
            Some(Some(iri)) => Ok(iri.clone()),
            Some(None) => refused(format!("several rows are called `{text}`")),
            None => self.existing(text, kinds),
        }
    }

    /// Finds a term that the ontology already has, so that a mistyped id does not create one.
    fn existing(&self, text: &str, kinds: Kinds) -> Result<Iri> {
        let found = self.snapshot.find(text, kinds)?;
        match self.snapshot.kinds_of(&found.iri)? {
            Some(_) => Ok(found.iri),
            None => Err(Error::Name(format!("there is no term `{text}`"))),
        }
    }

    fn add_value(&mut self, column: &Column, subject: &Iri, value: Term) -> Result<()> {
        match (column, value) {
            (Column::Parent, Term::Iri(parent)) => {
                add_parent_link(self.snapshot, &mut self.batch, self.kind, subject, &parent)?
            }
            (Column::Annotation(properties, _), value) => {
                self.batch.annotate(subject, &properties[0], value)
            }
            (Column::Relation(property), value) if self.kind == EntityKind::Class => {
                self.batch.add(C::SubClassOf.of([
                    subject.into(),
                    C::ObjectSomeValuesFrom.of([property.into(), value]).into(),
                ]));
            }
            (Column::Relation(property), value) => self.batch.add(C::ObjectPropertyAssertion.of([
                property.into(),
                subject.into(),
                value,
            ])),
            (Column::Data(property), value) => self.batch.add(C::DataPropertyAssertion.of([
                property.into(),
                subject.into(),
                value,
            ])),
            (Column::Iri | Column::Id | Column::Parent, _) => {}
        }
        Ok(())
    }
}
