//! `SERVICE`: a pattern that another endpoint answers.

use std::{cell::RefCell, rc::Rc};

use foldhash::HashMap;
use roost_db::rdf::Slot;
use roost_model::{Iri, Term};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

use crate::{Error, Result, function::fresh_blank, solution::Solution, terms::from_oxrdf};

/// Sends a query to an endpoint, and returns its answer in JSON or XML.
pub type Remote = Rc<dyn Fn(&str, &str) -> Result<Vec<u8>>>;

pub(crate) struct Service {
    pub endpoint: Slot,
    pub query: String,
    pub variables: Vec<(String, usize)>,
    pub is_silent: bool,
    pub remote: Remote,
    pub answers: RefCell<HashMap<Iri, Vec<Solution>>>,
}

impl Service {
    pub fn solutions(&self, given: &Solution) -> Result<Vec<Solution>> {
        match self.answer(given) {
            Err(Error::Invalid(_) | Error::Unavailable(_)) if self.is_silent => {
                Ok(vec![Solution::default()])
            }
            other => other,
        }
    }

    fn answer(&self, given: &Solution) -> Result<Vec<Solution>> {
        let endpoint = match &self.endpoint {
            Slot::Term(term) => term.as_iri(),
            Slot::Variable(variable) => given.get(*variable).and_then(Term::as_iri),
        };
        let endpoint = endpoint.ok_or(Error::Invalid(
            "the variable after SERVICE is not bound to an IRI".to_owned(),
        ))?;
        if !self.answers.borrow().contains_key(endpoint) {
            let unreadable = |cause| {
                Error::Invalid(format!(
                    "the answer of <{endpoint}> is not a table of SPARQL results: {cause}"
                ))
            };
            let rows = self.read(&(self.remote)(endpoint, &self.query)?).map_err(unreadable)?;
            self.answers.borrow_mut().insert(endpoint.clone(), rows);
        }
        Ok(self.answers.borrow()[endpoint]
            .iter()
            .filter(|solution| solution.is_compatible(given))
            .cloned()
            .collect())
    }

    fn read(&self, bytes: &[u8]) -> std::result::Result<Vec<Solution>, String> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let format = if bytes.trim_ascii_start().starts_with(b"{") {
            QueryResultsFormat::Json
        } else {
            QueryResultsFormat::Xml
        };
        let parsed = QueryResultsParser::from_format(format)
            .for_slice(bytes)
            .map_err(|error| error.to_string())?;
        let SliceQueryResultsParserOutput::Solutions(rows) = parsed else {
            return Err("it is a boolean".to_owned());
        };
        let mut blanks = HashMap::default();
        let mut convert = |term: &oxrdf::Term| match term {
            oxrdf::Term::BlankNode(node) => {
                blanks.entry(node.clone()).or_insert_with(fresh_blank).clone()
            }
            other => from_oxrdf(other),
        };
        let solution = |row: std::result::Result<
            sparesults::QuerySolution,
            sparesults::QueryResultsSyntaxError,
        >| {
            let row = row.map_err(|it| it.to_string())?;
            Ok(self
                .variables
                .iter()
                .filter_map(|(name, number)| Some((*number, convert(row.get(name.as_str())?))))
                .collect())
        };
        rows.map(solution).collect()
    }
}
