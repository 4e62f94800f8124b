//! A pattern that is ready to be matched many times.

use std::{cell::OnceCell, rc::Rc};

use roost_model::Term;

use super::{
    compile::Compiled,
    form::Rdf,
    mapped::MappedPattern,
    pattern::{Graph, Pattern},
    stored::{Matches, StoredPattern},
    triple_source::TermKinds,
};
use crate::{Explained, Result, driver::Value, r2rml};

pub struct Prepared<'d> {
    rdf: Rc<Rdf<'d>>,
    pub pattern: Pattern,
    stored: StoredPattern<'d>,
    /// This is used instead of `stored` if a mapping of the user's tables can match the pattern.
    mapped: OnceCell<Option<Rc<MappedPattern<'d>>>>,
}

impl<'d> Rdf<'d> {
    pub fn prepare(self: &Rc<Self>, pattern: Pattern) -> Prepared<'d> {
        let stored = StoredPattern::new(self, pattern.clone());
        Prepared { rdf: Rc::clone(self), pattern, stored, mapped: OnceCell::new() }
    }
}

impl<'d> Prepared<'d> {
    fn mapped(&self) -> Result<Option<&Rc<MappedPattern<'d>>>> {
        let Pattern { graph, scope, .. } = &self.pattern;
        if self.mapped.get().is_none() && *graph != Graph::Inferred {
            let rows =
                r2rml::mapped_rows(self.rdf.database, scope.as_deref(), *graph == Graph::Entailed)?;
            self.mapped.get_or_init(|| {
                rows.and_then(|rows| MappedPattern::new(&self.rdf, rows, &self.pattern))
                    .map(Rc::new)
            });
        }
        Ok(self.mapped.get().and_then(Option::as_ref))
    }

    /// Returns the matches. `given` has an entry for each variable, with its value if it has one.
    pub fn matches(&self, given: &[Option<&Term>]) -> Result<Matches<'d>> {
        let Some(mapped) = self.mapped()? else { return self.stored.matches(given) };
        let wanted = self.stored.wanted(given);
        let solutions = mapped.solutions(given.iter().map(|term| term.cloned()).collect());
        Ok(Box::new(solutions.map(move |found| {
            found.map(|mut solution| wanted.iter().filter_map(|at| solution[*at].take()).collect())
        })))
    }

    /// Returns the SQL and its plan, assuming that the given variables are IRIs. Returns `None` if
    /// no table can match.
    pub fn explain(&self, is_given: &[bool]) -> Result<Option<Explained>> {
        if let Some(mapped) = self.mapped()? {
            let statements = Vec::from_iter(mapped.statements());
            let plan = statements
                .iter()
                .map(|sql| self.rdf.reading.driver.plan(sql, &[]))
                .collect::<Result<Vec<_>>>()?
                .concat();
            let sql = format!(
                "-- A triple at a time, from the axioms and from these rows:\n{}",
                statements.join(";\n")
            );
            return Ok(Some(Explained { sql, parameters: Vec::new(), plan }));
        }
        let given = is_given.iter().map(|is_given| is_given.then_some(TermKinds::IRI)).collect();
        let Some(compiled) = self.stored.compiled(given)? else { return Ok(None) };
        let Compiled { sql, parameters } = &*compiled;
        let driver = self.rdf.reading.driver;
        let describe = |value: &Value| {
            Ok(match value {
                Value::Integer(id) => self
                    .rdf
                    .dictionary
                    .spelled(*id)?
                    .map_or(id.to_string(), |iri| format!("{id}, which is <{iri}>")),
                Value::Real(number) => number.to_string(),
                Value::Text(text) => format!("{text:?}"),
                _ => "from each earlier solution".to_owned(),
            })
        };
        let placeholder = |(at, value): (usize, &Value)| match value {
            Value::Null if at % 2 == 0 => Value::Integer(0),
            Value::Null => "".into(),
            known => known.clone(),
        };
        let plan =
            driver.plan(sql, &Vec::from_iter(parameters.iter().enumerate().map(placeholder)))?;
        Ok(Some(Explained {
            sql: sql.clone(),
            parameters: parameters.iter().map(describe).collect::<Result<_>>()?,
            plan,
        }))
    }
}
