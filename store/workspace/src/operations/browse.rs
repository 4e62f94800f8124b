//! Counts, finds and shows the entities of an ontology.

use roost_model::{EntityKind, Iri};
use roost_present::{
    frame::frame,
    search::{Hit, Matched, search},
    section::Section,
    stats::{Stats, stats},
};
use roost_snapshot::{
    Result,
    text::{AnnotationRow, Row},
};
use serde::{Deserialize, Serialize};

use crate::context::{Context, Operation};

/// Counts the axioms and the entities of the ontology and its imports.
#[derive(Debug, Serialize, Deserialize)]
pub struct Count;

impl Operation for Count {
    type Output = Stats;

    fn run(&self, context: &mut Context) -> Result<Stats> {
        context.read(stats)
    }
}

/// Finds entities by id, IRI, label, synonym or definition, best first.
#[derive(Debug, Serialize, Deserialize)]
pub struct Search {
    pub text: String,
    pub limit: usize,
}

#[derive(Debug, Serialize)]
pub struct Found {
    pub iri: Iri,
    /// The label, or else the name by which the entity is shown.
    pub label: String,
    pub kinds: Vec<EntityKind>,
    pub matched: Matched,
    /// The text in which the words were found.
    pub text: String,
}

impl Operation for Search {
    type Output = Vec<Found>;

    fn run(&self, context: &mut Context) -> Result<Vec<Found>> {
        let hits = context.read(|snapshot| search(snapshot, &self.text, self.limit))?;
        let found = |Hit { entity, matched, text, .. }| Found {
            kinds: entity.kinds.iter().collect(),
            iri: entity.iri,
            label: entity.label.unwrap_or(entity.name),
            matched,
            text,
        };
        Ok(hits.into_iter().map(found).collect())
    }
}

/// Shows everything that the ontology and its imports state about one entity.
#[derive(Debug, Serialize, Deserialize)]
pub struct Show {
    pub entity: String,
}

#[derive(Debug, Serialize)]
pub struct Shown {
    pub iri: Iri,
    pub label: Option<String>,
    pub kinds: Vec<EntityKind>,
    pub sections: Vec<ShownSection>,
    #[serde(skip)]
    pub name: String,
}

#[derive(Debug, Serialize)]
pub struct ShownSection {
    pub title: &'static str,
    pub rows: Vec<ShownRow>,
}

#[derive(Debug, Serialize)]
pub struct ShownRow {
    pub text: String,
    /// The statement in functional syntax.
    pub axiom: String,
    /// The imported ontology or the mapped table that makes the statement.
    pub from: Option<String>,
    /// The annotations on the statement, each with how deeply it is nested.
    #[serde(skip)]
    pub annotations: Vec<(usize, String)>,
}

impl Operation for Show {
    type Output = Shown;

    fn run(&self, context: &mut Context) -> Result<Shown> {
        context.read(|snapshot| {
            let entity = snapshot.find_existing(&self.entity)?;
            let further_kinds = entity.kinds.iter().skip(1).map(Some);
            let mut sections = Vec::<Section>::new();
            for kind in [entity.kind()].into_iter().chain(further_kinds) {
                for section in frame(snapshot, &entity.iri, kind, usize::MAX)?.sections {
                    // The frames of a punned entity share their annotations and declarations.
                    if !section.rows.is_empty() && !sections.contains(&section) {
                        sections.push(section);
                    }
                }
            }
            let sections = sections.into_iter().map(|section| ShownSection {
                title: section.title,
                rows: section.rows.into_iter().map(shown_row).collect(),
            });
            Ok(Shown {
                kinds: entity.kinds.iter().collect(),
                iri: entity.iri,
                label: entity.label,
                name: entity.name,
                sections: sections.collect(),
            })
        })
    }
}

fn shown_row(row: Row) -> ShownRow {
    let mut annotations = Vec::new();
    flatten_annotations(&row.notes, 0, &mut annotations);
    ShownRow {
        text: row.annotation.as_ref().map_or_else(|| row.text(), annotation_text),
        axiom: row.stated.statement.to_string(),
        from: row.origin.or(row.table),
        annotations,
    }
}

fn flatten_annotations(
    annotations: &[AnnotationRow],
    depth: usize,
    lines: &mut Vec<(usize, String)>,
) {
    for annotation in annotations {
        lines.push((depth, annotation_text(annotation)));
        flatten_annotations(&annotation.notes, depth + 1, lines);
    }
}

fn annotation_text(AnnotationRow { property, value, qualifier, .. }: &AnnotationRow) -> String {
    let qualifier = qualifier.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
    format!("{}: {}{qualifier}", property.text, value.text)
}
