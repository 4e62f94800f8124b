//! Creates and updates terms from the rows of a sheet.

use foldhash::HashMap;
use roost_db::composed;
use roost_formats::Sheet;
use roost_model::{EntityKind, Iri, prelude::*};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use super::{
    cell::split,
    column::{Column, column},
};
use crate::{
    batch::Batch,
    create::{EntityCreator, NewEntity},
    input::{is_bad_input, none_if_bad_input},
    mint::Minting,
};

/// How a sheet is to be read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SheetImport {
    /// For each column of the sheet, a name as [`check_column`](super::check_column) describes it.
    /// A column with an empty name is skipped.
    pub columns: Vec<String>,
    /// The kind of entity that the rows describe.
    pub kind: EntityKind,
    pub minting: Minting,
}

/// An error in one row of a sheet.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct SheetProblem {
    pub row: usize,
    pub cause: String,
}

/// What importing a sheet would do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SheetPlan {
    /// The edit to apply, or `None` if there are problems.
    pub edit: Option<Edit>,
    pub problems: Vec<SheetProblem>,
    /// How many of the rows are new terms.
    pub new: usize,
}

pub(super) struct Importer<'a> {
    pub snapshot: &'a Snapshot<'a>,
    pub kind: EntityKind,
    /// Each column with its position in a row and its title.
    pub columns: Vec<(usize, &'a str, Column)>,
    pub creator: EntityCreator<'a>,
    pub batch: Batch<'a>,
    /// The terms by their ids and labels in the sheet, in Unicode's composed form. A name that
    /// several terms share maps to `None`.
    pub names: HashMap<String, Option<Iri>>,
    problems: Vec<SheetProblem>,
}

/// Maps each column whose title is a valid column name, and skips the others.
pub fn guess_columns(snapshot: &Snapshot, sheet: &Sheet) -> Result<SheetImport> {
    let guess = |title: &String| {
        let column = none_if_bad_input(column(snapshot, title))?;
        Ok(if column.is_some() { title.clone() } else { String::new() })
    };
    Ok(SheetImport {
        columns: sheet.titles().iter().map(guess).collect::<Result<_>>()?,
        kind: EntityKind::Class,
        minting: Minting::default(),
    })
}

/// Plans the import of a sheet.
///
/// A row is about the term with its id, or else the term with its label, or else a new term. The
/// values in a cell replace those that the term has. An empty cell changes nothing.
pub fn import_sheet(snapshot: &Snapshot, sheet: &Sheet, import: &SheetImport) -> Result<SheetPlan> {
    let named = import
        .columns
        .iter()
        .zip(sheet.titles())
        .enumerate()
        .filter(|(_, (name, _))| !name.trim().is_empty());
    let columns = named
        .map(|(position, (name, title))| Ok((position, title.as_str(), column(snapshot, name)?)));
    let template =
        NewEntity { minting: import.minting.clone(), ..NewEntity::new(import.kind, None) };
    let mut importer = Importer {
        snapshot,
        kind: import.kind,
        creator: EntityCreator::new(snapshot, &template)?,
        columns: columns.collect::<Result<_>>()?,
        batch: Batch::new(snapshot),
        names: HashMap::default(),
        problems: Vec::new(),
    };
    if !importer.columns.iter().any(|(.., column)| column.is_id() || column.is_label()) {
        return Err(Error::Refused(format!(
            "no column holds the id or the label of each term; the titles were read as: {}",
            sheet.titles().join(", ")
        )));
    }
    let terms = importer.identify_all(sheet)?;
    for ((number, cells), (iri, is_new)) in &terms {
        importer.fill(*number, cells, iri, *is_new)?;
    }
    let Importer { batch, mut problems, .. } = importer;
    let new = terms.iter().filter(|(_, (_, is_new))| *is_new).count();
    problems.sort();
    let summary = format!("Import a sheet: {new} new, {} known", terms.len() - new);
    Ok(SheetPlan {
        edit: problems.is_empty().then(|| batch.finish(summary)).transpose()?,
        problems,
        new,
    })
}

/// The number of a row, and its cells.
type Row = (usize, Vec<String>);

