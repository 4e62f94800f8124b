//! The list of all checks, with their ids, severities and titles.

use std::{fmt, str::FromStr};

use roost_snapshot::{Error, Result};

use self::Severity::{Fails, Warns};
use super::{cycles, duplicates, entities, literals, obsolete, whitespace};
use crate::inspector::Inspector;

#[rustfmt::skip]
const CHECKS: &[Entry] = &[
    entry::<duplicates::DuplicateLabels>("duplicate-label", Fails, "Duplicate labels"),
    entry::<duplicates::SeveralLabels>("several-labels", Fails, "Several labels in one language"),
    entry::<obsolete::ObsoleteUses>("obsolete-use", Fails, "Uses of obsolete terms"),
    entry::<literals::IllTyped>("ill-typed-literal", Fails, "Ill-typed literals"),
    entry::<cycles::Cycles>("cycle", Fails, "Cycles in a hierarchy"),
    entry::<entities::IllegalPuns>("illegal-punning", Fails, "Illegal punning"),
    entry::<entities::MissingLabels>("missing-label", Warns, "Missing labels"),
    entry::<entities::MissingDefinitions>("missing-definition", Warns, "Missing definitions"),
    entry::<duplicates::DuplicateDefinitions>("duplicate-definition", Warns, "Duplicate definitions"),
    entry::<whitespace::StrayWhitespace>("stray-whitespace", Warns, "Stray white space"),
    entry::<entities::Undeclared>("undeclared", Warns, "Uses of undeclared terms"),
];

enum Severity {
    Fails,
    Warns,
}

struct Entry {
    /// The name that project files, `--skip` and the JSON use for this check.
    id: &'static str,
    severity: Severity,
    title: &'static str,
    start: fn() -> Box<dyn Inspector>,
}

const fn entry<I: Inspector + Default + 'static>(
    id: &'static str,
    severity: Severity,
    title: &'static str,
) -> Entry {
    Entry { id, severity, title, start: || Box::new(I::default()) }
}

/// One quality check. It is displayed, parsed and serialized as its id.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Deserialize)]
#[serde(try_from = "String")]
pub struct Check(usize);

impl Check {
    /// Returns all checks, in the order in which a report lists them.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..CHECKS.len()).map(Self)
    }

    /// Returns the heading for this check's problems.
    pub fn title(self) -> &'static str {
        CHECKS[self.0].title
    }

    /// Returns whether this check's problems are errors, as opposed to warnings.
    pub fn is_error(self) -> bool {
        matches!(CHECKS[self.0].severity, Fails)
    }

    pub(crate) fn start(self) -> Box<dyn Inspector> {
        (CHECKS[self.0].start)()
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(CHECKS[self.0].id)
    }
}

impl serde::Serialize for Check {
    fn serialize<S: serde::Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

impl FromStr for Check {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        CHECKS.iter().position(|entry| entry.id == id).map(Self).ok_or_else(|| {
            let known = Vec::from_iter(CHECKS.iter().map(|entry| entry.id)).join(", ");
            Error::Name(format!("there is no check `{id}`; the checks are {known}"))
        })
    }
}

impl TryFrom<String> for Check {
    type Error = Error;

    fn try_from(id: String) -> Result<Self> {
        id.parse()
    }
}
