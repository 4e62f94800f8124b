//! What every reasoner can do.

use roost_model::{Action, Cancelled, Progress, Statement, Term};

use crate::{Name, Names, Step, Value};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    /// An external reasoner is missing, has failed, or has run out of time.
    #[error("{0}")]
    Unavailable(String),
    #[error(transparent)]
    Source(Box<dyn std::error::Error + Send + Sync>),
}

/// How an engine has taken a change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Whole,
    /// It uses less than the axiom says, or nothing.
    Partial,
    /// It does not have the axiom that is to be removed, and can no longer be trusted.
    Lost,
}

impl Fit {
    pub fn of(is_whole: bool) -> Self {
        if is_whole { Self::Whole } else { Self::Partial }
    }
}

/// Where in an inclusion an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Sub,
    Super,
}

/// Each member with the next, and the last with the first.
pub(crate) fn around(all: &Term) -> impl Iterator<Item = [&Term; 2]> {
    let members = all.members();
    members.iter().zip(members.iter().cycle().skip(1)).map(Into::into)
}

/// The named classes and individuals that there are.
#[derive(Default)]
pub struct Signature {
    pub classes: Vec<Name>,
    pub individuals: Vec<Name>,
    /// Those that have come since the last findings, sorted.
    pub new: Vec<Name>,
}

impl Signature {
    pub(crate) fn all_new(&self) -> Self {
        let mut new = [&self.classes[..], &self.individuals].concat();
        new.sort_unstable();
        Self { classes: self.classes.clone(), individuals: self.individuals.clone(), new }
    }

    pub fn is_new(&self, name: Name) -> bool {
        self.new.binary_search(&name).is_ok()
    }
}

/// Individuals that are all the same, and what holds of them.
#[derive(Debug, Default)]
pub struct Individual {
    pub names: Vec<Name>,
    pub types: Vec<Name>,
    /// Each a property, and any name of the value.
    pub links: Vec<(Name, Name)>,
    pub values: Vec<(Name, Value)>,
}

/// All about the classes and the individuals of which something may have changed.
#[derive(Debug, Default)]
pub struct Findings {
    /// Each with all its superclasses, itself too. An unsatisfiable one has `owl:Nothing`.
    pub classes: Vec<(Name, Vec<Name>)>,
    pub individuals: Vec<Individual>,
    /// All facts that only Datalog can state, changed or not.
    pub facts: Vec<Statement>,
    /// Whether nothing holds of any other class or individual.
    pub is_all: bool,
}

/// Whatever an engine says follows. That nothing else does holds only if every axiom was
/// [`Fit::Whole`], and it has no doubts.
pub trait Engine: Send {
    /// Axioms come without annotations, and with their operands sorted.
    fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> Fit;

    /// Takes stock after some changes, at little cost.
    fn prepare(&mut self) {}

    /// Axioms that it cannot use in full together with the others.
    fn doubts(&self) -> Vec<Statement>;

    fn is_consistent(&mut self, names: &mut Names, progress: &Progress) -> Result<bool>;

    /// `None` if the axioms are inconsistent.
    fn findings(
        &mut self,
        names: &mut Names,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<Option<Findings>>;

    /// How it has come to an inconsistency, if it can tell and no axiom was removed.
    fn proof(&self, _: &Names) -> Vec<Step> {
        Vec::new()
    }
}
