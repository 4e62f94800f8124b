//! The checks. Each is an [`Inspector`] and a line in [`CHECKS`].

mod cycles;
mod entities;
mod literals;
mod obsolete;
mod whitespace;
mod wordings;

use std::{fmt, str::FromStr};

use roost_db::Stated;
use roost_model::Iri;
use roost_snapshot::{Error, Result};

use self::Severity::{Fails, Warns};
use crate::{
    fault::Faults,
    survey::{Facts, Survey},
};

#[rustfmt::skip]
const CHECKS: &[Entry] = &[
    entry::<wordings::SharedLabels>("duplicate-label", Fails, "Labels that several entities have"),
    entry::<wordings::SeveralLabels>("several-labels", Fails, "Several labels in one language"),
    entry::<obsolete::Uses>("obsolete-use", Fails, "Uses of obsolete terms"),
    entry::<literals::IllTyped>("ill-typed-literal", Fails, "Ill-typed literals"),
    entry::<cycles::Cycles>("cycle", Fails, "Cycles in a hierarchy"),
    entry::<entities::IllegalPuns>("illegal-punning", Fails, "Illegal punning"),
    entry::<entities::Unlabelled>("missing-label", Warns, "Missing labels"),
    entry::<entities::Undefined>("missing-definition", Warns, "Missing definitions"),
    entry::<wordings::Definitions>("duplicate-definition", Warns, "Duplicate definitions"),
    entry::<whitespace::Stray>("stray-whitespace", Warns, "Stray white space"),
    entry::<entities::Undeclared>("undeclared", Warns, "Uses of undeclared terms"),
];

/// A check at work. The methods are called in this order.
pub(crate) trait Inspector {
    /// Sees each statement of the imports closure.
    fn statement(&mut self, _: &Survey, _: &Stated, _: &mut Faults) {}

    /// What is wrong with an entity that the active ontology uses.
    fn entity(&self, _: &Survey, _: &Iri, _: &Facts) -> Option<String> {
        None
    }

    fn finish(&mut self, _: &Survey, _: &mut Faults) -> Result<()> {
        Ok(())
    }
}

enum Severity {
    Fails,
    Warns,
}

struct Entry {
    /// Projects and scripts know it by this.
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Deserialize)]
#[serde(try_from = "String")]
pub struct Check(usize);

impl Check {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..CHECKS.len()).map(Self)
    }

    pub fn title(self) -> &'static str {
        CHECKS[self.0].title
    }

    /// The others are warnings.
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
        CHECKS.iter().position(|it| it.id == id).map(Self).ok_or_else(|| {
            let known = Vec::from_iter(CHECKS.iter().map(|it| it.id)).join(", ");
            Error::Name(format!("`{id}` is no check; there are {known}"))
        })
    }
}

impl TryFrom<String> for Check {
    type Error = Error;

    fn try_from(id: String) -> Result<Self> {
        id.parse()
    }
}
