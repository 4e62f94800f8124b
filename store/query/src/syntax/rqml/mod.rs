//! Parses RDQL, and its extension RQML. `docs/queries.md` has the grammar.

mod constraint;
mod pattern;

use roost_model::{Prefixes, syntax::SyntaxError};
use spargebra::{
    GraphUpdateOperation, Query, Update,
    algebra::{GraphPattern as P, QueryDataset},
    term::{
        GraphNamePattern, GroundQuadPattern, NamedNode, QuadPattern, TermPattern, TriplePattern,
        Variable,
    },
};

use super::{
    Dialect, Request, Token, TokenKind,
    lexer::{check_size, tokens, unexpected},
};

type Result<T> = std::result::Result<T, SyntaxError>;

struct Parser<'a> {
    text: &'a str,
    /// The remaining tokens in reverse, so that the next token is the last.
    tokens: Vec<Token<'a>>,
    prefixes: Prefixes,
    base: Option<oxiri::Iri<&'a str>>,
    /// Whether RQML is accepted, rather than RDQL alone.
    is_rqml: bool,
    /// The variables, in the order of their first occurrence.
    variables: Vec<Variable>,
    unnamed: usize,
}

pub fn parse_rqml(
    text: &str,
    prefixes: &Prefixes,
    base: Option<&str>,
    is_rqml: bool,
) -> Result<Request> {
    let mut tokens = tokens(text, Dialect::Rqml);
    tokens.retain(|it| it.kind != TokenKind::Comment);
    check_size(text, &tokens)?;
    // The prefixes are declared at the end of a query, but are needed from its start.
    let mut prefixes = prefixes.clone();
    for declaration in
        tokens.windows(3).filter(|window| window[1].is("FOR") && window[2].kind == TokenKind::Iri)
    {
        prefixes.insert(declaration[0].text, declaration[2].text.trim_matches(['<', '!', '>']));
    }
    tokens.reverse();
    let base = base.and_then(|it| oxiri::Iri::parse(it).ok());
    let mut parser =
        Parser { text, tokens, prefixes, base, is_rqml, variables: Vec::new(), unnamed: 0 };
    let request = match () {
        () if parser.eat("SELECT") => parser.select()?,
        () if is_rqml => parser.manipulation()?,
        () => return Err(parser.unexpected("SELECT")),
    };
    parser.end().map(|()| request)
}

fn joined(left: P, right: P) -> P {
    match (left, right) {
        (P::Bgp { patterns: a }, P::Bgp { patterns: b }) => P::Bgp { patterns: [a, b].concat() },
        (left, right) => P::Join { left: left.into(), right: right.into() },
    }
}

fn quad(TriplePattern { subject, predicate, object }: TriplePattern) -> QuadPattern {
    QuadPattern { subject, predicate, object, graph_name: GraphNamePattern::DefaultGraph }
}

/// Returns the triple patterns of a `WHERE` clause, other than those in paths.
fn triples_in(pattern: &P) -> Vec<&TriplePattern> {
    match pattern {
        P::Bgp { patterns } => patterns.iter().collect(),
        P::Join { left, right } => [triples_in(left), triples_in(right)].concat(),
        P::Filter { inner, .. } | P::Graph { inner, .. } => triples_in(inner),
        _ => Vec::new(),
    }
}

