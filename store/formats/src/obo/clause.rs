//! Reads one line: `tag: values [xrefs] {qualifiers} ! comment`.

use std::ops::Range;

use super::tags::{self, Shape, Table};

#[derive(Debug, Clone, Default)]
pub struct Clause {
    pub tag: String,
    pub values: Vec<Value>,
    /// The list of xrefs. Each xref is held as if it were an `xref` line.
    pub xrefs: Vec<Clause>,
    pub qualifiers: Vec<(String, String)>,
    /// The language of the text. See [`LANGUAGE_MARK`].
    pub language: Option<String>,
    /// The span of the line in its file, without the line end. For an xref, its span in the line.
    pub span: Range<usize>,
    pub line: u64,
    /// The span of each list in the line, including the spaces before the list.
    pub xref_list: Range<usize>,
    pub qualifier_list: Range<usize>,
    pub qualifier_spans: Vec<Range<usize>>,
    /// The offset in the line after which there are only spaces and a comment.
    pub body_end: usize,
    /// Whether the text has quotes in it that are not escaped.
    pub has_inner_quotes: bool,
}

#[derive(Debug, Clone)]
pub struct Value {
    pub text: String,
    pub is_quoted: bool,
    /// The span of the value in the line that it was read from.
    pub span: Range<usize>,
}

/// A syntax error: what was expected, and at which offset in the line.
pub struct Expected(pub &'static str, pub usize);

impl Clause {
    pub fn new(tag: &str) -> Self {
        Self { tag: tag.to_owned(), ..Self::default() }
    }

    #[must_use]
    pub fn bare(mut self, text: impl Into<String>) -> Self {
        self.values.push(Value { text: text.into(), is_quoted: false, span: 0..0 });
        self
    }

    #[must_use]
    pub fn quoted(mut self, text: impl Into<String>) -> Self {
        self.values.push(Value { text: text.into(), is_quoted: true, span: 0..0 });
        self
    }

    #[must_use]
    pub fn qualified(mut self, key: &str, value: impl ToString) -> Self {
        self.qualifiers.push((key.to_owned(), value.to_string()));
        self
    }

    pub fn get(&self, index: usize) -> Option<&str> {
        self.values.get(index).map(|value| value.text.as_str())
    }

    /// Returns the first value.
    pub fn value(&self) -> &str {
        self.get(0).unwrap_or_default()
    }

    pub fn qualifier(&self, key: &str) -> Option<&str> {
        self.qualifiers.iter().find(|it| it.0 == key).map(|it| it.1.as_str())
    }

    pub fn parse(line: &str, table: &Table) -> Result<Self, Expected> {
        let strict = Self::parse_with_inner_quotes(line, table, 0);
        // People forget to escape the quotes in a definition.
        strict.or_else(|expected| {
            let counts = 1..line.matches('"').count().min(MAX_INNER_QUOTES);
            let mut readings =
                counts.map(|count| Self::parse_with_inner_quotes(line, table, count));
            readings.find_map(Result::ok).ok_or(expected)
        })
    }

    fn parse_with_inner_quotes(line: &str, table: &Table, count: usize) -> Result<Self, Expected> {
        let mut cursor = Cursor { line, rest: line, token_end: 0 };
        let tag = cursor.word(": \t");
        cursor.expect(':', "a colon after the tag")?;
        if tag.is_empty() {
            return Err(Expected("a tag", 0));
        }
        let (tag, scope) = tags::modernized(&tag);
        let mut clause = Self::new(tag);
        match tags::right_of(table, tag).unwrap_or(Shape::Text) {
            Shape::Text => clause.values.push(cursor.value(false, |it| Ok(it.text()))?),
            Shape::Flag => {
                let expected = cursor.expected("`true` or `false`");
                clause.values.push(cursor.value(false, |it| Ok(it.word(WORD)))?);
                if !matches!(clause.value(), "true" | "false") {
                    return Err(expected);
                }
            }
            Shape::Words(least, most) => {
                clause = cursor.words(clause, most, "!{")?;
                if clause.values.len() < least {
                    return Err(cursor.expected("an id or a value"));
                }
            }
            Shape::Cited(most) => {
                clause.values.push(cursor.value(true, |it| it.quoted_with_inner_quotes(count))?);
                clause.has_inner_quotes = count > 0;
                clause =
                    cursor.words(scope.into_iter().fold(clause, Self::bare), most + 1, "![{")?;
                let has_quote =
                    |word: &&Value| line[word.span.clone()].replace("\\\"", "").contains('"');
                if let Some(word) = clause.values[1..].iter().find(has_quote) {
                    return Err(Expected("a scope or a list of xrefs", word.span.start));
                }
                let start = cursor.token_end;
                clause.xrefs = cursor.xrefs()?;
                clause.xref_list = start..cursor.token_end;
            }
            Shape::Xref => clause = cursor.xref("\"!{")?,
        }
        let start = cursor.token_end;
        (clause.qualifiers, clause.qualifier_spans) = cursor.qualifiers()?.into_iter().unzip();
        clause.qualifier_list = start..cursor.token_end;
        clause.body_end = cursor.token_end;
        cursor.end()?;
        Ok(clause)
    }
}

/// OBO has no language tags. Roost keeps the language of a text in a comment on the next line, such
/// as `! xml:lang="en"`, so that other programs read the text as the OWL API would have written it.
pub const LANGUAGE_MARK: &str = "! xml:lang=";

/// The characters that end a word.
const WORD: &str = " \t!{";

/// How many quotes inside a text are tried as its end.
const MAX_INNER_QUOTES: usize = 64;

pub const ESCAPES: [(char, char); 4] = [('n', '\n'), ('t', '\t'), ('r', '\r'), ('W', ' ')];

#[derive(Clone, Copy)]
struct Cursor<'a> {
    line: &'a str,
    rest: &'a str,
    /// The offset after the last consumed character that is not white space.
    token_end: usize,
}

