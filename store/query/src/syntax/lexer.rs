//! Splits a query into tokens, for the RQML parser, for syntax highlighting, and for locating
//! errors.

use std::ops::Range;

use roost_model::syntax::SyntaxError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Sparql,
    Rqml,
    Sql,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A keyword or a name, with or without a prefix.
    Word,
    Variable,
    Iri,
    String,
    /// A string or a comment that is still open at the end of the text.
    Unclosed,
    Number,
    Language,
    Regex,
    Comment,
    Punctuation,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Range<usize>,
}

impl Token<'_> {
    /// Returns whether this is the given keyword or punctuation, ignoring case.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Punctuation)
            && self.text.eq_ignore_ascii_case(text)
    }
}

const OPERATORS: [&str; 14] =
    [">>>", "^^", "&&", "||", "<=", ">=", "!=", "==", "=~", "~~", "!~", "<<", ">>", "<>"];

pub fn tokens(text: &str, dialect: Dialect) -> Vec<Token<'_>> {
    let mut all = Vec::<Token>::new();
    let mut at = 0;
    loop {
        at = text.len() - text[at..].trim_start().len();
        let follows_match = dialect == Dialect::Rqml
            && all
                .last()
                .is_some_and(|last| ["=~", "~~", "!~"].iter().any(|operator| last.is(operator)));
        let Some((kind, length)) = scan(&text[at..], dialect, follows_match) else { return all };
        all.push(Token { kind, text: &text[at..at + length], span: at..at + length });
        at += length;
    }
}

/// Returns the length of `rest` up to the first character that `passes` rejects. The first
/// character of `rest` is always included.
fn run(rest: &str, passes: impl Fn(char) -> bool) -> usize {
    rest.char_indices().skip(1).find(|&(_, c)| !passes(c)).map_or(rest.len(), |(offset, _)| offset)
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace()
}

/// Returns the offset just after the first `closer` at or after the byte `from`.
fn closed(rest: &str, from: usize, closer: &str, has_escapes: bool) -> Option<usize> {
    let mut characters = rest[from..].char_indices();
    while let Some((at, c)) = characters.next() {
        if rest[from + at..].starts_with(closer) {
            return Some(from + at + closer.len());
        }
        if c == '\\' && has_escapes {
            characters.next();
        }
    }
    None
}

fn scan(rest: &str, dialect: Dialect, follows_match: bool) -> Option<(TokenKind, usize)> {
    let first = rest.chars().next()?;
    let second = rest.chars().nth(1).unwrap_or(' ');
    let is_sql = dialect == Dialect::Sql;
    let enclosed = |kind, length: Option<usize>| {
        length.map_or((TokenKind::Unclosed, rest.len()), |length| (kind, length))
    };
    let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
    let opener = rest
        .strip_prefix('m')
        .unwrap_or(rest)
        .chars()
        .next()
        .filter(|c| c.is_ascii_punctuation() && !"\"'?".contains(*c));
    Some(match (first, second) {
        _ if follows_match && let Some(opener) = opener => {
            let end = closed(rest, 1 + usize::from(first == 'm'), &opener.to_string(), true);
            enclosed(
                TokenKind::Regex,
                end.map(|end| end - 1 + run(&rest[end - 1..], |c| c.is_ascii_alphabetic())),
            )
        }
        ('#', _) if !is_sql => (TokenKind::Comment, line()),
        ('-', '-') if is_sql => (TokenKind::Comment, line()),
        ('/', '/') if dialect == Dialect::Rqml => (TokenKind::Comment, line()),
        ('/', '*') if dialect != Dialect::Sparql => {
            enclosed(TokenKind::Comment, closed(rest, 2, "*/", false))
        }
        ('"' | '\'', _) => {
            let is_long =
                dialect == Dialect::Sparql && rest.starts_with(&first.to_string().repeat(3));
            let quote = &rest[..if is_long { 3 } else { 1 }];
            enclosed(TokenKind::String, closed(rest, quote.len(), quote, !is_sql))
        }
        ('<', _)
            if !is_sql
                && rest[run(rest, |c| c > ' ' && !"<>\"{}|^`".contains(c))..].starts_with('>') =>
        {
            (TokenKind::Iri, run(rest, |c| c != '>') + 1)
        }
        ('?' | '$', c) if is_in_name(c) => (TokenKind::Variable, run(rest, is_in_name)),
        ('@', c) if c.is_ascii_alphabetic() => {
            (TokenKind::Language, run(rest, |c| c.is_ascii_alphanumeric() || c == '-'))
        }
        ('0'..='9', _) | ('.', '0'..='9') => {
            let mut length = run(rest, |c| c.is_ascii_alphanumeric() || c == '.');
            if rest[..length].ends_with(['e', 'E'])
                && !rest.starts_with("0x")
                && rest[length..].starts_with(['+', '-'])
            {
                length += run(&rest[length..], |c| c.is_ascii_digit());
            }
            (TokenKind::Number, rest[..length].trim_end_matches('.').len())
        }
        (c, _) if is_in_name(c) && is_sql => (TokenKind::Word, run(rest, is_in_name)),
        (c, _) if is_in_name(c) || c == ':' && !is_sql => {
            let mut length = 0;
            let mut is_escaped = false;
            for c in rest.chars().take_while(|c| {
                std::mem::replace(&mut is_escaped, *c == '\\')
                    || is_in_name(*c)
                    || ":-.%\\".contains(*c)
            }) {
                length += c.len_utf8();
            }
            (TokenKind::Word, rest[..length].trim_end_matches('.').len())
        }
        _ => (
            TokenKind::Punctuation,
            OPERATORS
                .iter()
                .find(|operator| rest.starts_with(**operator))
                .map_or(first.len_utf8(), |operator| operator.len()),
        ),
    })
}

/// Rejects a query that is too deep or too large, because parsing, planning and dropping it all
/// recurse.
pub(super) fn check_size(text: &str, tokens: &[Token]) -> Result<(), SyntaxError> {
    const MAX_DEPTH: usize = 40;
    const MAX_OPERATORS: usize = 400;
    let mut depth = 0usize;
    let mut operators = 0;
    for token in tokens {
        let is_any = |all: &str| all.split(' ').any(|it| token.is(it));
        depth = (depth + usize::from(is_any("( [ {"))).saturating_sub(usize::from(is_any(") ] }")));
        operators += usize::from(
            is_any("{ || && + * / | & ^ % << >> >>> ! ~ FILTER AS")
                || token.is("-") && !text[token.span.end..].starts_with(char::is_numeric),
        );
        let problem = match () {
            () if depth > MAX_DEPTH => format!("this is nested more than {MAX_DEPTH} deep"),
            () if operators > MAX_OPERATORS => {
                format!("this has more than {MAX_OPERATORS} groups and operators; use VALUES or IN")
            }
            () => continue,
        };
        return Err(SyntaxError::at(text, token.span.clone(), problem));
    }
    Ok(())
}

/// Returns the error for an unexpected token. `found` is `None` at the end of the text.
pub(super) fn unexpected(text: &str, found: Option<&Token>, expected: &str) -> SyntaxError {
    let end = text.trim_end().len();
    let message = match found {
        Some(Token { kind: TokenKind::Unclosed, .. }) => "this is never closed".to_owned(),
        Some(token) => format!(
            "expected {expected}, found `{}`",
            String::from_iter(token.text.chars().take(60))
        ),
        None => format!("expected {expected}, but the text ends here"),
    };
    SyntaxError::at(text, found.map_or(end..end, |token| token.span.clone()), message)
}