impl<'a> Parser<'a> {
    fn next(&self) -> Option<&Token<'a>> {
        self.tokens.last()
    }

    fn is_at(&self, text: &str) -> bool {
        self.next().is_some_and(|it| it.is(text))
    }

    fn eat(&mut self, text: &str) -> bool {
        self.tokens.pop_if(|it| it.is(text)).is_some()
    }

    fn take(&mut self, kind: TokenKind) -> Option<Token<'a>> {
        self.tokens.pop_if(|it| it.kind == kind)
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn error(&self, token: &Token, message: impl Into<String>) -> SyntaxError {
        SyntaxError::at(self.text, token.span.clone(), message)
    }

    fn unexpected(&self, expected: &str) -> SyntaxError {
        unexpected(self.text, self.next(), expected)
    }

    fn variable(&mut self) -> Option<Variable> {
        let variable = Variable::new_unchecked(&self.take(TokenKind::Variable)?.text[1..]);
        self.variables.extend((!self.variables.contains(&variable)).then(|| variable.clone()));
        Some(variable)
    }

    /// Returns a fresh variable, with a name that no query can contain.
    fn unnamed(&mut self) -> Variable {
        self.unnamed += 1;
        Variable::new_unchecked(format!("#{}", self.unnamed))
    }

    fn select(&mut self) -> Result<Request> {
        let is_distinct = self.is_rqml && self.eat("DISTINCT");
        let mut variables = Vec::new();
        while let Some(variable) = self.variable() {
            variables.push(variable);
            self.eat(",");
        }
        if variables.is_empty() && !self.eat("*") {
            return Err(self.unexpected("a variable or `*`"));
        }
        let dataset = self.sources()?;
        self.expect("WHERE")?;
        let inner = self.conditions()?.into();
        let mut pattern = P::Project {
            inner,
            variables: if variables.is_empty() { self.variables.clone() } else { variables },
        };
        if is_distinct {
            pattern = P::Distinct { inner: pattern.into() };
        }
        Ok(Request::Query(Query::Select { dataset, pattern, base_iri: None }.into()))
    }

    fn sources(&mut self) -> Result<Option<QueryDataset>> {
        if !self.eat("FROM") && !self.eat("SOURCE") {
            return Ok(None);
        }
        let mut default: Vec<NamedNode> = Vec::new();
        while default.is_empty() || self.eat(",") || !self.is_at("WHERE") {
            default.push(self.iri()?.ok_or_else(|| {
                self.unexpected(if default.is_empty() { "an IRI" } else { "an IRI or `WHERE`" })
            })?);
        }
        Ok(Some(QueryDataset { default, named: None }))
    }

    fn conditions(&mut self) -> Result<P> {
        let mut pattern = self.patterns()?;
        let mut is_more = self.eat("AND") || self.is_rqml && self.eat("SUCHTHAT");
        while is_more {
            pattern = P::Filter { expr: self.constraint()?, inner: pattern.into() };
            is_more = self.eat(",") | self.eat("AND");
        }
        Ok(pattern)
    }

    fn manipulation(&mut self) -> Result<Request> {
        let Some(verb) = self
            .tokens
            .pop_if(|token| ["INSERT", "DELETE", "UPDATE"].iter().any(|keyword| token.is(keyword)))
        else {
            return Err(self.unexpected("SELECT, INSERT, DELETE or UPDATE"));
        };
        let P::Bgp { patterns: stated } = self.patterns()? else {
            return Err(
                self.error(&verb, "the triples to change must be plain patterns, without paths")
            );
        };
        let needed = std::mem::take(&mut self.variables);
        let mut pattern = match self.eat("WHERE") {
            true => self.conditions()?,
            false if verb.is("DELETE") => P::Bgp { patterns: stated.clone() },
            false => P::default(),
        };
        let mut bound = Vec::new();
        pattern.on_in_scope_variable(|it| bound.push(it.clone()));
        if let Some(unbound) = needed.iter().find(|variable| !bound.contains(variable)) {
            return Err(self.error(
                &verb,
                format!("{unbound} has no value, because the WHERE clause does not bind it"),
            ));
        }
        let (mut delete, insert) =
            if verb.is("DELETE") { (stated, Vec::new()) } else { (Vec::new(), stated) };
        // UPDATE replaces the values that the WHERE clause has matched, or else all values of the
        // property.
        for new in insert.iter().filter(|_| verb.is("UPDATE")) {
            let is_old = |triple: &&TriplePattern| {
                (&triple.subject, &triple.predicate) == (&new.subject, &new.predicate)
            };
            let mut old: Vec<_> =
                triples_in(&pattern).into_iter().filter(is_old).cloned().collect();
            if old.is_empty() {
                old.push(TriplePattern {
                    object: TermPattern::Variable(self.unnamed()),
                    ..new.clone()
                });
                pattern = P::LeftJoin {
                    left: pattern.into(),
                    right: P::Bgp { patterns: old.clone() }.into(),
                    expression: None,
                };
            }
            delete.extend(old);
        }
        let delete = delete.into_iter().map(quad).flat_map(GroundQuadPattern::try_from).collect();
        let insert = insert.into_iter().map(quad).collect();
        let operation = GraphUpdateOperation::DeleteInsert {
            delete,
            insert,
            using: None,
            pattern: pattern.into(),
        };
        Ok(Request::Update(Update { base_iri: None, operations: vec![operation] }))
    }

    fn end(&mut self) -> Result<()> {
        let mut is_more = self.eat("USING");
        while is_more {
            self.take(TokenKind::Word).ok_or_else(|| self.unexpected("the name of a prefix"))?;
            self.expect("FOR")?;
            self.take(TokenKind::Iri).ok_or_else(|| self.unexpected("an IRI in angle brackets"))?;
            is_more =
                self.eat(",") || self.next().is_some_and(|token| token.kind == TokenKind::Word);
        }
        _ = self.eat(".") || self.eat(";");
        let expected =
            if self.is_rqml { "SUCHTHAT, USING or the end" } else { "AND, USING or the end" };
        self.next().map_or(Ok(()), |_| Err(self.unexpected(expected)))
    }
}
