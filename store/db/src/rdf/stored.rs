//! Matches a pattern against Roost's own tables.

use std::{cell::RefCell, rc::Rc};

use foldhash::HashMap;
use roost_model::Term;

use super::{
    compile::{Compiled, compile},
    form::Rdf,
    pattern::Pattern,
    triple_source::TermKinds,
};
use crate::{Result, Stream, driver::Value};

/// For each variable, the kind of its value if it has one.
type Given = Vec<Option<TermKinds>>;

/// A stream of matches. Each has the values of the wanted variables that were not given, in their
/// order.
pub type Matches<'d> = Stream<'d, Vec<Term>>;

/// A pattern, with its compiled SQL for each set of variables that values have been given for.
pub(super) struct StoredPattern<'d> {
    rdf: Rc<Rdf<'d>>,
    pub pattern: Pattern,
    compiled: RefCell<HashMap<Given, Option<Rc<Compiled>>>>,
}

impl<'d> StoredPattern<'d> {
    pub fn new(rdf: &Rc<Rdf<'d>>, pattern: Pattern) -> Self {
        Self { rdf: Rc::clone(rdf), pattern, compiled: RefCell::default() }
    }

    /// Returns the SQL statement and its parameters, or `None` if nothing can match.
    fn bound(&self, given: &[Option<&Term>]) -> Result<Option<(Rc<Compiled>, Vec<Value>)>> {
        let mut kinds = Vec::with_capacity(given.len());
        let mut values = Vec::new();
        for term in given {
            match term.map(|term| self.rdf.dictionary.encode(term)).transpose()? {
                Some(None) => return Ok(None),
                Some(Some(own)) => {
                    kinds.push(Some(own.kind));
                    values.extend([own.id.into(), own.text.as_str().into()]);
                }
                None => kinds.push(None),
            }
        }
        Ok(self.compiled(kinds)?.map(|compiled| {
            values.extend_from_slice(&compiled.parameters[values.len()..]);
            (compiled, values)
        }))
    }

    pub fn compiled(&self, given: Given) -> Result<Option<Rc<Compiled>>> {
        if let Some(known) = self.compiled.borrow().get(&given) {
            return Ok(known.clone());
        }
        let compiled = compile(&self.rdf, &self.pattern, &given)?.map(Rc::new);
        self.compiled.borrow_mut().insert(given, compiled.clone());
        Ok(compiled)
    }

    pub fn wanted(&self, given: &[Option<&Term>]) -> Vec<usize> {
        (0..given.len())
            .filter(|at| self.pattern.variables[*at].is_wanted && given[*at].is_none())
            .collect()
    }

    pub fn matches(&self, given: &[Option<&Term>]) -> Result<Matches<'d>> {
        let Some((compiled, values)) = self.bound(given)? else {
            return Ok(roost_operators::stream::empty());
        };
        let rdf = Rc::clone(&self.rdf);
        let width = self.wanted(given).len();
        let mut cursor = rdf.reading.driver.cursor(&compiled.sql, &values)?;
        Ok(Box::new(std::iter::from_fn(move || {
            let row = cursor.next().transpose()?;
            Some(
                row.and_then(|row| {
                    (0..width).map(|at| rdf.dictionary.decode(row, 2 * at)).collect()
                }),
            )
        })))
    }
}
