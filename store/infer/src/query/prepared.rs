//! Parses a query, and binds its variables.

use std::{collections::BTreeSet, path::PathBuf};

use roost_db::user_sql;
use roost_model::{
    Iri, Term,
    grammar::Sort,
    syntax::{Tokens, manchester::Parser},
};
use roost_query::{
    ASSERTED, INFERRED,
    spargebra::{self, Update, algebra::GraphPattern},
    syntax::{Dialect, Request, TokenKind, parse_rqml, parse_sparql, tokens},
};
use roost_snapshot::{Connection, Error, Naming, Result, Snapshot, ontology};

use super::{
    definition::{Body, Language, Query},
    owl_ql::OwlQl,
    triple::{Node, Triple, Variable},
};
use crate::sql::locate_sql_error;

/// The parsed form of a query. SQL has none, because the database parses it.
#[derive(Debug, Clone)]
pub enum Parsed {
    Query(Box<spargebra::Query>),
    Update(Update),
    Class(Term),
    OwlQl(OwlQl),
    Sql,
}

/// A parsed query or update that can be run many times, with values for some of its variables.
#[derive(Debug, Clone)]
pub struct Prepared {
    pub(super) query: Query,
    pub(super) parsed: Parsed,
    pub(super) parameters: Vec<(String, Term)>,
}

/// Builds a query that selects `variables` from the matches of triple patterns.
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
        .map(|variable| spargebra::term::Variable::new_unchecked(variable.name()))
        .collect();
    Ok(spargebra::Query::Select {
        dataset: None,
        pattern: GraphPattern::Project { inner, variables },
        base_iri: None,
    })
}

/// Parses `text`, with the prefixes and the labels of the snapshot.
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
            return user_sql::explain(snapshot.database, text)
                .map(|_| Parsed::Sql)
                .map_err(|error| locate_sql_error(error, text));
        }
    };
    Ok(match request {
        Request::Query(query) => Parsed::Query(query),
        Request::Update(update) => Parsed::Update(update),
    })
}

/// Parses a class expression in Manchester syntax.
pub fn class_expression(snapshot: &Snapshot, text: &str) -> Result<Term> {
    let mut tokens = Tokens::new(text);
    let class = snapshot
        .with_names(|names| Parser::new(&mut tokens, names).term(Sort::ClassExpression))??;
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

/// Returns the graphs after `FROM` that the database does not have, each with its path if it names
/// a file. Such a graph is treated as empty, unless the caller imports it first.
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
        .map(|graph| Iri::new(graph.as_str()));
    let missing = BTreeSet::from_iter(named.filter(|iri| !known.contains(iri)));
    Ok(missing.into_iter().map(|iri| (iri.clone(), roost_formats::file_path(&iri))).collect())
}

impl Prepared {
    /// Returns true for an update, which is passed to `Connection::execute`, and false for a query,
    /// which is passed to `Connection::run`.
    pub fn is_update(&self) -> bool {
        matches!(self.parsed, Parsed::Update(_))
    }

    /// Binds a variable to a value wherever it occurs, replacing any earlier value.
    ///
    /// Fails if the query has no such variable.
    pub fn bind(&mut self, variable: &str, value: impl Into<Node>) -> Result<&mut Self> {
        let variable = Variable::new(variable);
        let is_in_query = match &self.query.body {
            Body::Patterns(all) => {
                all.iter().flat_map(Triple::variables).any(|other| *other == variable)
            }
            Body::Text(Language::Dl | Language::Sql, _) => false,
            Body::Text(_, text) => tokens(text, Dialect::Sparql).iter().any(|token| {
                token.kind == TokenKind::Variable && token.text[1..] == *variable.name()
            }),
        };
        if !is_in_query {
            return Err(Error::Name(format!("the query has no variable ?{}", variable.name())));
        }
        self.parameters.retain(|(name, _)| name != variable.name());
        self.parameters.push((variable.name().to_owned(), value.into().term()?));
        Ok(self)
    }
}
