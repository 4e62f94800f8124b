//! Writing edits into a file's own text, so that everything else in it stays as it is.

pub(crate) mod comments;
mod delta;
mod leaves;
mod lines;
mod list;
mod outline;
mod remainder;
mod renames;
mod source;
mod splices;
mod statements;

use std::{ops::Range, path::Path};

pub use comments::count_comments;
pub use delta::{Delta, Subject};
pub(crate) use lines::{indentation, line_end, starts_line};
pub(crate) use list::{Fate, List};
pub(crate) use outline::Outline;
pub use remainder::Remainder;
use roost_model::{Cancelled, Literal, Progress, Statement, Term};
pub(crate) use splices::Splices;
pub(crate) use statements::StatementList;

use self::source::Source;
use crate::{Format, ReadError, Signature, error::Fault, input::Input};

/// Why edits cannot be written into the text that is there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unpatchable(pub(crate) &'static str);

pub(crate) const NOT_FOUND: Unpatchable = Unpatchable("an axiom was not found in the file's text");

/// Where a statement is in a text.
#[derive(Debug, Clone, Default)]
pub(crate) struct Place {
    pub span: Range<usize>,
    /// In Manchester syntax, the keyword of the clause that it is in.
    pub heading: Option<Range<usize>>,
}

pub(crate) type PlacedSink<'a> = dyn FnMut(Statement, Place) -> Result<(), Cancelled> + 'a;

/// A file that is being patched.
pub(crate) struct Job<'a> {
    pub input: &'a Input,
    pub text: &'a str,
    pub signature: &'a Signature,
    pub delta: &'a Delta,
    pub progress: &'a Progress,
}

/// The outer error is one of reading the file.
pub(crate) type Patched = Result<Result<(), Unpatchable>, Fault>;

/// The bytes of the file at `path` with `delta` written into them. The caller must verify them.
/// `signature` has the kinds of the ontology's properties and datatypes.
pub fn patch(
    path: &Path,
    home: &Path,
    format: Format,
    signature: &Signature,
    delta: &Delta,
    progress: &Progress,
) -> Result<Result<Vec<u8>, Unpatchable>, ReadError> {
    let patched = || {
        let mut input = Input::open(path)?;
        input.home = home.to_owned();
        let source = Source::read(&input)?;
        let delta = &with_tags_as_in(source.text(), delta);
        progress.begin("Finding the places", input.size);
        let job = Job { input: &input, text: source.text(), signature, delta, progress };
        let mut splices = Splices::new(job.text);
        let done = format.codec().patch(&mut splices, &job)?;
        Ok(done.and_then(|()| source.spliced(splices.finish()?, format)))
    };
    patched().map_err(|fault: Fault| fault.in_file(home))
}

/// Reading RDF turns `en-GB` into `en-gb`. New text spells it as the file does.
fn with_tags_as_in(text: &str, delta: &Delta) -> Delta {
    let respelled = |term: Term| {
        let parts = term.as_literal().and_then(|it| Some((it, it.language()?.rsplit_once('-')?)));
        let usual = parts
            .map(|(it, (language, region))| (it, format!("{language}-{}", region.to_uppercase())));
        match usual.filter(|(_, tag)| text.contains(tag)) {
            Some((literal, tag)) => Literal::tagged(literal.lexical.clone(), tag).into(),
            None => term,
        }
    };
    let added = delta.added.iter().map(|statement| statement.map_terms(&respelled));
    let mut delta = delta.clone();
    delta.added = added.collect();
    delta
}
