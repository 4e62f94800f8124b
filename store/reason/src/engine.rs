//! The interface that every reasoning engine implements.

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
    /// The axioms could not be read.
    #[error(transparent)]
    AxiomSource(Box<dyn std::error::Error + Send + Sync>),
}

/// How completely an engine has applied a change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Support {
    Full,
    /// The engine uses only a part of the axiom, or none of it.
    Partial,
    /// The engine does not have the axiom that is to be removed, so its results can no longer be
    /// trusted.
    OutOfSync,
}

impl Support {
    pub fn of(is_full: bool) -> Self {
        if is_full { Self::Full } else { Self::Partial }
    }
}

/// The side of an inclusion on which an expression occurs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Sub,
    Super,
}

/// Pairs each member with the next one, and the last member with the first.
pub(crate) fn cyclic_pairs(all: &Term) -> impl Iterator<Item = [&Term; 2]> {
    let members = all.members();
    members.iter().zip(members.iter().cycle().skip(1)).map(Into::into)
}

/// The named classes and individuals of the ontology.
#[derive(Default)]
pub struct Signature {
    pub classes: Vec<Name>,
    pub individuals: Vec<Name>,
    /// The names that are new since the engine's last output, sorted.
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

/// A group of individuals that are all the same, and what holds for them.
#[derive(Debug, Default)]
pub struct Individual {
    pub names: Vec<Name>,
    pub types: Vec<Name>,
    /// Each object property with its value. The value may be any name from that individual's group.
    pub links: Vec<(Name, Name)>,
    pub values: Vec<(Name, Value)>,
}

/// Everything that an engine has inferred about the classes and individuals that may have changed.
#[derive(Debug, Default)]
pub struct EngineOutput {
    /// Each class with all its superclasses, including itself. An unsatisfiable class has
    /// `owl:Nothing` among them.
    pub classes: Vec<(Name, Vec<Name>)>,
    pub individuals: Vec<Individual>,
    /// All facts that only Datalog can state, whether they have changed or not.
    pub facts: Vec<Statement>,
    /// Whether this output covers all classes and individuals, rather than only the changed ones.
    pub is_all: bool,
}

/// A reasoning engine. Its inferences are always sound. They are complete only if every axiom was
/// [`Support::Full`], and [`Self::unsupported_axioms`] returns nothing.
pub trait Engine: Send {
    /// Adds or removes an axiom. The axiom has no annotations, and its operands are sorted.
    fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> Support;

    /// Updates the engine's indexes after some changes. This must be cheap.
    fn prepare(&mut self) {}

    /// Returns the axioms that the engine cannot fully use in combination with the other axioms.
    fn unsupported_axioms(&self) -> Vec<Statement>;

    fn is_consistent(&mut self, names: &mut Names, progress: &Progress) -> Result<bool>;

    /// Returns the inferences, or `None` if the axioms are inconsistent.
    fn infer(
        &mut self,
        names: &mut Names,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<Option<EngineOutput>>;

    /// Returns the derivation of the inconsistency, if the engine has recorded one and no axiom was
    /// removed.
    fn proof(&self, _: &Names) -> Vec<Step> {
        Vec::new()
    }
}
