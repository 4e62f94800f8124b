//! Parses terms, triple patterns and path expressions.

use oxrdf::vocab::xsd;
use roost_model::syntax::unescaped;
use spargebra::{
    algebra::{GraphPattern as P, PropertyPathExpression as X},
    term::{Literal, NamedNode, NamedNodePattern, TermPattern, TriplePattern, Variable},
};

use super::{Parser, Result, joined};
use crate::{ASSERTED, INFERRED, syntax::TokenKind};

/// The schemes of IRIs that have no `//`, but must not be taken for prefixed names.
const SCHEMES: [&str; 8] = ["urn", "mailto", "tag", "file", "tel", "doi", "info", "data"];

#[derive(Clone)]
enum Link {
    Variable(Variable),
    Path(X),
}

fn linked(subject: TermPattern, link: Link, object: TermPattern) -> P {
    let predicate = match link {
        Link::Variable(variable) => NamedNodePattern::Variable(variable),
        Link::Path(X::NamedNode(node)) => node.into(),
        Link::Path(path) => return P::Path { subject, path, object },
    };
    P::Bgp { patterns: vec![TriplePattern { subject, predicate, object }] }
}

impl Parser<'_> {
    pub(super) fn iri(&mut self) -> Result<Option<NamedNode>> {
        let Some(token) = self.tokens.pop_if(|token| {
            token.kind == TokenKind::Iri
                || token.kind == TokenKind::Word && token.text.contains(':')
        }) else {
            return Ok(None);
        };
        let text = if token.kind == TokenKind::Iri {
            &token.text[1..token.text.len() - 1]
        } else {
            token.text
        };
        let iri = match (text.strip_prefix('!').filter(|_| self.is_rqml), text.split_once(':')) {
            (Some(whole), _) => whole.to_owned(),
            (_, Some((_, rest))) if rest.starts_with("//") => text.to_owned(),
            _ if let Some(expanded) = self.prefixes.expand(text) => expanded.to_string(),
            (_, Some((scheme, _))) if token.kind == TokenKind::Iri && SCHEMES.contains(&scheme) => {
                text.to_owned()
            }
            (_, Some((prefix, _))) => {
                return Err(self.error(
                    &token,
                    format!("the prefix `{prefix}:` is not declared; add USING {prefix} FOR <…>"),
                ));
            }
            _ => self
                .base
                .and_then(|base| base.resolve(text).ok())
                .map_or(text.to_owned(), oxiri::Iri::into_inner),
        };
        NamedNode::new(iri).map(Some).map_err(|cause| {
            self.error(&token, format!("{} is not a valid IRI: {cause}", token.text))
        })
    }

    pub(super) fn literal(&mut self) -> Result<Option<Literal>> {
        if let Some(token) = self.take(TokenKind::String) {
            let text = unescaped(&token.text[1..token.text.len() - 1])
                .ok_or_else(|| self.error(&token, "expected four hex digits after \\u"))?;
            return Ok(Some(match self.take(TokenKind::Language) {
                Some(tag) => Literal::new_language_tagged_literal(text, &tag.text[1..])
                    .map_err(|error| self.error(&tag, error.to_string()))?,
                None if self.eat("^^") => Literal::new_typed_literal(
                    text,
                    self.iri()?.ok_or_else(|| self.unexpected("a datatype"))?,
                ),
                None => Literal::new_simple_literal(text),
            }));
        }
        if let Some(truth) = self.tokens.pop_if(|token| token.is("true") || token.is("false")) {
            return Ok(Some(truth.is("true").into()));
        }
        let is_signed = matches!(&self.tokens[..], [.., number, sign] if number.kind == TokenKind::Number && sign.is("-"));
        let sign = if is_signed && self.eat("-") { "-" } else { "" };
        let Some(token) = self.take(TokenKind::Number) else { return Ok(None) };
        let digits = token.text.trim_end_matches(['l', 'L']);
        let (text, datatype) = match digits
            .strip_prefix("0x")
            .and_then(|hex| u64::from_str_radix(hex, 16).ok())
        {
            Some(number) => (number.to_string(), xsd::INTEGER),
            None if digits.parse::<f64>().is_err() => {
                return Err(self.error(&token, format!("`{}` is not a valid number", token.text)));
            }
            None if digits.contains(['e', 'E']) => (digits.to_owned(), xsd::DOUBLE),
            None => {
                (digits.to_owned(), if digits.contains('.') { xsd::DECIMAL } else { xsd::INTEGER })
            }
        };
        Ok(Some(Literal::new_typed_literal(format!("{sign}{text}"), datatype)))
    }

    fn term(&mut self) -> Result<TermPattern> {
        let term = match self.variable() {
            Some(variable) => variable.into(),
            None if let Some(iri) = self.iri()? => iri.into(),
            None => self
                .literal()?
                .ok_or_else(|| self.unexpected("a variable, an IRI or a literal"))?
                .into(),
        };
        self.eat(",");
        Ok(term)
    }

    fn link(&mut self) -> Result<Link> {
        let link = match self.variable() {
            Some(variable) => Link::Variable(variable),
            None if self.is_rqml => Link::Path(self.alternatives()?),
            None => Link::Path(
                self.iri()?.ok_or_else(|| self.unexpected("a variable or an IRI"))?.into(),
            ),
        };
        self.eat(",");
        Ok(link)
    }

    fn alternatives(&mut self) -> Result<X> {
        let mut path = self.step()?;
        while self.eat("/") {
            path = X::Sequence(path.into(), self.step()?.into());
        }
        Ok(if self.eat("|") {
            X::Alternative(path.into(), self.alternatives()?.into())
        } else {
            path
        })
    }

    fn step(&mut self) -> Result<X> {
        if self.eat("^") {
            return Ok(X::Reverse(self.step()?.into()));
        }
        let path = match self.eat("(") {
            true => self.alternatives().and_then(|path| self.expect(")").map(|()| path))?,
            false => self.iri()?.ok_or_else(|| self.unexpected("a variable or an IRI"))?.into(),
        };
        Ok(match () {
            () if self.eat("*") => X::ZeroOrMore(path.into()),
            () if self.eat("+") => X::OneOrMore(path.into()),
            () => path,
        })
    }

    pub(super) fn patterns(&mut self) -> Result<P> {
        let mut all = self.pattern()?;
        let starts_another = |parser: &Self| {
            parser.is_at("(")
                || parser.is_rqml
                    && ["{", "ASSERTED", "INFERRED"].iter().any(|start| parser.is_at(start))
        };
        while self.eat(",") || starts_another(self) {
            all = joined(all, self.pattern()?);
        }
        Ok(all)
    }

    fn pattern(&mut self) -> Result<P> {
        let graph = [("ASSERTED", ASSERTED), ("INFERRED", INFERRED)]
            .into_iter()
            .find(|&(keyword, _)| self.is_rqml && self.eat(keyword));
        let pattern =
            if self.is_rqml && self.is_at("{") { self.chain()? } else { self.bracketed()? };
        Ok(match graph {
            Some((_, name)) => {
                P::Graph { name: NamedNode::new_unchecked(name).into(), inner: pattern.into() }
            }
            None => pattern,
        })
    }

    /// Parses `(subject, predicate, object)`. In RQML, the object may be the subject of a further
    /// predicate and object.
    fn bracketed(&mut self) -> Result<P> {
        self.expect("(")?;
        let mut subject = self.term()?;
        let mut all = P::default();
        loop {
            let link = self.link()?;
            let object = self.term()?;
            all =
                joined(all, linked(std::mem::replace(&mut subject, object.clone()), link, object));
            if !self.is_rqml || !self.is_at_link() {
                return self.expect(")").map(|()| all);
            }
        }
    }

    fn is_at_link(&self) -> bool {
        self.next().is_some_and(|token| {
            matches!(token.kind, TokenKind::Iri | TokenKind::Variable)
                || token.is("^")
                || token.kind == TokenKind::Word && token.text.contains(':')
        })
    }

    /// Parses SeRQL's `{a} p {b} q {c}`. After a `;`, the chain continues from the previous
    /// subject.
    fn chain(&mut self) -> Result<P> {
        let mut subjects = self.node()?;
        let mut all = P::default();
        loop {
            let link = self.link()?;
            let objects = self.node()?;
            for (subject, object) in subjects
                .iter()
                .flat_map(|subject| objects.iter().map(move |other| (subject, other)))
            {
                all = joined(all, linked(subject.clone(), link.clone(), object.clone()));
            }
            if self.is_at_link() {
                subjects = objects;
            } else if !self.eat(";") || !self.is_at_link() {
                return Ok(all);
            }
        }
    }

    fn node(&mut self) -> Result<Vec<TermPattern>> {
        self.expect("{")?;
        let mut terms = Vec::new();
        while !self.eat("}") {
            terms.push(self.term()?);
        }
        terms.extend(terms.is_empty().then(|| self.unnamed().into()));
        Ok(terms)
    }
}