type Spanned<T> = (T, Range<usize>);

impl Cursor<'_> {
    fn offset(&self) -> usize {
        self.line.len() - self.rest.len()
    }

    fn spanned<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Expected>,
    ) -> Result<Spanned<T>, Expected> {
        self.peek();
        let start = self.offset();
        let item = read(self)?;
        Ok((item, start.min(self.token_end)..self.token_end))
    }

    fn value(
        &mut self,
        is_quoted: bool,
        read: impl FnOnce(&mut Self) -> Result<String, Expected>,
    ) -> Result<Value, Expected> {
        self.spanned(read).map(|(text, span)| Value { text, is_quoted, span })
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_ascii_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        if is_there {
            self.rest = &self.rest[1..];
            self.token_end = self.offset();
        }
        is_there
    }

    fn expected(&self, what: &'static str) -> Expected {
        Expected(what, self.line.len() - self.rest.trim_ascii_start().len())
    }

    fn expect(&mut self, wanted: char, what: &'static str) -> Result<(), Expected> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(what)) }
    }

    fn end(&mut self) -> Result<(), Expected> {
        match self.peek() {
            None | Some('!') => Ok(()),
            _ => Err(self.expected("the end of the line")),
        }
    }

    /// Appends unescaped characters to `text` until one of `stops` comes. Returns the length of
    /// `text` without trailing spaces.
    fn until(&mut self, stops: &str, text: &mut String) -> usize {
        let mut chars = self.rest.chars();
        let mut solid = text.len();
        while let Some(c) = chars.next().filter(|c| !stops.contains(*c)) {
            let escaped = if c == '\\' { chars.next() } else { None };
            text.push(escaped.map_or(c, |it| tags::right_of(&ESCAPES, it).unwrap_or(it)));
            self.rest = chars.as_str();
            if !c.is_ascii_whitespace() {
                solid = text.len();
                self.token_end = self.offset();
            }
        }
        solid
    }

    fn word(&mut self, stops: &str) -> String {
        self.peek();
        let mut text = String::new();
        let solid = self.until(stops, &mut text);
        text.truncate(solid);
        text
    }

    /// Reads an unquoted text. A brace that does not open a list of qualifiers is part of the text.
    fn text(&mut self) -> String {
        self.peek();
        let mut text = String::new();
        loop {
            let solid = self.until("!{", &mut text);
            let mut ahead = *self;
            if ahead.qualifiers().and_then(|_| ahead.end()).is_ok() {
                text.truncate(solid);
                return text;
            }
            self.eat('{');
            text.push('{');
        }
    }

    fn quoted(&mut self) -> Result<String, Expected> {
        self.quoted_with_inner_quotes(0)
    }

    fn quoted_with_inner_quotes(&mut self, count: usize) -> Result<String, Expected> {
        self.expect('"', "text in quotes")?;
        let mut text = String::new();
        self.until("\"", &mut text);
        for _ in 0..count {
            self.expect('"', "a closing quote")?;
            text.push('"');
            self.until("\"", &mut text);
        }
        self.expect('"', "a closing quote").map(|()| text)
    }

    /// Adds values until there are `most`, or one of `stops` comes.
    fn words(&mut self, mut clause: Clause, most: usize, stops: &str) -> Result<Clause, Expected> {
        while clause.values.len() < most {
            let ends = if stops.contains('[') { " \t![{" } else { WORD };
            clause.values.push(match self.peek() {
                Some('"') => self.value(true, Self::quoted)?,
                Some(c) if !stops.contains(c) => self.value(false, |it| Ok(it.word(ends)))?,
                _ => break,
            });
        }
        Ok(clause)
    }

    fn xref(&mut self, stops: &str) -> Result<Clause, Expected> {
        let mut xref = Clause::new("xref");
        xref.values.push(self.value(false, |it| Ok(it.word(stops)))?);
        if xref.value().is_empty() {
            return Err(self.expected("an xref"));
        } else if self.peek() == Some('"') {
            xref.values.push(self.value(true, Self::quoted)?);
        }
        Ok(xref)
    }

    fn xrefs(&mut self) -> Result<Vec<Clause>, Expected> {
        let xrefs = self.list('[', ']', "a closing `]`", |cursor| {
            let xref = cursor.xref("\",]{")?;
            let qualifiers = cursor.qualifiers()?.into_iter().map(|(pair, _)| pair).collect();
            Ok(Clause { qualifiers, ..xref })
        })?;
        Ok(xrefs.into_iter().map(|(xref, span)| Clause { span, ..xref }).collect())
    }

    fn qualifiers(&mut self) -> Result<Vec<Spanned<(String, String)>>, Expected> {
        self.list('{', '}', "a closing `}`", |cursor| {
            let key = cursor.word(" \t=,{}");
            cursor.expect('=', "`=` after the qualifier's name")?;
            let is_quoted = cursor.peek() == Some('"');
            Ok((key, if is_quoted { cursor.quoted()? } else { cursor.word(",{}") }))
        })
    }

    /// Reads a list in brackets. Returns an empty list if there is none.
    fn list<T>(
        &mut self,
        open: char,
        close: char,
        unclosed: &'static str,
        item: impl Fn(&mut Self) -> Result<T, Expected>,
    ) -> Result<Vec<Spanned<T>>, Expected> {
        let mut items = Vec::new();
        if self.eat(open) {
            while !self.eat(close) {
                self.peek().ok_or_else(|| self.expected(unclosed))?;
                items.push(self.spanned(&item)?);
                self.eat(',');
            }
        }
        Ok(items)
    }
}
