//! Finds the entity that a blank node belongs to, so that a change inside the node is shown under
//! it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use foldhash::{HashMap, HashSet};
use roost_db::Change;
use roost_model::{BlankNode, Iri, Statement, prelude::*};

use crate::{error::Result, snapshot::Snapshot};

/// Which blank nodes the statements about each entity and each blank node mention.
#[derive(Default)]
struct Links {
    of_entities: BTreeSet<(Iri, BlankNode)>,
    of_nodes: BTreeMap<BlankNode, BTreeSet<BlankNode>>,
    parents: HashMap<BlankNode, Vec<BlankNode>>,
}

impl Links {
    fn record(&mut self, statement: &Statement) {
        let entity = statement.named_subject();
        let parent = statement.blank_subject();
        for node in statement.blank_nodes().into_iter().filter(|node| Some(*node) != parent) {
            self.of_entities.extend(entity.map(|entity| (entity.clone(), node.clone())));
            if let Some(parent) = parent
                && self.of_nodes.entry(parent.clone()).or_default().insert(node.clone())
            {
                self.parents.entry(node.clone()).or_default().push(parent.clone());
            }
        }
    }

    fn owners(mut self) -> HashMap<BlankNode, Iri> {
        let mut owners = HashMap::default();
        let mut queue = VecDeque::from_iter(self.of_entities);
        while let Some((entity, node)) = queue.pop_front() {
            let below = self.of_nodes.remove(&node).into_iter().flatten();
            queue.extend(below.map(|child| (entity.clone(), child)));
            owners.entry(node).or_insert(entity);
        }
        owners
    }
}

/// Returns the nearest entity above each blank node that `changes` are about, if there is one.
pub(super) fn blank_owners(
    snapshot: &Snapshot,
    changes: &[Change],
) -> Result<HashMap<BlankNode, Iri>> {
    let subjects = changes.iter().filter_map(|change| change.statement.blank_subject());
    let mut seen = HashSet::from_iter(subjects.cloned());
    if seen.is_empty() {
        return Ok(HashMap::default());
    }
    let ontologies =
        Vec::from_iter(BTreeSet::from_iter(changes.iter().map(|change| change.ontology)));
    let mut links = Links::default();
    changes.iter().for_each(|change| links.record(&change.statement));
    let mut level = Vec::from_iter(seen.iter().cloned());
    while !level.is_empty() {
        let ids = snapshot.database.mentioning_blank_nodes(&level, &ontologies)?;
        snapshot
            .database
            .statements(&ids)?
            .iter()
            .for_each(|stated| links.record(&stated.statement));
        let parents = level.iter().filter_map(|node| links.parents.get(node)).flatten();
        level = parents.filter(|parent| seen.insert(BlankNode::clone(parent))).cloned().collect();
    }
    Ok(links.owners())
}
