//! The codec for functional syntax.

use std::ops::Range;

use roost_model::Progress;

use super::{Functional, layout::has_sections, patch::patch, read, rename::rename};
use crate::{
    Signature,
    codec::{Codec, Needs, Opening, Started},
    error::Fault,
    head::Head,
    input::Input,
    patch::{Job, Patched, Splices, comments},
    sink::Sink,
};

pub(crate) struct Files;

impl Codec for Files {
    fn recognises(&self, head: &Head) -> bool {
        matches!(head.word, "Prefix" | "Ontology")
            && matches!(head.after_word.trim_start().chars().next(), None | Some('('))
    }

    fn read(
        &self,
        input: &Input,
        _: &Signature,
        progress: &Progress,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        read(input, progress, sink)
    }

    fn start<'a>(&self, out: &mut String, opening: Opening<'_, 'a>) -> Started<'a> {
        Ok(Box::new(Functional::start(out, opening.preamble)))
    }

    fn comments(&self, text: &str) -> Vec<Range<usize>> {
        comments::in_functional(text)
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

    fn is_from_owl_api(&self, text: &str) -> bool {
        has_sections(text)
    }

    fn needs(&self) -> Needs {
        Needs { undeclared_entities: true, ..Needs::default() }
    }
}
