//! Writes edits into a file's own text, so that everything else in the file stays as it is.
//!
//! A patch has up to three steps. The first respells names where entities have been renamed or
//! prefixes have changed, and touches nothing but those tokens. The second removes, edits and adds
//! statements. In the third, a format can put right what depends on the whole new text.

mod anchors;
pub(crate) mod comments;
mod delta;
mod leaves;
mod lines;
mod list;
mod names;
mod outline;
mod remainder;
mod renames;
mod replacements;
mod source;
mod splices;
mod statements;
pub(crate) mod tokens;
pub(crate) mod xml_root;

use std::path::Path;

use foldhash::HashMap;
use roost_model::{Iri, Literal, Progress, Statement, Term};

use self::source::Source;
pub(crate) use self::{
    anchors::{Anchors, BlockOutline},
    lines::{indentation, line_before, line_end, starts_line},
    list::{Fate, List},
    names::{NameStyle, PrefixChanges, moved_namespace},
    outline::{Outline, Piece},
    renames::Renames,
    replacements::{Replacement, Replacements, TokenEdit},
    splices::Splices,
    statements::{StatementList, StatementSyntax},
};
pub use self::{
    comments::count_comments,
    delta::{Delta, Subject},
    remainder::{ReadBack, Remainder},
};
use crate::{Format, ReadError, Signature, error::Fault, input::Input};

/// Why edits cannot be written into the text that is there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unpatchable(pub(crate) &'static str);

pub(crate) const NOT_FOUND: Unpatchable = Unpatchable("an axiom was not found in the file's text");
pub(crate) const UNWRITABLE: Unpatchable = Unpatchable("XML cannot hold something that was added");

/// A file that is being patched.
pub(crate) struct Job<'a> {
    pub input: &'a Input,
    pub text: &'a str,
    pub is_from_owl_api: bool,
    pub signature: &'a Signature,
    pub delta: &'a Delta,
    /// The statements in which the first step has changed a name. A sorted file may now have them
    /// in the wrong place.
    pub renamed: &'a [Statement],
    pub progress: &'a Progress,
}

/// The outer error means that the file cannot be read. The inner one means that it cannot be
/// patched.
pub(crate) type Patched<T = ()> = Result<Result<T, Unpatchable>, Fault>;

/// Returns the bytes of the file at `path` with `delta` written into them, and all comments kept
/// but those of deleted statements. The caller must verify the statements. Relative IRIs start from
/// `home`. `signature` has the kinds of the ontology's properties and datatypes.
pub fn patch(
    path: &Path,
    home: &Path,
    format: Format,
    signature: &Signature,
    delta: &Delta,
    progress: &Progress,
) -> Result<Result<Vec<u8>, Unpatchable>, ReadError> {
    let patched = || -> Patched<Vec<u8>> {
        let codec = format.codec();
        let mut input = Input::open(path)?;
        input.home = home.to_owned();
        let mut source = Source::read(&input)?;
        let mut delta = with_tags_as_in(source.text(), delta);
        let is_from_owl_api = codec.is_from_owl_api(source.text());
        if is_from_owl_api {
            delta.declare_new_entities();
        }
        let mut renamed = Vec::new();
        // The steps replace what a job borrows, so each step gets a new job.
        macro_rules! job {
            () => {
                &Job {
                    input: &input,
                    text: source.text(),
                    is_from_owl_api,
                    signature,
                    delta: &delta,
                    renamed: &renamed,
                    progress,
                }
            };
        }
        let final_step = codec.final_step(job!())?;
        if codec.renames_tokens() && delta.changes_names() {
            progress.begin("Respelling the names", input.size);
            source = match step(&source, format, |splices| {
                rename_headings(splices, delta.renames());
                codec.rename(splices, job!())
            })? {
                Ok(source) => source,
                Err(cause) => return Ok(Err(cause)),
            };
            input = input.with_text(source.text())?;
            (delta, renamed) = delta.after_renaming();
        }
        progress.begin("Finding the places", input.size);
        let mut patched = step(&source, format, |splices| codec.patch(splices, job!()))?;
        if let Some(final_step) = final_step
            && let Ok(edited) = patched
        {
            source = edited;
            input = input.with_text(source.text())?;
            patched = step(&source, format, |splices| final_step(splices, job!()))?;
        }
        Ok(patched.and_then(|source| source.into_bytes(format)))
    };
    patched().map_err(|fault| fault.in_file(home))
}

/// Returns the text with the splices of `edit` made, if no comment is lost by that.
fn step(
    source: &Source,
    format: Format,
    edit: impl FnOnce(&mut Splices) -> Patched,
) -> Patched<Source> {
    let mut splices = Splices::with_comments(source.text(), format.codec().comments(source.text()));
    Ok(edit(&mut splices)?.and_then(|()| {
        let expected = splices.kept_comments();
        let edited = source.spliced(splices.finish()?, format);
        comments::verify(&expected, edited.text(), format).map(|()| edited)
    }))
}

/// Renames the headings. A comment that is nothing but an IRI is the heading of that entity.
fn rename_headings(splices: &mut Splices, renames: &Renames) {
    let text = splices.text();
    for comment in splices.comments_in(0..text.len()).to_vec() {
        let old = comments::content(&text[comment.clone()]);
        if let Some(new) = renames.get(&*old) {
            let heading = comments::with_content(&text[comment.clone()], new);
            splices.overwrite(comment, heading);
        }
    }
}

/// Returns the delta with its language tags spelled as in the file. Reading RDF turns `en-GB` into
/// `en-gb`.
fn with_tags_as_in(text: &str, delta: &Delta) -> Delta {
    let mut spellings = HashMap::default();
    for statement in &delta.added {
        statement.each_literal(&mut |literal| {
            if let Some(tag) = literal.language()
                && let Some((language, region)) = tag.rsplit_once('-')
            {
                let usual = || format!("{language}-{}", region.to_uppercase());
                spellings
                    .entry(tag)
                    .or_insert_with(|| Some(usual()).filter(|it| text.contains(it)));
            }
        });
    }
    let respelled = |term: Term| {
        let usual =
            term.as_literal().and_then(|literal| spellings.get(literal.language()?)?.clone());
        match (term, usual) {
            (Term::Literal(literal), Some(tag)) => Literal::tagged(literal.lexical, tag).into(),
            (term, _) => term,
        }
    };
    let mut result = delta.clone();
    result.added = delta.added.iter().map(|statement| statement.map_terms(&respelled)).collect();
    result
}

/// Returns the first named subject of a statement, which is the entity that it is filed under.
pub(crate) fn first_subject(statement: &Statement) -> Option<&Iri> {
    statement.subjects().iter().find_map(Term::as_iri)
}
