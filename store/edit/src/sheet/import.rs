//! Creating and updating terms from the rows of a sheet.

use foldhash::HashMap;
use roost_db::composed;
use roost_formats::Sheet;
use roost_model::{EntityKind, Iri, vocab::LABELS};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use super::column::{Column, column, split};
use crate::{
    batch::Batch,
    create::{Creator, NewEntity},
    mint::Minting,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SheetImport {
    /// For each column of the sheet, a name as [`View::check_column`] takes it, or none to skip it.
    pub columns: Vec<String>,
    /// What the terms are.
    pub kind: EntityKind,
    pub minting: Minting,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct SheetProblem {
    pub row: usize,
    pub cause: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SheetPlan {
    /// There is none while there are problems.
    pub edit: Option<Edit>,
    pub problems: Vec<SheetProblem>,
    /// How many of the rows are new terms.
    pub new: usize,
}

pub(super) struct Importer<'a> {
    pub snapshot: &'a Snapshot<'a>,
    pub kind: EntityKind,
    /// Each with its place in a row, and its title.
    pub columns: Vec<(usize, &'a str, Column)>,
    pub creator: Creator<'a>,
    pub batch: Batch<'a>,
    /// The ids and labels of the sheet, in composed form. One that several terms have stands for none.
    pub names: HashMap<String, Option<Iri>>,
    problems: Vec<SheetProblem>,
}

/// Maps each column whose title names one, and skips the others.
pub fn guess_columns(snapshot: &Snapshot, sheet: &Sheet) -> SheetImport {
    let guess = |title: &String| column(snapshot, title).map(|_| title.clone()).unwrap_or_default();
    SheetImport {
        columns: sheet.titles().iter().map(guess).collect(),
        kind: EntityKind::Class,
        minting: Minting::default(),
    }
}

/// A row is about the term with its id, else about the one with its label, else about a new
/// one. A cell's values take the place of those that the term has; an empty cell changes nothing.
pub fn import_sheet(snapshot: &Snapshot, sheet: &Sheet, import: &SheetImport) -> Result<SheetPlan> {
    let named = import
        .columns
        .iter()
        .zip(sheet.titles())
        .enumerate()
        .filter(|(_, (name, _))| !name.trim().is_empty());
    let columns =
        named.map(|(place, (name, title))| Ok((place, title.as_str(), column(snapshot, name)?)));
    let model = NewEntity { minting: import.minting.clone(), ..NewEntity::new(import.kind, None) };
    let (creator, batch) = (Creator::new(snapshot, &model)?, Batch::new(snapshot));
    let (names, problems) = Default::default();
    let mut importer = Importer {
        snapshot,
        kind: import.kind,
        columns: columns.collect::<Result<_>>()?,
        creator,
        batch,
        names,
        problems,
    };
    if !importer.columns.iter().any(|(.., it)| it.is_id() || it.is_label()) {
        return Err(Error::Refused(format!(
            "no column holds the id or the label of each term; the titles were read as: {}",
            sheet.titles().join(", ")
        )));
    }
    let terms = importer.identify_all(sheet);
    for ((number, cells), (iri, is_new)) in &terms {
        importer.fill(*number, cells, iri, *is_new)?;
    }
    let (Importer { batch, mut problems, .. }, new) =
        (importer, terms.iter().filter(|(_, it)| it.1).count());
    problems.sort();
    let summary = format!("Import a sheet: {new} new, {} known", terms.len() - new);
    Ok(SheetPlan {
        edit: problems.is_empty().then(|| batch.finish(summary)).transpose()?,
        problems,
        new,
    })
}

impl Column {
    pub(super) fn is_id(&self) -> bool {
        matches!(self, Self::Iri | Self::Id)
    }

    fn is_label(&self) -> bool {
        matches!(self, Self::Annotation(properties, _) if LABELS.contains(&properties[0].as_str()))
    }
}

type Row = (usize, Vec<String>);

impl Importer<'_> {
    fn first<'c>(&self, cells: &'c [String], is_wanted: fn(&Column) -> bool) -> Option<&'c str> {
        let own = self.columns.iter().filter(|(.., column)| is_wanted(column));
        own.filter_map(|(place, ..)| cells.get(*place))
            .map(String::as_str)
            .find(|it| !it.is_empty())
    }

    pub fn note<T>(&mut self, row: usize, title: &str, result: Result<T>) -> Option<T> {
        let place = if title.is_empty() { String::new() } else { format!("{title}: ") };
        let cause = |error: Error| place + &error.to_string().replace("\n  ", " ");
        result.map_err(|error| self.problems.push(SheetProblem { row, cause: cause(error) })).ok()
    }

    /// Each row's term, and whether that is new. Rows with an id go first, so that none is minted.
    fn identify_all<'s>(&mut self, sheet: &'s Sheet) -> Vec<(&'s Row, (Iri, bool))> {
        let mut rows: Vec<_> = sheet.body().iter().collect();
        rows.sort_by_key(|(_, cells)| self.first(cells, Column::is_id).is_none());
        let (mut terms, mut taken) = (Vec::new(), HashMap::default());
        for row @ (number, cells) in rows {
            let is_too_long = cells.iter().skip(sheet.titles().len()).any(|it| !it.is_empty());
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
            let Some(term) = self.note(*number, "", term) else { continue };
            let labels = self.first(cells, Column::is_label).map(split).unwrap_or_default();
            for name in
                labels.into_iter().chain(self.first(cells, Column::is_id).map(str::to_owned))
            {
                self.names
                    .entry(composed(&name).into_owned())
                    .and_modify(|known| _ = known.take_if(|it| *it != term.0))
                    .or_insert(Some(term.0.clone()));
            }
            terms.push((row, term));
        }
        terms
    }

    fn identify(&mut self, cells: &[String], taken: &HashMap<Iri, usize>) -> Result<(Iri, bool)> {
        let (snapshot, label) = (
            self.snapshot,
            self.first(cells, Column::is_label).and_then(|it| split(it).into_iter().next()),
        );
        let iri = match (self.first(cells, Column::is_id), &label) {
            (Some(id), _) if id.contains(':') => snapshot.typed_iri_in_any_form(id)?,
            (Some(name), _) => snapshot
                .find(name, self.kind.into())
                .map(|it| it.iri)
                .or_else(|_| snapshot.typed_iri(name))?,
            (None, Some(label)) => match self
                .names
                .get(&*composed(label))
                .cloned()
                .flatten()
                .map_or_else(|| snapshot.known_as(label, self.kind.into()), |it| Ok(Some(it)))?
            {
                Some(known) => known,
                None => loop {
                    let minted = self.creator.minter()?.next(label, self.kind)?;
                    if !taken.contains_key(&minted) {
                        break minted;
                    }
                },
            },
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
