//! SPARQL, by `spargebra`.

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
    // An ontology may have a prefix for what is no valid IRI.
    let mut valid = prefixes.iter().filter(|it| oxiri::Iri::parse(it.1).is_ok());
    let parser =
        valid.try_fold(SparqlParser::new(), |parser, (name, iri)| parser.with_prefix(name, iri));
    let parser =
        parser.and_then(|parser| base.into_iter().try_fold(parser, SparqlParser::with_base_iri));
    let parser = parser
        .map_err(|error| SyntaxError::at(text, 0..0, format!("the base is no IRI: {error}")))?;
    // `spargebra` takes these two keywords only in lower case.
    let mut spelled = text.to_owned();
    for token in tokens.iter().filter(|it| it.is("true") || it.is("false")) {
        spelled[token.span.clone()].make_ascii_lowercase();
    }
    let form = tokens.iter().position(|it| {
        it.kind == TokenKind::Word && !it.text.contains(':') && !it.is("PREFIX") && !it.is("BASE")
    });
    let body = &tokens[form.unwrap_or(tokens.len())..];
    let parsed = crate::with_stack(|| {
        match body.first().is_some_and(|form| QUERIES.iter().any(|it| form.is(it))) {
            true => parser
                .parse_query(&spelled)
                .map(|it| Request::Query(with_columns_in_order(it, body).into())),
            false => parser.parse_update(&spelled).map(Request::Update),
        }
    });
    parsed.map_err(|error| {
        let has_base = base.is_some() || tokens.iter().any(|it| it.is("BASE"));
        diagnose(text, &tokens, prefixes, has_base)
            .unwrap_or_else(|| broken_rule(text, body, &error.to_string()))
    })
}

/// For `SELECT *`, `spargebra` sorts them by name.
fn with_columns_in_order(mut query: Query, body: &[Token]) -> Query {
    fn sort(pattern: &mut P, body: &[Token]) {
        match pattern {
            P::Slice { inner, .. } | P::Distinct { inner } | P::Reduced { inner } => {
                sort(inner, body)
            }
            P::Project { variables, .. } => variables.sort_by_cached_key(|own| {
                body.iter()
                    .position(|it| it.kind == TokenKind::Variable && it.text[1..] == *own.as_str())
            }),
            _ => {}
        }
    }
    if let Query::Select { pattern, .. } = &mut query
        && body.iter().take(3).any(|it| it.is("*"))
    {
        sort(pattern, body);
    }
    query
}

/// For a query that follows the grammar. `spargebra` names the rule only in its text, among much else:
/// `error at 1:2: expected one of "(", The SELECT contains a variable that is unbound`.
fn broken_rule(text: &str, body: &[Token], message: &str) -> SyntaxError {
    let list =
        message.split_once(": expected ").map_or(message, |it| it.1.trim_start_matches("one of "));
    let is_rule = |it: &&str| {
        it.starts_with(char::is_alphabetic)
            && it.contains(' ')
            && !it.contains("1.2")
            && !it.contains("not supported")
    };
    let rule = list.split(", ").find(is_rule).map(|it| it.replacen("The ", "the ", 1));
    let guess = "this breaks a rule of SPARQL: look for a variable that is bound twice, or a blank node that two groups share or a DELETE has";
    SyntaxError::at(
        text,
        body.first().map_or(0..0, |it| it.span.clone()),
        rule.unwrap_or(guess.to_owned()),
    )
}
