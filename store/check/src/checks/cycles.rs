//! Finds cycles in the hierarchies.

use roost_model::Hierarchy;
use roost_snapshot::Result;

use crate::{
    finding::{Collector, Finding},
    inspector::{Context, Inspector},
};

const NAMES_SHOWN: usize = 10;

#[derive(Default)]
pub struct Cycles;

impl Inspector for Cycles {
    fn finish(
        &mut self,
        Context { snapshot, .. }: &Context,
        findings: &mut Collector,
    ) -> Result<()> {
        for hierarchy in Hierarchy::ALL {
            for cycle in snapshot.database.cycles(hierarchy, &snapshot.scope)? {
                let mut members = snapshot.entities(&cycle)?;
                if members.iter().all(|member| member.is_imported) {
                    continue;
                }
                members.sort_by(|a, b| a.iri.cmp(&b.iri));
                let names =
                    Vec::from_iter(members.iter().take(NAMES_SHOWN).map(|member| &*member.name));
                findings.add(|| Finding {
                    subject: members.first().map(|member| member.iri.clone()),
                    cause: format!("these form a cycle: {}", names.join(", ")),
                    statement: None,
                });
            }
        }
        Ok(())
    }
}
