//! Ranges of numeric ids, and the file in which an OBO project gives each editor a range.

use std::{
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use roost_formats::{Document, ReadError, Signature};
use roost_model::{
    Constructor as C, Progress, Statement, Term,
    prelude::*,
    vocab::{obo, xsd},
};
use roost_snapshot::{Error, Result};

/// The IRIs that consist of `prefix` and a number from `first` to `last`,
/// padded to `digits` digits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct IdRange {
    pub prefix: String,
    pub digits: usize,
    pub first: u64,
    pub last: u64,
}

/// The number of digits in the ids of OBO ontologies.
pub(crate) const DEFAULT_DIGITS: usize = 7;

/// A name that ends in fewer digits is taken for a word, such as `Vitamin12`.
const MIN_DIGITS: usize = 4;

impl IdRange {
    /// Returns the range of all positive numbers that have at most `digits` digits.
    pub fn whole(prefix: &str, digits: usize) -> Self {
        let last = 10u64.checked_pow(digits as u32).map_or(u64::MAX, |power| power - 1);
        Self { prefix: prefix.to_owned(), digits, first: 1, last }
    }

    /// Returns the whole range that `iri` belongs to, if it ends in a number.
    pub fn around(iri: &str) -> Option<Self> {
        let prefix = iri.trim_end_matches(|c: char| c.is_ascii_digit());
        Some(Self::whole(prefix, iri.len() - prefix.len()))
            .filter(|range| range.digits >= MIN_DIGITS)
    }

    pub fn iri(&self, number: u64) -> String {
        format!("{}{number:0digits$}", self.prefix, digits = self.digits)
    }
}

/// Returns the `*-idranges.owl` file beside `file`. If there are several, one whose name starts
/// like the name of `file` is preferred.
pub(crate) fn beside(file: &Path) -> Result<Option<PathBuf>> {
    let Some((folder, own_name)) =
        file.parent().zip(file.file_name().and_then(|name| name.to_str()))
    else {
        return Ok(None);
    };
    let unreadable = |source| ReadError::Io { path: folder.to_owned(), source };
    let entries = match fs::read_dir(folder) {
        // In a shared database, the path may be on another computer or belong to another user.
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::PermissionDenied
            ) =>
        {
            return Ok(None);
        }
        entries => entries.map_err(unreadable)?,
    };
    let mut ranked = Vec::new();
    for entry in entries {
        let name = entry.map_err(unreadable)?.file_name();
        if let Some(stem) = name.to_str().and_then(|name| name.strip_suffix("-idranges.owl")) {
            ranked.push((!own_name.starts_with(stem), name));
        }
    }
    Ok(ranked.into_iter().min().map(|(_, name)| file.with_file_name(name)))
}

/// Returns the ranges that `file` allocates to `owner`, in ascending order.
/// Fails if there are none.
pub(crate) fn of_owner(file: &Path, owner: &str) -> Result<Vec<IdRange>> {
    let mut statements = Vec::new();
    let progress = Progress::default();
    Document::open(file, &progress)?.read(&Signature::default(), &progress, |statement| {
        statements.push(statement);
        Ok(())
    })?;
    let refused = |cause| Error::Refused(format!("{}: {cause}", file.display()));
    let stating =
        |property| statements.iter().filter(move |statement| statement.args[0].is_iri(property));
    let text = |statement: &Statement| match statement.args.last()? {
        Term::Iri(iri) => Some(iri.to_string()),
        other => Some(other.as_literal()?.lexical.trim().to_owned()),
    };
    let prefix = stating(obo::ID_PREFIX)
        .find_map(text)
        .ok_or_else(|| refused("this file has no `idprefix`".to_owned()))?;
    let digits = stating(obo::ID_DIGITS)
        .find_map(|statement| text(statement)?.parse::<u8>().ok())
        .map_or(DEFAULT_DIGITS, usize::from);
    let owners: Vec<_> = stating(obo::ID_RANGE_OWNER)
        .filter_map(|statement| Some((statement.named_subject()?, text(statement)?)))
        .collect();
    let own = owners.iter().filter(|(_, name)| roost_db::fold(name) == roost_db::fold(owner));
    let definitions = own
        .flat_map(|(range, _)| stating(range))
        .filter(|statement| statement.constructor == C::DatatypeDefinition);
    let range = |(first, last)| IdRange { prefix: prefix.clone(), digits, first, last };
    let mut ranges: Vec<_> =
        definitions.filter_map(|statement| bounds(&statement.args[1])).map(range).collect();
    ranges.sort_by_key(|range| range.first);
    if ranges.is_empty() {
        let names: Vec<_> = owners.into_iter().map(|(_, name)| name).collect();
        return Err(refused(format!(
            "no range is allocated to `{owner}`; set your name as the author to one of: {}",
            names.join(", ")
        )));
    }
    Ok(ranges)
}

/// Returns the first and the last number that a datatype restriction allows.
fn bounds(range: &Term) -> Option<(u64, u64)> {
    let facets = range.built_by(C::DatatypeRestriction)?[1].members();
    let bound = |name| {
        let facet = facets
            .iter()
            .filter_map(Term::as_construct)
            .find(|facet| facet.args[0].is_iri(name))?;
        facet.args[1].as_literal()?.lexical.parse::<u64>().ok()
    };
    let first = bound(xsd::MIN_INCLUSIVE).or_else(|| bound(xsd::MIN_EXCLUSIVE)?.checked_add(1))?;
    Some((first, bound(xsd::MAX_INCLUSIVE).or_else(|| bound(xsd::MAX_EXCLUSIVE)?.checked_sub(1))?))
}
