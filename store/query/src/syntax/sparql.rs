//! Parses SPARQL with `spargebra`.

use roost_model::{Prefixes, syntax::SyntaxError};
use spargebra::{Query, SparqlParser, algebra::GraphPattern as P};

use super::{
    Dialect, Request, Token, TokenKind,
    diagnose::{QUERIES, diagnose},
    lexer::{check_size, tokens},
};

pub fn parse_sparql(
    text: &str,
    prefixes: &Prefixes,
    base: Option<&str>,
) -> Result<Request, SyntaxError> {
    let mut tokens = tokens(text, Dialect::Sparql);
    tokens.retain(|it| it.kind != TokenKind::Comment);
    check_size(text, &tokens)?;
    // An ontology may declare a prefix whose namespace is not a valid IRI.
    let mut valid = prefixes.iter().filter(|&(_, namespace)| oxiri::Iri::parse(namespace).is_ok());
    let parser =
        valid.try_fold(SparqlParser::new(), |parser, (name, iri)| parser.with_prefix(name, iri));
    let parser =
        parser.and_then(|parser| base.into_iter().try_fold(parser, SparqlParser::with_base_iri));
    let parser = parser.map_err(|error| {
        SyntaxError::at(text, 0..0, format!("the base is not a valid IRI: {error}"))
    })?;
    // `spargebra` takes these two keywords only in lower case.
    let mut spelled = text.to_owned();
    for token in tokens.iter().filter(|token| token.is("true") || token.is("false")) {
        spelled[token.span.clone()].make_ascii_lowercase();
    }
    let form = tokens.iter().position(|token| {
        token.kind == TokenKind::Word
            && !token.text.contains(':')
            && !token.is("PREFIX")
            && !token.is("BASE")
    });
    let body = &tokens[form.unwrap_or(tokens.len())..];
    let parsed = crate::stack::with_stack(|| {
        match body.first().is_some_and(|form| QUERIES.iter().any(|keyword| form.is(keyword))) {
            true => parser
                .parse_query(&spelled)
                .map(|query| Request::Query(with_columns_in_order(query, body).into())),
            false => parser.parse_update(&spelled).map(Request::Update),
        }
    });
    parsed.map_err(|error| {
        let has_base = base.is_some() || tokens.iter().any(|token| token.is("BASE"));
        diagnose(text, &tokens, prefixes, has_base)
            .unwrap_or_else(|| broken_rule(text, body, &error.to_string()))
    })
}

/// Orders the columns of `SELECT *` by their first occurrence, because `spargebra` sorts them by
/// name.
fn with_columns_in_order(mut query: Query, body: &[Token]) -> Query {
    fn sort(pattern: &mut P, body: &[Token]) {
        match pattern {
            P::Slice { inner, .. } | P::Distinct { inner } | P::Reduced { inner } => {
                sort(inner, body)
            }
            P::Project { variables, .. } => variables.sort_by_cached_key(|variable| {
                body.iter().position(|token| {
                    token.kind == TokenKind::Variable && token.text[1..] == *variable.as_str()
                })
            }),
            _ => {}
        }
    }
    if let Query::Select { pattern, .. } = &mut query
        && body.iter().take(3).any(|token| token.is("*"))
    {
        sort(pattern, body);
    }
    query
}

/// Returns the error for a query that follows the grammar but breaks another rule. `spargebra`'s
/// error has no fields, so the wording of the rule is cut from its message, which looks like this:
/// `error at 1:2: expected one of "(", The SELECT contains a variable that is unbound`.
fn broken_rule(text: &str, body: &[Token], message: &str) -> SyntaxError {
    let list = message
        .split_once(": expected ")
        .map_or(message, |(_, rest)| rest.trim_start_matches("one of "));
    let is_rule = |item: &&str| {
        item.starts_with(char::is_alphabetic)
            && item.contains(' ')
            && !item.contains("1.2")
            && !item.contains("not supported")
    };
    let rule = list.split(", ").find(is_rule).map(|rule| rule.replacen("The ", "the ", 1));
    let guess = "this breaks a rule of SPARQL: look for a variable that is bound twice, or a blank node that occurs in two groups or in a DELETE";
    SyntaxError::at(
        text,
        body.first().map_or(0..0, |token| token.span.clone()),
        rule.unwrap_or(guess.to_owned()),
    )
}
