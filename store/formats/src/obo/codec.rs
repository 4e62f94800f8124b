//! The codec for OBO.

use std::ops::Range;

use roost_model::Progress;

use super::{
    patch::{comments, patch},
    read::{read, scan, starts_like_obo},
    write::Obo,
};
use crate::{
    Signature,
    base::Base,
    codec::{Codec, Needs, Opening, Scanned, Started},
    error::Fault,
    head::Head,
    input::Input,
    patch::{Job, Patched, Splices},
    sink::Sink,
};

pub(crate) struct Files;

impl Codec for Files {
    fn recognises(&self, head: &Head) -> bool {
        starts_like_obo(head.text)
    }

    fn scan(&self, input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
        scan(input, progress)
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
        Ok(Box::new(Obo::start(out, opening.preamble)))
    }

    fn comments(&self, text: &str) -> Vec<Range<usize>> {
        comments(text)
    }

    fn patch(&self, splices: &mut Splices, job: &Job) -> Patched {
        Ok(patch(splices, job.text, Some(Base::of_file(&job.input.home)), job.delta))
    }

    fn needs(&self) -> Needs {
        Needs { labels_of_references: true, ..Needs::default() }
    }
}
