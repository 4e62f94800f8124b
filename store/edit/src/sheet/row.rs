//! What one row of a sheet says about its term.

use roost_db::composed;
use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Literal, Statement, Term, vocab,
    vocab::{obo, owl, rdfs, skos, xsd},
};
use roost_snapshot::{Error, Result, entity::is_foreign_language};

use super::{
    column::{Column, cell, cell_statements, spelled, split},
    import::Importer,
};
use crate::{annotation::tagged, create, facts};

fn refused<T>(cause: impl Into<String>) -> Result<T> {
    Err(Error::Refused(cause.into()))
}

impl Importer<'_> {
    pub fn fill(&mut self, row: usize, cells: &[String], iri: &Iri, is_new: bool) -> Result<()> {
        let (snapshot, columns, mut parent) = (self.snapshot, self.columns.clone(), None);
        let stated = cell_statements(snapshot, iri)?;
        let own = stated.iter().filter(|it| it.ontology == snapshot.active).map(|it| &it.statement);
        let own = Vec::from_iter(own);
        let all = Vec::from_iter(stated.iter().map(|it| it.statement.clone()));
        for (index, (_, title, column)) in columns.iter().enumerate() {
            if column.is_id() || columns[..index].iter().any(|it| it.2 == *column) {
                continue;
            }
            let namesakes = columns.iter().filter(|it| it.2 == *column);
            let texts: Vec<_> =
                namesakes.flat_map(|it| cells.get(it.0)).flat_map(|it| split(it)).collect();
            let mut gone = cell(snapshot, column, (iri, self.kind), &all);
            let known: Vec<_> = gone.iter().map(|(_, value)| *value).collect();
            gone.retain(|(it, value)| {
                !texts.is_empty() && own.contains(it) && self.may_replace(column, it, value)
            });
            let (model, mut values) = (gone.first().map(|(_, value)| *value), Vec::new());
            for text in &texts {
                let same = known
                    .iter()
                    .copied()
                    .find(|it| {
                        composed(&spelled(it))
                            .split_whitespace()
                            .eq(composed(text).split_whitespace())
                    })
                    .cloned();
                let value = same.map_or_else(|| self.value(column, text, model, iri), Ok);
                values.extend(self.note(row, title, value));
            }
            if *column == Column::Parent {
                parent = values.first().and_then(Term::as_iri).cloned();
            }
            gone.retain(|(_, value)| !values.contains(value));
            values.retain(|value| !known.contains(&value));
            gone.iter().for_each(|(it, _)| self.batch.remove(it));
            match (column, &gone[..], &values[..]) {
                // A reworded text keeps its references.
                (Column::Annotation(..), [(only, _)], [value]) => {
                    let mut reworded = Statement::clone(only);
                    reworded.args[2] = value.clone();
                    self.batch.add(reworded);
                }
                _ => values.into_iter().try_for_each(|value| self.state(column, iri, value))?,
            }
        }
        if is_new { self.creator.introduce(&mut self.batch, iri, parent.as_ref()) } else { Ok(()) }
    }

    /// A cell may show what only stands in for its value: a comment, or a text in another language.
    fn may_replace(&self, column: &Column, statement: &Statement, value: &Term) -> bool {
        let Column::Annotation(properties, language) = column else {
            return !value.is_iri(skos::CONCEPT);
        };
        let is_stand_in =
            statement.args[0].is_iri(rdfs::COMMENT) && properties[0] != *rdfs::COMMENT;
        let is_foreign = is_foreign_language(
            self.snapshot.naming,
            value.as_literal().and_then(Literal::language),
        );
        !is_stand_in && (language.is_some() || !is_foreign) && !spelled(value).is_empty()
    }

    /// `model` is a value that the cell had before.
    fn value(
        &self,
        column: &Column,
        text: &str,
        model: Option<&Term>,
        subject: &Iri,
    ) -> Result<Term> {
        let is_individual = self.kind == EntityKind::NamedIndividual;
        match column {
            Column::Annotation(properties, language) => {
                self.annotation(&properties[0], language.as_deref(), text, model)
            }
            Column::Data(property) if is_individual => {
                Ok(facts::offer(self.snapshot, property, EntityKind::DataProperty, None)?
                    .literal(text)?
                    .into())
            }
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

    /// A value has the form that the others of its property have: a link, a typed value or text.
    fn annotation(
        &self,
        property: &Iri,
        language: Option<&str>,
        text: &str,
        model: Option<&Term>,
    ) -> Result<Term> {
        if let Some(iri) =
            text.strip_prefix('<').and_then(|it| Iri::parse(it.strip_suffix('>')?).ok())
        {
            return Ok(iri.into());
        }
        let sample = self.snapshot.database.sample(property, &self.snapshot.scope)?;
        let usual = model.or(sample.as_ref().map(|it| &it.statement.args[2]));
        let is_link = match property.as_str() {
            skos::BROADER | skos::NARROWER => true,
            obo::REPLACED_BY => !self.snapshot.is_obo(),
            _ => language.is_none() && usual.is_some_and(|it| it.as_iri().is_some()),
        };
        if is_link {
            let url = || Iri::parse(text).ok().filter(|_| text.contains("://"));
            match self.term(text, Kinds::NONE).or_else(|error| url().ok_or(error)) {
                // `rdfs:seeAlso` takes text as well.
                Err(_) if vocab::is_reserved(property) => {}
                link => return link.map(Term::from),
            }
        }
        let literal = match (model.and_then(Term::as_literal), usual.and_then(Term::as_literal)) {
            _ if property == owl::DEPRECATED => Literal::typed(text.to_lowercase(), xsd::BOOLEAN),
            (Some(model), _) => Literal { lexical: text.into(), ..model.clone() },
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

    /// One of the sheet, or of the ontology.
    fn term(&self, text: &str, kinds: Kinds) -> Result<Iri> {
        match self.names.get(&*composed(text)) {
            Some(Some(iri)) => Ok(iri.clone()),
            Some(None) => refused(format!("several rows are called `{text}`")),
            None => self.existing(text, kinds),
        }
    }

    /// A mistyped id must not bring in a term.
    fn existing(&self, text: &str, kinds: Kinds) -> Result<Iri> {
        let found = self.snapshot.find(text, kinds)?;
        match self.snapshot.kinds_of(&found.iri)? {
            Some(_) => Ok(found.iri),
            None => Err(Error::Name(format!("there is no term `{text}`"))),
        }
    }

    fn state(&mut self, column: &Column, subject: &Iri, value: Term) -> Result<()> {
        match (column, value) {
            (Column::Parent, Term::Iri(parent)) => {
                create::place(self.snapshot, &mut self.batch, self.kind, subject, &parent)?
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
