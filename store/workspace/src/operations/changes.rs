//! The changes of an edit or of a comparison, as part of a result.

use roost_model::{Action, Iri};
use roost_snapshot::review::{Review, ReviewGroup};
use serde::{Serialize, Serializer};

/// Changes in words, grouped by entity.
#[derive(Debug, Clone)]
pub struct Changes(pub Review);

#[derive(Serialize)]
struct Totals<'a> {
    added: usize,
    removed: usize,
    entities: Vec<ChangedEntity<'a>>,
}

#[derive(Serialize)]
struct ChangedEntity<'a> {
    iri: Option<&'a Iri>,
    label: Option<&'a str>,
    changes: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    action: Action,
    text: String,
    axiom: String,
}

impl Serialize for Changes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Review { added, removed, groups, .. } = &self.0;
        let entities = groups.iter().map(changed_entity).collect();
        Totals { added: *added, removed: *removed, entities }.serialize(serializer)
    }
}

fn changed_entity(group: &ReviewGroup) -> ChangedEntity<'_> {
    let entity = group.entity.as_ref();
    let lines = group.lines.iter().map(|line| Line {
        action: line.action,
        text: line.text(),
        axiom: line.statement.to_string(),
    });
    ChangedEntity {
        iri: entity.map(|entity| &entity.iri),
        label: entity.and_then(|entity| entity.label.as_deref()),
        changes: lines.collect(),
    }
}
