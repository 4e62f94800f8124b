//! Entities that stand under each other.

use roost_model::Hierarchy;
use roost_snapshot::Result;

use super::Inspector;
use crate::{
    fault::{Fault, Faults},
    survey::Survey,
};

const NAMES_SHOWN: usize = 10;

#[derive(Default)]
pub struct Cycles;

impl Inspector for Cycles {
    fn finish(&mut self, Survey { snapshot, .. }: &Survey, faults: &mut Faults) -> Result<()> {
        for hierarchy in Hierarchy::ALL {
            for cycle in snapshot.database.cycles(hierarchy, &snapshot.scope)? {
                let mut members = snapshot.entities(&cycle)?;
                if members.iter().all(|it| it.is_imported) {
                    continue;
                }
                members.sort_by(|a, b| a.iri.cmp(&b.iri));
                let names = Vec::from_iter(members.iter().take(NAMES_SHOWN).map(|it| &*it.name));
                faults.note(|| Fault {
                    subject: members.first().map(|it| it.iri.clone()),
                    cause: format!("these stand under each other: {}", names.join(", ")),
                    statement: None,
                });
            }
        }
        Ok(())
    }
}
