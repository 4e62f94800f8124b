//! A query that has been parsed.

use std::{collections::BTreeSet, path::PathBuf};

use roost_model::{
    Iri, Term,
    grammar::Sort,
    syntax::{SyntaxError, Tokens, manchester::Parser},
};
use roost_query::{
    ASSERTED, INFERRED, spargebra,
    spargebra::{Update, algebra::GraphPattern},
    syntax::{Dialect, Request, TokenKind, parse_rqml, parse_sparql, tokens},
};
use roost_snapshot::{Connection, Error, Naming, Result, Snapshot, ontology};

use super::{
    definition::{Body, Language, Query},
    owl_ql::OwlQl,
    triple::{Node, Triple, Variable},
};

#[derive(Debug, Clone)]
pub enum Parsed {
    Query(Box<spargebra::Query>),
    Update(Update),
    Class(Term),
    OwlQl(OwlQl),
    Sql,
}

/// A query to be run any number of times, with values for some of its variables.
#[derive(Debug, Clone)]
pub struct Prepared {
    pub(super) query: Query,
    pub(super) parsed: Parsed,
    pub(super) parameters: Vec<(String, Term)>,
}

/// `SELECT`s `variables` from the matches of some triples.
pub(super) fn selection<'a>(
    patterns: &[Triple],
    variables: impl IntoIterator<Item = &'a Variable>,
) -> Result<spargebra::Query> {
    let inner = GraphPattern::Bgp {
        patterns: patterns.iter().map(Triple::pattern).collect::<Result<_>>()?,
    }
    .into();
    let variables = variables
        .into_iter()
        .map(|it| spargebra::term::Variable::new_unchecked(it.name()))
        .collect();
    Ok(spargebra::Query::Select {
        dataset: None,
        pattern: GraphPattern::Project { inner, variables },
        base_iri: None,
    })
}

/// With its line and column, if it is an error in the user's `sql`.
pub(crate) fn placed_in_sql(error: roost_db::Error, sql: &str) -> Error {
    let roost_db::Error::Sql { offset, message } = error else { return error.into() };
    let token = offset
        .and_then(|offset| tokens(sql, Dialect::Sql).into_iter().find(|it| it.span.end > offset));
    SyntaxError::at(sql, token.map_or(0..0, |it| it.span), message).into()
}

pub fn parse_query(
    snapshot: &Snapshot,
    language: Language,
    text: &str,
    base: Option<&str>,
) -> Result<Parsed> {
    let request = match language {
        Language::Sparql => parse_sparql(text, snapshot.prefixes()?, base)?,
        Language::Rdql | Language::Rqml => {
            parse_rqml(text, snapshot.prefixes()?, base, language == Language::Rqml)?
        }
        Language::Dl => return class_expression(snapshot, text).map(Parsed::Class),
        Language::OwlQl => return OwlQl::parse(snapshot, text).map(Parsed::OwlQl),
        Language::Sql => {
            return snapshot
                .database
                .explain_sql(text)
                .map(|_| Parsed::Sql)
                .map_err(|it| placed_in_sql(it, text));
        }
    };
    Ok(match request {
        Request::Query(query) => Parsed::Query(query),
        Request::Update(update) => Parsed::Update(update),
    })
}

/// From Manchester syntax.
pub fn class_expression(snapshot: &Snapshot, text: &str) -> Result<Term> {
    let mut tokens = Tokens::new(text);
    let class = Parser::new(&mut tokens, snapshot).term(Sort::ClassExpression)?;
    Ok(tokens.expect_end().map(|()| class)?)
}

/// Parses a query, with the prefixes and the labels that the ontology has now.
pub fn prepare(connection: &Connection, query: &Query) -> Result<Prepared> {
    let parsed = match &query.body {
        Body::Patterns(all) => {
            Parsed::Query(selection(all, all.iter().flat_map(Triple::variables))?.into())
        }
        Body::Text(language, text) => {
            let parse =
                |snapshot: &Snapshot| parse_query(snapshot, *language, text, query.base.as_deref());
            connection.read_scope(query.ontology, &Naming::default(), parse)?
        }
    };
    Ok(Prepared { query: query.clone(), parsed, parameters: Vec::new() })
}

/// The graphs after `FROM` that the database lacks, each with its file if it names one. Such a
/// graph counts as empty: see [`Self::with_files`].
pub fn missing_graphs(
    connection: &Connection,
    prepared: &Prepared,
) -> Result<Vec<(Iri, Option<PathBuf>)>> {
    let Parsed::Query(query) = &prepared.parsed else { return Ok(Vec::new()) };
    let Some(clauses) = query.dataset() else { return Ok(Vec::new()) };
    let known: Vec<_> = connection
        .ontologies()?
        .iter()
        .flat_map(ontology::graph_names)
        .chain([ASSERTED.into(), INFERRED.into()])
        .collect();
    let named = clauses
        .default
        .iter()
        .chain(clauses.named.iter().flatten())
        .map(|it| Iri::new(it.as_str()));
    let missing = BTreeSet::from_iter(named.filter(|it| !known.contains(it)));
    Ok(missing.into_iter().map(|it| (it.clone(), roost_formats::file_path(&it))).collect())
}

impl Prepared {
    /// Whether it is for [`Connection::execute`] rather than [`Connection::run`].
    pub fn is_update(&self) -> bool {
        matches!(self.parsed, Parsed::Update(_))
    }

    /// Has a variable stand for a value wherever it occurs, in place of any earlier one.
    pub fn bind(&mut self, variable: &str, value: impl Into<Node>) -> Result<&mut Self> {
        let variable = Variable::new(variable);
        let is_there = match &self.query.body {
            Body::Patterns(all) => all.iter().flat_map(Triple::variables).any(|it| *it == variable),
            Body::Text(Language::Dl | Language::Sql, _) => false,
            Body::Text(_, text) => tokens(text, Dialect::Sparql)
                .iter()
                .any(|it| it.kind == TokenKind::Variable && it.text[1..] == *variable.name()),
        };
        if !is_there {
            return Err(Error::Name(format!("the query has no variable ?{}", variable.name())));
        }
        self.parameters.retain(|it| it.0 != variable.name());
        self.parameters.push((variable.name().to_owned(), value.into().term()?));
        Ok(self)
    }
}
