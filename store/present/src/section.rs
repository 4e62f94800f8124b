//! A titled list of rows on the page of an entity or an ontology.

use roost_db::{Stated, StatementId};
use roost_edit::annotation::AnnotationSite;
use roost_infer::mapped_rows::Mapped;
use roost_model::{
    Literal, Term,
    vocab::{DEFINITIONS, LABELS, POINTERS, SYNONYMS},
};
use roost_snapshot::{
    Result, Snapshot,
    entity::language_rank,
    text::{Field, Row, RowBuilder},
};

/// At least this many rows are loaded and sorted before a section is cut to its limit.
pub(crate) const SORTED_ROWS: usize = 500;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Section {
    pub title: &'static str,
    pub kind: SectionKind,
    pub rows: Vec<Row>,
    /// The number of rows beyond the limit.
    pub hidden: usize,
    /// The rows that are inferred, but not asserted.
    pub inferred: Vec<Row>,
}

/// The kind of a section's rows, which decides how they are edited.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SectionKind {
    /// Annotations. A new annotation goes to this site.
    Annotations(AnnotationSite),
    /// Rows of text in the syntax of this field.
    Text(Field),
}

impl Section {
    pub(crate) fn new(title: &'static str, kind: SectionKind) -> Self {
        Self { title, kind, rows: Vec::new(), hidden: 0, inferred: Vec::new() }
    }

    pub(crate) fn push(&mut self, stated: Stated, row_builder: &RowBuilder) {
        self.rows.push(self.row(stated, row_builder));
    }

    pub(crate) fn push_mapped(&mut self, (stated, table): Mapped, row_builder: &RowBuilder) {
        self.rows.push(Row { table: Some(table.to_string()), ..self.row(stated, row_builder) });
    }

    /// Adds an inferred row in sorted order,
    /// unless the section has the same statement as an asserted row.
    pub(crate) fn push_inferred(&mut self, stated: Stated, row_builder: &RowBuilder) {
        let is_same =
            |row: &Row| row.stated.statement.bare().fingerprint() == stated.statement.fingerprint();
        if !self.rows.iter().any(is_same) {
            let row = self.row(stated, row_builder);
            self.inferred
                .insert(self.inferred.partition_point(|other| other.text() < row.text()), row);
        }
    }

    fn row(&self, stated: Stated, row_builder: &RowBuilder) -> Row {
        let field = match &self.kind {
            SectionKind::Text(field) => field,
            SectionKind::Annotations(_) => &Field::Statement,
        };
        row_builder.row(field, stated)
    }

    /// Sorts the rows. Annotations start with labels, replacements, definitions and synonyms. Names
    /// come before complex expressions.
    pub(crate) fn sort(&mut self, snapshot: &Snapshot) {
        let is_of_annotations = matches!(self.kind, SectionKind::Annotations(_));
        self.rows.sort_by_cached_key(|row| {
            let annotation =
                row.annotation.as_ref().filter(|_| is_of_annotations).map(|annotation| {
                    let args = &row.stated.statement.args;
                    let mut leading =
                        LABELS.iter().chain(&POINTERS).chain(&DEFINITIONS).chain(&SYNONYMS);
                    let language =
                        args.last().and_then(Term::as_literal).and_then(Literal::language);
                    let rank =
                        leading.position(|property| args[0].is_iri(property)).unwrap_or(usize::MAX);
                    (
                        rank,
                        annotation.property.text.to_lowercase(),
                        language_rank(snapshot.naming, language),
                    )
                });
            (annotation, row.spans.len() > 1, row.text().trim_start_matches('\'').to_lowercase())
        });
    }

    pub(crate) fn truncate(&mut self, limit: usize) {
        self.hidden += self.rows.len().saturating_sub(limit);
        self.rows.truncate(limit);
    }
}

/// Returns a sorted section with at most `limit` of the statements `ids`.
pub(crate) fn section(
    snapshot: &Snapshot,
    title: &'static str,
    kind: SectionKind,
    ids: &[StatementId],
    limit: usize,
) -> Result<Section> {
    let (loaded, rest) = ids.split_at(ids.len().min(limit.max(SORTED_ROWS)));
    let statements = snapshot.database.statements(loaded)?;
    let row_builder = RowBuilder::new(snapshot, &statements)?;
    let mut section = Section { hidden: rest.len(), ..Section::new(title, kind) };
    statements.into_iter().for_each(|stated| section.push(stated, &row_builder));
    section.sort(snapshot);
    section.truncate(limit);
    Ok(section)
}
