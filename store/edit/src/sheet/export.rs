//! Writes terms as CSV or TSV.

use std::{collections::BTreeSet, io::Write, path::Path};

use foldhash::{HashMap, HashSet};
use roost_db::IriId;
use roost_formats::SheetWriter;
use roost_model::{EntityKind, Hierarchy, Iri, Kinds, Progress, Term, prelude::*, vocab};
use roost_snapshot::{Entity, Result, Snapshot, entity::obo_id, error::write_failed};
use roost_sync::replacement::Replacement;

use super::{
    cell::{cell_text, joined},
    column::{Column, cell, column},
};
use crate::{input::typeable_name, refactor};

/// How many terms are loaded at a time.
const BATCH: usize = 1024;

/// Which terms and columns a table has.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableOptions {
    /// The names of the columns, as [`check_column`](super::check_column) describes them.
    pub columns: Vec<String>,
    pub kind: EntityKind,
    /// If set, the table has only this entity and the entities below it.
    pub root: Option<Iri>,
    pub has_tabs: bool,
}

impl Default for TableOptions {
    fn default() -> Self {
        let columns = ["iri", "label", "parent", "definition"].map(str::to_owned).to_vec();
        Self { columns, kind: EntityKind::Class, root: None, has_tabs: false }
    }
}

/// Writes a table to a file, and returns the number of terms. An existing file is replaced only
/// once the new one is complete.
pub fn export_table(
    snapshot: &Snapshot,
    path: &Path,
    options: &TableOptions,
    progress: &Progress,
) -> Result<usize> {
    refactor::check_destination(snapshot, path)?;
    let replacement = Replacement::unless_ontology(path)?;
    let count = replacement.write(roost_formats::is_named_gzip(path), |out| {
        write_table(snapshot, out, options, usize::MAX, progress)
    })?;
    replacement.commit().map(|()| count)
}

/// Writes a row for each of the first `limit` terms, sorted by IRI. Returns the number of terms.
pub fn write_table(
    snapshot: &Snapshot,
    out: impl Write,
    options: &TableOptions,
    limit: usize,
    progress: &Progress,
) -> Result<usize> {
    let columns =
        options.columns.iter().map(|name| column(snapshot, name)).collect::<Result<Vec<_>>>()?;
    let failed = |error| write_failed("the table", error);
    let mut writer = SheetWriter::new(out, if options.has_tabs { b'\t' } else { b',' });
    writer.row(options.columns.iter().cloned()).map_err(failed)?;
    let mut terms = snapshot.database.iris(&terms(snapshot, options)?)?;
    terms.retain(|(_, iri)| !vocab::is_reserved(iri));
    terms.sort_unstable_by(|a, b| a.1.cmp(&b.1));
    terms.truncate(limit);
    progress.begin("Writing", terms.len() as u64);
    let mut names = HashMap::<Iri, String>::default();
    for terms in terms.chunks(BATCH) {
        let ids: Vec<_> = terms.iter().map(|(id, _)| *id).collect();
        let mut about = HashMap::<_, Vec<_>>::default();
        for stated in
            snapshot.database.statements(&snapshot.database.about_each(&ids, &snapshot.scope)?)?
        {
            if let Some(subject) = stated.statement.named_subject().cloned() {
                about.entry(subject).or_default().push(stated.statement);
            }
        }
        for entity in snapshot.entities(&ids)? {
            let own = about.remove(&entity.iri).unwrap_or_default();
            let mut text = |column: &Column, value: &Term| match (column, value) {
                (Column::Parent | Column::Relation(_), Term::Iri(iri)) => match names.get(iri) {
                    Some(name) => Ok(name.clone()),
                    None => typeable_name(snapshot, iri, Kinds::NONE)
                        .inspect(|name| _ = names.insert(iri.clone(), name.clone())),
                },
                _ => Ok(cell_text(value)),
            };
            let cells = columns.iter().map(|column| match column {
                Column::Iri => Ok(entity.iri.to_string()),
                Column::Id => plain_id(snapshot, &entity),
                _ => {
                    let values = cell(snapshot, column, (&entity.iri, options.kind), &own)
                        .into_iter()
                        .map(|(_, value)| text(column, value));
                    let values = values.collect::<Result<BTreeSet<_>>>()?;
                    Ok(joined(&Vec::from_iter(values)))
                }
            });
            writer.row(cells.collect::<Result<Vec<_>>>()?).map_err(failed)?;
        }
        progress.advance(terms.len() as u64)?;
    }
    writer.finish().map_err(failed).map(|()| terms.len())
}

/// Returns an id that [`Snapshot::expand_iri`] resolves to the entity.
fn plain_id(snapshot: &Snapshot, entity: &Entity) -> Result<String> {
    let prefixed = obo_id(&entity.iri).or(snapshot.prefixes()?.abbreviate(&entity.iri));
    Ok(prefixed.unwrap_or_else(|| entity.iri.to_string()))
}

fn terms(snapshot: &Snapshot, options: &TableOptions) -> Result<Vec<IriId>> {
    let Some((root, hierarchy)) = options.root.as_ref().zip(Hierarchy::of(options.kind)) else {
        return Ok(snapshot.database.entities(options.kind.into(), &snapshot.scope[..1])?);
    };
    let mut pending = Vec::from_iter(snapshot.database.iri_id(root)?);
    let mut seen = HashSet::default();
    while let Some(parent) = pending.pop() {
        if seen.insert(parent) {
            pending.extend(snapshot.database.children(hierarchy, parent, &snapshot.scope)?);
        }
    }
    Ok(seen.into_iter().collect())
}
