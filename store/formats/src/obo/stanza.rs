//! Reads a text as a stream of stanzas. The header counts as the first stanza.

use std::io::BufRead;

use roost_model::{Literal, prelude::*, syntax::Position};

use super::{
    clause::{Clause, Expected, LANGUAGE_MARK},
    tags::{self, Table},
};
use crate::error::Fault;

/// The kinds of stanza, in the order in which files have them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Header,
    Term,
    Typedef,
    Instance,
}

impl Kind {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Header => "",
            Self::Term => "[Term]",
            Self::Typedef => "[Typedef]",
            Self::Instance => "[Instance]",
        }
    }

    pub fn headed(line: &str) -> Option<Self> {
        let heading = line.split('!').next()?.trim();
        [Self::Term, Self::Typedef, Self::Instance]
            .into_iter()
            .find(|kind| kind.heading() == heading)
    }

    pub fn tags(self) -> &'static Table {
        if self == Self::Header { tags::HEADER } else { tags::ENTITY }
    }
}

#[derive(Debug, Clone)]
pub struct Stanza {
    pub kind: Kind,
    pub clauses: Vec<Clause>,
    /// The byte at which the heading starts.
    pub start: usize,
}

impl Stanza {
    pub fn new(kind: Kind, clauses: Vec<Clause>) -> Self {
        Self { kind, clauses, start: 0 }
    }

    pub fn all<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Clause> {
        self.clauses.iter().filter(move |clause| clause.tag == tag)
    }

    pub fn value(&self, tag: &str) -> Option<&str> {
        self.clauses.iter().find(|clause| clause.tag == tag).map(Clause::value)
    }

    pub fn id(&self) -> &str {
        self.value("id").unwrap_or_default()
    }
}

/// Gives `visit` each stanza of a `wanted` kind. Returns the numbers of the lines, in stanzas of
/// any kind, whose text has quotes that are not escaped.
pub fn each_stanza(
    mut text: impl BufRead,
    wanted: impl Fn(Kind) -> bool,
    mut visit: impl FnMut(Stanza) -> Result<(), Fault>,
) -> Result<Vec<u64>, Fault> {
    let mut with_inner_quotes = Vec::new();
    let mut finish = |stanza: Stanza, line| match stanza.kind {
        kind if !wanted(kind) => Ok(()),
        kind if kind == Kind::Header || !stanza.id().is_empty() => visit(stanza),
        _ => Err(Fault::Syntax(Position { line, column: 1 }, "this stanza has no `id`".into())),
    };
    let mut stanza = Stanza::new(Kind::Header, Vec::new());
    let mut heading_line = 1;
    let mut buffer = String::new();
    let mut start = 0;
    let mut line = 1;
    while text.read_line(&mut buffer)? > 0 {
        let content = buffer.strip_suffix('\n').unwrap_or(&buffer);
        let fault = |Expected(what, at)| {
            let column = content[..at].chars().count() as u64 + 1;
            Fault::Syntax(Position { line, column }, format!("expected {what}"))
        };
        match content.trim_ascii_start().chars().next() {
            None => {}
            Some('!') => {
                if let Some(above) =
                    stanza.clauses.last_mut().filter(|clause| clause.line + 1 == line)
                {
                    above.language = language_in(content).map(str::to_owned);
                }
            }
            Some('[') => {
                let unknown = || fault(Expected("`[Term]`, `[Typedef]` or `[Instance]`", 0));
                let kind = Kind::headed(content).ok_or_else(unknown)?;
                finish(stanza, heading_line)?;
                (stanza, heading_line) = (Stanza { kind, clauses: Vec::new(), start }, line);
            }
            Some(_) if wanted(stanza.kind) => {
                let clause = Clause::parse(content.trim_end_matches('\r'), stanza.kind.tags());
                let span = start..start + content.len();
                let clause = Clause { span, line, ..clause.map_err(fault)? };
                with_inner_quotes.extend(clause.has_inner_quotes.then_some(line));
                stanza.clauses.push(clause);
            }
            Some(_) if content.matches('"').count() > 2 => {
                let clause = Clause::parse(content.trim_end_matches('\r'), stanza.kind.tags());
                with_inner_quotes
                    .extend(clause.is_ok_and(|it| it.has_inner_quotes).then_some(line));
            }
            Some(_) => {}
        }
        (start, line) = (start + buffer.len(), line + 1);
        buffer.clear();
    }
    if stanza.kind != Kind::Header && wanted(stanza.kind) && stanza.clauses.is_empty() {
        let position = Position { line: heading_line, column: 1 };
        return Err(Fault::Truncated(position, "the file ends before this stanza's `id`".into()));
    }
    finish(stanza, heading_line)?;
    Ok(with_inner_quotes)
}

fn language_in(comment: &str) -> Option<&str> {
    let quoted = comment.trim_ascii().strip_prefix(LANGUAGE_MARK)?;
    quoted.strip_prefix('"')?.strip_suffix('"').filter(|tag| Literal::is_language_tag(tag))
}
