//! Reads a relation: names with `AND`, `OR`, `NOT` and brackets between them.

use crate::{Error, Result};

const MAX_TOKENS: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Expression<N> {
    Name(N),
    Not(Box<Self>),
    Or(Vec<Self>),
    And(Vec<Self>),
}

impl<N> Expression<N> {
    pub fn try_map<M>(&self, name: &impl Fn(&N) -> Result<Expression<M>>) -> Result<Expression<M>> {
        let each =
            |all: &[Self]| all.iter().map(|operand| operand.try_map(name)).collect::<Result<_>>();
        Ok(match self {
            Self::Name(own) => name(own)?,
            Self::Not(inner) => Expression::Not(inner.try_map(name)?.into()),
            Self::Or(all) => Expression::Or(each(all)?),
            Self::And(all) => Expression::And(each(all)?),
        })
    }
}

impl<N: AsRef<str>> Expression<N> {
    pub fn text(&self) -> String {
        let operand = |operand: &Self| match operand {
            Self::Name(_) | Self::Not(_) => operand.text(),
            _ => format!("({})", operand.text()),
        };
        let joined = |all: &[Self], word| Vec::from_iter(all.iter().map(operand)).join(word);
        match self {
            Self::Name(name) => name.as_ref().to_owned(),
            Self::Not(inner) => format!("NOT {}", operand(inner)),
            Self::Or(all) => joined(all, " OR "),
            Self::And(all) => joined(all, " AND "),
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    /// The remaining tokens, in reverse order.
    tokens: Vec<&'a str>,
    ignores_case: bool,
}

/// Parses a relation. A label may contain the word `or`, so the caller first tries without
/// `ignores_case`, which takes only capitals for keywords.
pub(crate) fn parse(text: &str, ignores_case: bool) -> Result<Expression<String>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' | ')' => Some(1),
            '<' => rest.find('>').map(|end| end + 1),
            '\'' | '"' => rest[1..].find(first).map(|end| end + 2),
            _ => rest.find(|c: char| c.is_whitespace() || "()".contains(c)),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after.trim_start();
    }
    if tokens.len() > MAX_TOKENS {
        return Err(Error::Argument(format!("a relation may have {MAX_TOKENS} words at most")));
    }
    tokens.reverse();
    let mut parser = Parser { text, tokens, ignores_case };
    let expression = parser.any()?;
    if parser.tokens.is_empty() {
        Ok(expression)
    } else {
        Err(parser.expected("AND, OR or the end"))
    }
}

impl Parser<'_> {
    fn expected(&self, what: &str) -> Error {
        let found =
            self.tokens.last().map_or("it ends".to_owned(), |token| format!("found `{token}`"));
        Error::Argument(format!("in the relation `{}`: expected {what}, but {found}", self.text))
    }

    fn is_at(&self, word: &str) -> bool {
        self.tokens.last().is_some_and(|token| {
            *token == word || self.ignores_case && token.eq_ignore_ascii_case(word)
        })
    }

    fn eat(&mut self, word: &str) -> bool {
        self.is_at(word) && self.tokens.pop().is_some()
    }

    fn joined(
        &mut self,
        word: &str,
        operand: fn(&mut Self) -> Result<Expression<String>>,
        join: fn(Vec<Expression<String>>) -> Expression<String>,
    ) -> Result<Expression<String>> {
        let mut all = vec![operand(self)?];
        while self.eat(word) {
            all.push(operand(self)?);
        }
        Ok(if all.len() == 1 { all.remove(0) } else { join(all) })
    }

    fn any(&mut self) -> Result<Expression<String>> {
        self.joined("OR", |parser| parser.joined("AND", Self::one, Expression::And), Expression::Or)
    }

    fn one(&mut self) -> Result<Expression<String>> {
        if self.eat("NOT") {
            return Ok(Expression::Not(self.one()?.into()));
        }
        if self.eat("(") {
            let inner = self.any()?;
            return if self.eat(")") { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        let mut words = Vec::new();
        while !["AND", "OR", "NOT", "(", ")"].iter().any(|it| self.is_at(it))
            && let Some(word) = self.tokens.pop()
        {
            words.push(word.trim_matches('"'));
        }
        if words.is_empty() {
            Err(self.expected("a name"))
        } else {
            Ok(Expression::Name(words.join(" ")))
        }
    }
}
