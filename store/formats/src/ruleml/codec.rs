//! The codec for both versions of RuleML.

use roost_model::{Progress, Statement, vocab::rdfs};

use super::{
    patch::patch,
    read::{RuleBase, read},
    write::RuleMl,
};
use crate::{
    Format, Header, Signature,
    codec::{Codec, Family, Opening, Scanned, Started},
    error::Fault,
    head::Head,
    input::Input,
    patch::{Job, Patched, Splices},
    sink::Sink,
};

pub(crate) struct Files(pub Format);

impl Codec for Files {
    fn family(&self) -> Family {
        Family::Rules
    }

    fn is_xml(&self) -> bool {
        true
    }

    fn recognises(&self, head: &Head) -> bool {
        match self.0 {
            Format::RuleMl08 => head.root == Some("rulebase"),
            _ => matches!(head.root, Some("ruleml" | "assert")),
        }
    }

    fn scan(&self, input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
        let rules = RuleBase::of(input, progress)?;
        let mut header = Header { warnings: rules.warnings(input)?, ..Header::default() };
        rules.header().iter().for_each(|it| header.learn(it));
        Ok(header.into())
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
        Ok(Box::new(RuleMl::start(out, opening.preamble, self.0)?))
    }

    fn patch(&self, splices: &mut Splices, job: &Job) -> Patched {
        patch(splices, job, self.0)
    }

    /// A label is written only as the text of a name, so a file lacks the label of an unused IRI.
    fn may_leave_out(&self, statement: &Statement) -> bool {
        statement.as_annotation().is_some_and(|(property, ..)| property == rdfs::LABEL)
    }

    fn lost_in_rewrite(&self) -> Option<&'static str> {
        Some("any clause beyond Datalog")
    }
}
