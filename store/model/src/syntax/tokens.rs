//! The token stream that both parsers use. It provides lookahead, errors with a position, and a
//! record of what could come next.

use std::collections::VecDeque;

use super::{
    Name, Names, SyntaxError,
    lexer::{Lexer, Token, TokenKind},
};
use crate::{
    BlankNode, EntityKind, Iri, Kinds, Literal, MAX_DEPTH, literal::LiteralExt, vocab::rdf,
};

type Result<T> = std::result::Result<T, SyntaxError>;

/// What the parser would have accepted where the text ended. Completion offers these.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Expectations {
    pub keywords: Vec<&'static str>,
    pub kinds: Kinds,
}

/// A stream of tokens.
pub struct Tokens<'a> {
    lexer: Lexer<'a>,
    /// The current token and the lookahead. This is never empty.
    ahead: VecDeque<Token>,
    last_end: usize,
    depth: usize,
    expectations: Expectations,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut text = Some(text);
        Self::streaming(move |window| text.take().inspect(|text| window.push_str(text)).is_some())
    }

    /// Creates a stream that reads its input in pieces. `supply` appends the next piece to a
    /// string, and returns false at the end of the input.
    pub fn streaming(supply: impl FnMut(&mut String) -> bool + 'a) -> Self {
        let mut lexer = Lexer::new(Box::new(supply));
        let ahead = VecDeque::from([lexer.next_token()]);
        Self { lexer, ahead, last_end: 0, depth: 0, expectations: Expectations::default() }
    }

    /// From the second token on, reads comments and escapes as the OWL API does in Manchester files.
    pub fn begin_manchester_document(&mut self) {
        self.lexer.is_manchester_document = true;
    }

    pub fn current(&self) -> &Token {
        &self.ahead[0]
    }

    /// Returns the token `distance` places after the current one.
    pub fn peek(&mut self, distance: usize) -> &Token {
        while self.ahead.len() <= distance {
            self.ahead.push_back(self.lexer.next_token());
        }
        &self.ahead[distance]
    }

    pub fn advance(&mut self) -> Token {
        self.peek(1);
        self.last_end = self.current().span.end;
        self.ahead.pop_front().unwrap_or_else(|| unreachable!("two tokens were read ahead"))
    }

    /// Returns the range of bytes from `start` to the end of the last consumed token.
    pub fn span_from(&self, start: usize) -> std::ops::Range<usize> {
        start..self.last_end.max(start)
    }

    pub fn at_end(&self) -> bool {
        self.current().kind == TokenKind::End
    }

    /// Consumes the given keyword or punctuation, if it comes next.
    pub fn eat(&mut self, text: &'static str) -> bool {
        let found = self.current().is(text);
        if found {
            self.advance();
        } else {
            self.offer(text);
        }
        found
    }

    /// Like [`Self::eat`], but ignores case. This is for positions that do not allow a name.
    pub(super) fn eat_in_any_case(&mut self, text: &'static str) -> bool {
        self.offer(text);
        let found = self.current().is_in_any_case(text);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &'static str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.unexpected("the end of the text")) }
    }

    /// Notes for completion that `keyword` could come next.
    pub fn offer(&mut self, keyword: &'static str) {
        let is_word = keyword.starts_with(char::is_alphabetic);
        if self.at_end() && is_word && !self.expectations.keywords.contains(&keyword) {
            self.expectations.keywords.push(keyword);
        }
    }

    /// Notes for completion that an entity could come next.
    pub fn offer_entities(&mut self, kinds: Kinds) {
        if self.at_end() {
            self.expectations.kinds |= kinds;
        }
    }

    pub fn into_expectations(self) -> Expectations {
        self.expectations
    }

    /// Returns an error at the current token.
    pub fn error(&self, message: impl Into<String>) -> SyntaxError {
        let Token { position, span, .. } = self.current();
        SyntaxError { position: *position, span: span.clone(), message: message.into() }
    }

    pub fn unexpected(&self, expected: &str) -> SyntaxError {
        let token = self.current();
        let shown: String = token.text.chars().take(60).collect();
        self.error(match token.kind {
            TokenKind::Invalid => token.text.clone(),
            TokenKind::End => format!("expected {expected}, but the text ends here"),
            TokenKind::Iri => format!("expected {expected}, found <{shown}>"),
            TokenKind::String => format!("expected {expected}, found {shown:?}"),
            _ => format!("expected {expected}, found `{shown}`"),
        })
    }

    /// Enters a level of nesting, or fails if that exceeds the limit. Call [`Self::ascend`] on
    /// leaving the level.
    pub(super) fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.error(format!("this is nested more than {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    pub(super) fn ascend(&mut self) {
        self.depth -= 1;
    }

    /// Returns the current token as a name, without consuming it.
    pub fn name(&self) -> Option<Name<'_>> {
        let token = self.current();
        match token.kind {
            TokenKind::Iri => Some(Name::Full(&token.text)),
            TokenKind::Word if !token.text.starts_with("_:") => Some(Name::Word(&token.text)),
            TokenKind::Quoted => Some(Name::Quoted(&token.text)),
            _ => None,
        }
    }

    /// Consumes a name and resolves it. If no name comes next, the error says that `expected` was
    /// expected.
    pub fn resolve(
        &mut self,
        names: &dyn Names,
        wanted: Kinds,
        expected: impl FnOnce() -> String,
    ) -> Result<(Iri, Kinds)> {
        self.offer_entities(if wanted.is_empty() { Kinds::ALL } else { wanted });
        let name = self.name().ok_or_else(|| self.unexpected(&expected()))?;
        let resolved = names.resolve(name, wanted).map_err(|message| self.error(message))?;
        self.advance();
        Ok(resolved)
    }

    /// Consumes a blank node, if one comes next.
    pub fn blank(&mut self) -> Option<BlankNode> {
        let token = self.current();
        let label = token.text.strip_prefix("_:").filter(|_| token.kind == TokenKind::Word)?;
        let node = BlankNode::new(label);
        self.advance();
        Some(node)
    }

    /// Consumes a token of this kind, if one comes next, and returns its text.
    pub fn take(&mut self, kind: TokenKind) -> Option<String> {
        (self.current().kind == kind).then(|| self.advance().text)
    }

    pub(super) fn count(&mut self) -> Result<u32> {
        let token = self.current();
        let count = token.text.parse().ok().filter(|_| token.kind == TokenKind::Word);
        let count = count.ok_or_else(|| self.unexpected("a whole number"))?;
        self.advance();
        Ok(count)
    }

    /// Consumes a literal in quotes, if one comes next.
    pub(super) fn quoted_literal(&mut self, names: &dyn Names) -> Result<Option<Literal>> {
        let Some(lexical) = self.take(TokenKind::String) else { return Ok(None) };
        if self.current().kind == TokenKind::Language {
            if !Literal::is_language_tag(&self.current().text) {
                return Err(self.unexpected("a language tag such as @en"));
            }
            return Ok(Some(Literal::tagged(lexical, self.advance().text)));
        }
        if !self.eat("^^") {
            return Ok(Some(Literal::plain(lexical)));
        }
        let (datatype, _) =
            self.resolve(names, EntityKind::Datatype.into(), || "a datatype".to_owned())?;
        // OWL 2 defines `"owl"@en` as an abbreviation of `"owl@en"^^rdf:PlainLiteral`.
        Ok(Some(match lexical.rsplit_once('@').filter(|_| datatype == *rdf::PLAIN_LITERAL) {
            Some((text, "")) => Literal::plain(text),
            Some((text, tag)) if Literal::is_language_tag(tag) => Literal::tagged(text, tag),
            _ => Literal::typed(lexical, datatype),
        }))
    }
}
