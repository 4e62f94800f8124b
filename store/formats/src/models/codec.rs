//! The codec for the modelling languages: Ecore, UML and XML Schema.

use roost_model::{Progress, Statement};

use super::{Model, detect, loss, patch, read};
use crate::{
    Format, Signature,
    codec::{Codec, Family, Needs, Opening, Scanned, Started},
    error::Fault,
    head::Head,
    input::Input,
    patch::{Delta, Job, Patched, ReadBack, Remainder, Splices},
    sink::Sink,
};

pub(crate) struct Files(pub Format);

impl Codec for Files {
    fn family(&self) -> Family {
        Family::Model
    }

    fn is_xml(&self) -> bool {
        true
    }

    fn recognises(&self, head: &Head) -> bool {
        head.root.and_then(|root| detect(root, head.text)) == Some(self.0)
    }

    fn scan(&self, input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
        Ok(read(self.0, input, progress)?.0.into())
    }

    fn read(
        &self,
        input: &Input,
        _: &Signature,
        progress: &Progress,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        Ok(read(self.0, input, progress)?.1.into_iter().try_for_each(sink)?)
    }

    fn start<'a>(&self, _: &mut String, opening: Opening<'_, 'a>) -> Started<'a> {
        Ok(Box::new(Model::start(self.0, opening.preamble)))
    }

    fn patch(&self, splices: &mut Splices, job: &Job) -> Patched {
        patch(splices, job, self.0)
    }

    /// A model has no relative IRIs, and must find the files beside it.
    fn needs(&self) -> Needs {
        Needs { all_statements: true, present_path: true, ..Needs::default() }
    }

    /// Only the whole model tells which statements it can hold.
    fn verifies_its_patches(&self) -> bool {
        true
    }

    fn remainder(&self, format: Format, read_back: ReadBack) -> Remainder {
        loss::remainder(format, read_back.difference, read_back.stored)
    }

    /// A model derives, for example, the range of a feature from its opposite.
    fn derived<'r>(&self, remainder: &'r Remainder) -> &'r [Statement] {
        &remainder.differing.removed
    }

    fn take_rewordings(&self, implied: &mut Delta) -> Delta {
        loss::take_rewordings(implied)
    }
}
