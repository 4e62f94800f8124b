//! The codec for Manchester syntax.

use std::ops::Range;

use roost_model::{Constructor, Progress, Statement, prelude::*, syntax::manchester::is_heading};

use super::{
    patch::{patch, rename},
    read::{read, scan},
    write::Manchester,
};
use crate::{
    Signature,
    codec::{Codec, Needs, Opening, Scanned, Started},
    error::Fault,
    head::Head,
    input::Input,
    patch::{Job, Patched, Splices, comments},
    sink::Sink,
};

pub(crate) struct Files;

impl Codec for Files {
    fn recognises(&self, head: &Head) -> bool {
        let Some(rest) = head.after_word.strip_prefix(':') else { return false };
        // Look past the keyword: `ontology: name` starts an OBO file, and `PREFIX: <iri>` starts a
        // Turtle file.
        let starts_otherwise = match head.word.to_ascii_lowercase().as_str() {
            "prefix" => rest.split('<').next().is_some_and(|name| name.contains(':')),
            "ontology" => rest.trim_start().starts_with('<'),
            _ => false,
        };
        starts_otherwise || is_heading(&[head.word, ":"].concat())
    }

    fn scan(&self, input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
        Scanned::of(|sink| scan(input, progress, sink))
    }

    fn read(
        &self,
        input: &Input,
        signature: &Signature,
        progress: &Progress,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        read(input, signature, progress, sink)
    }

    fn start<'a>(&self, out: &mut String, opening: Opening<'_, 'a>) -> Started<'a> {
        Ok(Box::new(Manchester::start(out, opening.preamble, opening.kind_of)))
    }

    fn comments(&self, text: &str) -> Vec<Range<usize>> {
        comments::in_manchester(text)
    }

    fn renames_tokens(&self) -> bool {
        true
    }

    fn rename(&self, splices: &mut Splices, job: &Job) -> Patched {
        rename(splices, job)
    }

    fn patch(&self, splices: &mut Splices, job: &Job) -> Patched {
        patch(splices, job)
    }

    fn needs(&self) -> Needs {
        Needs { undeclared_entities: true, ..Needs::default() }
    }

    fn can_state_by_extension(&self, statement: &Statement) -> bool {
        statement.constructor.is_axiom()
            && statement.constructor != Constructor::DatalogRule
            && !statement.has_annotated_expression()
    }
}
