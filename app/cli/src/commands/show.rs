use std::io::{self, Write};

use roost_present::frame::{Frame, frame};
use roost_snapshot::text::{AnnotationRow, Row};
use serde_json::{Value, json};

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    source::{Languages, Source},
};

/// Show what an ontology and its imports say about one entity
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost show pizza.roost Margherita\n  roost show go.roost GO:0008150"
)]
pub struct Show {
    #[command(flatten)]
    source: Source,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    entity: String,

    #[command(flatten)]
    languages: Languages,

    /// Print JSON, with each axiom in functional syntax too
    #[arg(long)]
    json: bool,
}

impl Show {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let mut frames: Vec<Frame> = self.source.read(&self.languages.naming(), |snapshot| {
            let entity = snapshot.find_existing(&self.entity)?;
            let kinds = [entity.kind()].into_iter().chain(entity.kinds.iter().skip(1).map(Some));
            kinds.map(|kind| frame(snapshot, &entity.iri, kind, usize::MAX)).collect()
        })?;
        // The frames of a punned entity share their annotations and declarations.
        let mut first = frames.remove(0);
        for section in frames.into_iter().flat_map(|frame| frame.sections) {
            if !first.sections.contains(&section) {
                first.sections.push(section);
            }
        }
        first.sections.retain(|section| !section.rows.is_empty());
        if self.json { print_json(out, &as_json(&first)) } else { print(out, &first) }?;
        Ok(Answer::Yes)
    }
}

fn print(out: &mut dyn Write, Frame { entity, sections, .. }: &Frame) -> io::Result<()> {
    let kinds: Vec<_> = entity.kinds.iter().map(|kind| kind.noun()).collect();
    let kinds = if kinds.is_empty() { "resource".to_owned() } else { kinds.join(", ") };
    writeln!(out, "{} ({kinds})\n{}", entity.name, entity.iri)?;
    for section in sections {
        writeln!(out, "\n{}", section.title)?;
        for row in &section.rows {
            let origin = row
                .origin
                .as_ref()
                .or(row.table.as_ref())
                .map(|name| format!("  [from {name}]"))
                .unwrap_or_default();
            writeln!(out, "  {}{origin}", text(row).replace('\n', "\n    "))?;
            print_notes(out, &row.notes, 2)?;
        }
    }
    Ok(())
}

fn print_notes(out: &mut dyn Write, notes: &[AnnotationRow], depth: usize) -> io::Result<()> {
    notes.iter().try_for_each(|note| {
        writeln!(out, "{}@ {}", "  ".repeat(depth), annotation(note))?;
        print_notes(out, &note.notes, depth + 1)
    })
}

fn text(row: &Row) -> String {
    row.annotation.as_ref().map_or_else(|| row.text(), annotation)
}

fn annotation(AnnotationRow { property, value, qualifier, .. }: &AnnotationRow) -> String {
    let qualifier = qualifier.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
    format!("{}: {}{qualifier}", property.text, value.text)
}

fn as_json(Frame { entity, sections, .. }: &Frame) -> Value {
    let row = |row: &Row| json!({ "text": text(row), "axiom": row.stated.statement.to_string(), "from": row.origin.as_ref().or(row.table.as_ref()) });
    let sections = sections.iter().map(
        |it| json!({ "title": it.title, "rows": it.rows.iter().map(row).collect::<Vec<_>>() }),
    );
    json!({
        "iri": entity.iri,
        "label": entity.label,
        "kinds": entity.kinds.iter().collect::<Vec<_>>(),
        "sections": sections.collect::<Vec<_>>(),
    })
}
