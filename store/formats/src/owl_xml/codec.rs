//! The codec for OWL/XML.

use roost_model::Progress;

use super::{patch::patch, read::read, rename::rename, write::OwlXml};
use crate::{
    Signature,
    codec::{Codec, Needs, Opening, Started},
    error::Fault,
    head::Head,
    input::Input,
    patch::{Job, Patched, Splices},
    sink::Sink,
    xml,
};

pub(crate) struct Files;

impl Codec for Files {
    fn is_xml(&self) -> bool {
        true
    }

    fn recognises(&self, head: &Head) -> bool {
        head.root == Some("ontology") && !xml::root_is_rdf_node(head.text)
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
        Ok(Box::new(OwlXml::start(out, opening.preamble)?))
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
}
