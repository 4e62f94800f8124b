//! Splits functional and Manchester syntax into tokens, reading the input only as far as needed.

use std::ops::Range;

use super::Position;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// `<text>`
    Iri,
    /// A keyword, a number, or a name with or without a prefix.
    Word,
    /// `'text'`
    Quoted,
    /// `"text"`
    String,
    /// `@text`
    Language,
    Punctuation,
    /// A lexical error. The text of the token is the message.
    Invalid,
    End,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    /// The text, without delimiters or escapes.
    pub text: String,
    pub position: Position,
    pub span: Range<usize>,
}

impl Token {
    /// Returns whether this is the given keyword or punctuation.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Punctuation) && self.text == text
    }

    pub(super) fn is_in_any_case(&self, text: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Punctuation)
            && self.text.eq_ignore_ascii_case(text)
    }
}

/// Appends the next piece of the input to a string, and returns false at its end.
pub(super) type Supply<'a> = Box<dyn FnMut(&mut String) -> bool + 'a>;

pub(super) struct Lexer<'a> {
    supply: Supply<'a>,
    window: String,
    /// Where the unread part of the window starts.
    cursor: usize,
    offset: usize,
    position: Position,
    /// Whether `*` starts a comment too, and a backslash escapes both kinds of quote.
    pub(super) is_manchester_document: bool,
}

const PAIRS: [&str; 4] = ["^^", "<=", ">=", "->"];

pub(super) fn ends_word(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '(' | ')' | '[' | ']' | '{' | '}' | ',' | '<' | '>' | '"' | '^' | '=')
}

impl<'a> Lexer<'a> {
    pub(super) fn new(supply: Supply<'a>) -> Self {
        let position = Position { line: 1, column: 1 };
        Self {
            supply,
            window: String::new(),
            cursor: 0,
            offset: 0,
            position,
            is_manchester_document: false,
        }
    }

    pub(super) fn next_token(&mut self) -> Token {
        self.skip_space_and_comments();
        let position = self.position;
        let start = self.offset;
        let (kind, text) = self.scan().unwrap_or_else(|cause| (TokenKind::Invalid, cause.into()));
        Token { kind, text, position, span: start..self.offset }
    }

    fn scan(&mut self) -> Result<(TokenKind, String), &'static str> {
        let Some(first) = self.peek() else { return Ok((TokenKind::End, String::new())) };
        if let Some(pair) = PAIRS.iter().find(|pair| self.rest().starts_with(**pair)) {
            self.bump();
            self.bump();
            return Ok((TokenKind::Punctuation, (*pair).to_owned()));
        }
        Ok(match first {
            '"' => (TokenKind::String, self.quoted('"').ok_or("this \" is never closed")?),
            '\'' => (TokenKind::Quoted, self.quoted('\'').ok_or("this ' is never closed")?),
            '<' if !self.is_less_than() => {
                (TokenKind::Iri, self.iri().ok_or("this IRI has no closing >")?)
            }
            '@' => {
                self.bump();
                (TokenKind::Language, self.word())
            }
            _ if ends_word(first) => (TokenKind::Punctuation, self.bump().into_iter().collect()),
            _ => (TokenKind::Word, self.word()),
        })
    }

    /// Returns whether the next `<` is a facet rather than the start of an IRI. A literal follows a
    /// facet, and no absolute IRI starts like a literal.
    fn is_less_than(&mut self) -> bool {
        let next = self.rest().chars().nth(1);
        next.is_none_or(|c| c.is_whitespace() || matches!(c, '0'..='9' | '"' | '-' | '+'))
    }

    fn skip_space_and_comments(&mut self) {
        let mut in_comment = false;
        while let Some(c) = self.peek() {
            match c {
                '#' => in_comment = true,
                '*' if self.is_manchester_document => in_comment = true,
                '\n' | '\r' => in_comment = false,
                _ if in_comment || c.is_whitespace() => {}
                _ => return,
            }
            self.bump();
        }
    }

    fn word(&mut self) -> String {
        let mut text = String::new();
        loop {
            self.take_run(&mut text, |byte| {
                byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_')
            });
            if self.peek().is_none_or(ends_word) || self.rest().starts_with("->") {
                return text;
            }
            if self.is_manchester_document && self.rest().starts_with("# ") {
                return text;
            }
            match self.bump() {
                Some('\\') => text.extend(self.bump()),
                other => text.extend(other),
            }
        }
    }

    fn quoted(&mut self, quote: char) -> Option<String> {
        self.bump();
        let mut text = String::new();
        let escaped =
            if self.is_manchester_document { ['"', '\'', '\\'] } else { [quote, quote, '\\'] };
        loop {
            self.take_run(&mut text, |byte| !matches!(byte, b'\\' | b'"' | b'\''));
            match self.bump()? {
                '\\' if self.peek().is_some_and(|c| escaped.contains(&c)) => {
                    text.extend(self.bump());
                }
                c if c == quote => return Some(text),
                c => text.push(c),
            }
        }
    }

    fn iri(&mut self) -> Option<String> {
        self.bump();
        let mut text = String::new();
        loop {
            self.take_run(&mut text, |byte| !matches!(byte, b'\\' | b'<' | b'>'));
            match self.bump()? {
                '>' => return Some(text),
                '\n' | '<' => return None,
                '\\' if self.peek() == Some('u') => {
                    let digits: String = (0..5).filter_map(|_| self.bump()).skip(1).collect();
                    text.push(char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?);
                }
                c => text.push(c),
            }
        }
    }

    /// Appends to `text`, in one step, the ASCII characters of the current line that pass
    /// `is_plain` and are in the window.
    fn take_run(&mut self, text: &mut String, is_plain: impl Fn(u8) -> bool) {
        let rest = &self.window[self.cursor..];
        let length = rest
            .bytes()
            .take_while(|byte| byte.is_ascii() && *byte != b'\n' && is_plain(*byte))
            .count();
        text.push_str(&rest[..length]);
        self.cursor += length;
        self.offset += length;
        self.position.column += length as u64;
    }

    /// Returns the unread text, which has at least two characters unless the input ends sooner.
    fn rest(&mut self) -> &str {
        while self.window.len() - self.cursor < 8 {
            self.window.drain(..self.cursor);
            self.cursor = 0;
            if !(self.supply)(&mut self.window) {
                break;
            }
        }
        &self.window[self.cursor..]
    }

    fn peek(&mut self) -> Option<char> {
        self.rest().chars().next()
    }

    fn bump(&mut self) -> Option<char> {
        let c = self.peek()?;
        self.cursor += c.len_utf8();
        self.offset += c.len_utf8();
        self.position = match c {
            '\n' => Position { line: self.position.line + 1, column: 1 },
            _ => Position { column: self.position.column + 1, ..self.position },
        };
        Some(c)
    }
}