/// The IRI of the term that a row is about, and whether the term is new.
type RowTerm = (Iri, bool);

impl Importer<'_> {
    /// Returns the first cell of a row that is in a wanted column and is not empty.
    fn first<'c>(&self, cells: &'c [String], is_wanted: fn(&Column) -> bool) -> Option<&'c str> {
        let own = self.columns.iter().filter(|(.., column)| is_wanted(column));
        own.filter_map(|(position, ..)| cells.get(*position))
            .map(String::as_str)
            .find(|cell| !cell.is_empty())
    }

    /// Records an error in the user's input as a problem of the row. Other errors end the import.
    pub fn record_problem<T>(
        &mut self,
        row: usize,
        title: &str,
        result: Result<T>,
    ) -> Result<Option<T>> {
        match result {
            Err(error) if is_bad_input(&error) => {
                let place = if title.is_empty() { String::new() } else { format!("{title}: ") };
                let cause = place + &error.to_string().replace("\n  ", " ");
                self.problems.push(SheetProblem { row, cause });
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Finds the term of each row. Rows with an id go first,
    /// so that their ids are not minted for others.
    fn identify_all<'s>(&mut self, sheet: &'s Sheet) -> Result<Vec<(&'s Row, RowTerm)>> {
        let mut rows: Vec<_> = sheet.body().iter().collect();
        rows.sort_by_key(|(_, cells)| self.first(cells, Column::is_id).is_none());
        let mut terms = Vec::new();
        let mut taken = HashMap::default();
        for row @ (number, cells) in rows {
            let is_too_long = cells.iter().skip(sheet.titles().len()).any(|cell| !cell.is_empty());
            let term = self.identify(cells, &taken).and_then(|term| {
                match taken.insert(term.0.clone(), *number) {
                    _ if is_too_long => Err(Error::Refused(
                        "this row has more cells than there are columns".to_owned(),
                    )),
                    Some(earlier) => {
                        Err(Error::Refused(format!("row {earlier} is about the same term")))
                    }
                    None => Ok(term),
                }
            });
            let Some(term) = self.record_problem(*number, "", term)? else { continue };
            let labels = self.first(cells, Column::is_label).map(split).unwrap_or_default();
            for name in
                labels.into_iter().chain(self.first(cells, Column::is_id).map(str::to_owned))
            {
                self.names
                    .entry(composed(&name).into_owned())
                    .and_modify(|known| _ = known.take_if(|iri| *iri != term.0))
                    .or_insert(Some(term.0.clone()));
            }
            terms.push((row, term));
        }
        Ok(terms)
    }

    fn identify(&mut self, cells: &[String], taken: &HashMap<Iri, usize>) -> Result<RowTerm> {
        let snapshot = self.snapshot;
        let label =
            self.first(cells, Column::is_label).and_then(|cell| split(cell).into_iter().next());
        let iri = match (self.first(cells, Column::is_id), &label) {
            (Some(id), _) if id.contains(':') => snapshot.expand_iri_in_any_form(id)?,
            (Some(name), _) => match none_if_bad_input(snapshot.find(name, self.kind.into()))? {
                Some(entity) => entity.iri,
                None => snapshot.expand_iri(name)?,
            },
            (None, Some(label)) => {
                match self.names.get(&*composed(label)).cloned().flatten().map_or_else(
                    || snapshot.find_by_label(label, self.kind.into()),
                    |iri| Ok(Some(iri)),
                )? {
                    Some(known) => known,
                    None => loop {
                        let minted = self.creator.minter()?.next(label, self.kind)?;
                        if !taken.contains_key(&minted) {
                            break minted;
                        }
                    },
                }
            }
            (None, None) => {
                return Err(Error::Refused("this row has neither an id nor a label".to_owned()));
            }
        };
        match snapshot.kinds_of(&iri)? {
            Some(kinds) if !kinds.is_empty() && !kinds.contains(self.kind) => {
                Err(Error::Name(format!("<{iri}> is not {}", self.kind.with_article())))
            }
            kinds => Ok((iri, kinds.is_none())),
        }
    }
}
