//! A running engine, together with the axioms that it could not use.

use std::{borrow::Cow, sync::Arc};

use foldhash::HashMap;
use roost_model::{
    Action, Constructor as C, Progress, Statement, Term,
    prelude::*,
    vocab::{owl, rdfs},
};

use crate::{
    Engine, Error, Names, Result, Support,
    combined::Combined,
    el::El,
    rdfs::{Rdfs, is_rdfs},
    rl::Rl,
};

/// A reasoner, identified by the language that it is complete for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Logic {
    /// OWL 2 EL.
    El,
    /// OWL 2 RL, with rules.
    Rl,
    /// RDF Schema.
    Rdfs,
    /// OWL 2 DL, through Konclude.
    Dl,
}

impl Logic {
    /// All logics of this release. A later release may add more.
    pub const ALL: &[Self] = &[Self::El, Self::Rl, Self::Rdfs, Self::Dl];

    /// Returns the short name of the logic, such as `EL`.
    pub fn name(self) -> &'static str {
        ["EL", "RL", "RDFS", "DL"][self as usize]
    }
}

type External = dyn Fn() -> Result<Box<dyn Engine>> + Send + Sync;

#[derive(Clone, Default)]
pub struct Settings {
    /// The logic to use. `None` selects the cheapest engine that is complete for the axioms.
    pub logic: Option<Logic>,
    /// Starts a reasoner for OWL 2 DL.
    pub external: Option<Arc<External>>,
}

impl Settings {
    /// Returns the logics to try, the cheapest first.
    pub(crate) fn candidates(&self) -> Vec<Logic> {
        self.logic.map_or(vec![Logic::El, Logic::Rl, Logic::Dl], |logic| vec![logic])
    }
}

/// Returns whether a statement has a logical meaning in OWL, or may have one that no engine here
/// supports. This includes imports, so callers should pass on only the imports that are missing.
pub fn affects_reasoning(statement: &Statement) -> bool {
    let is_axiom_like = |predicate: &str, subject: &Term| {
        let local =
            predicate.strip_prefix(owl::NAMESPACE).or(predicate.strip_prefix(rdfs::NAMESPACE));
        let of_axioms = "subClassOf subPropertyOf domain range equivalentClass equivalentProperty disjointWith \
            disjointUnionOf propertyDisjointWith propertyChainAxiom hasKey sameAs differentFrom members \
            distinctMembers sourceIndividual";
        let of_expressions = "unionOf intersectionOf complementOf oneOf inverseOf onProperty";
        let is_among = |all: &str| all.split_whitespace().any(|name| Some(name) == local);
        is_among(of_axioms) || is_among(of_expressions) && subject.as_iri().is_some()
    };
    match (statement.constructor, statement.args.as_slice()) {
        (C::OtherTriple, [subject, Term::Iri(predicate), object]) => {
            let is_characteristic = object.as_iri().is_some_and(|class| {
                class.starts_with(owl::NAMESPACE)
                    && [
                        "FunctionalProperty",
                        "InverseFunctionalProperty",
                        "TransitiveProperty",
                        "SymmetricProperty",
                    ]
                    .contains(&class.local_name())
            });
            is_characteristic || is_axiom_like(predicate, subject)
        }
        (constructor, _) => {
            constructor.is_logical() || constructor.is_declaration() || constructor == C::Import
        }
    }
}

/// Returns whether this statement allows a source without an OWL header to be treated as RDFS.
pub(crate) fn suits_rdfs(statement: &Statement) -> bool {
    is_rdfs(statement) && statement.constructor != C::Declaration
}

/// Returns whether the engine for `logic` should be given this statement.
pub(crate) fn is_input(logic: Logic, statement: &Statement) -> bool {
    let is_triple = statement.constructor.is_axiom() || statement.constructor == C::OtherTriple;
    logic == Logic::Rdfs && is_triple || affects_reasoning(statement)
}

/// Returns the form of an axiom that engines get, so that an axiom is removed in the same form in
/// which it was added.
pub(crate) fn normalised(axiom: &Statement) -> Cow<'_, Statement> {
    let is_flat = axiom.args.iter().all(|term| !matches!(term, Term::Construct(_) | Term::Many(_)));
    if is_flat && axiom.annotations.is_empty() && axiom.constructor != C::InverseObjectProperties {
        return Cow::Borrowed(axiom);
    }
    let mut sorted = axiom.bare().sorted();
    // The operands are a set, so duplicates go. If all operands are equal they stay, because a
    // class that is disjoint with itself is empty.
    if let [Term::Many(all)] = &mut sorted.args[..]
        && all.first() != all.last()
    {
        all.dedup();
    }
    Cow::Owned(sorted)
}

pub(crate) struct Run {
    pub logic: Logic,
    pub engine: Box<dyn Engine>,
    /// The axioms that the engine supports only in part, each with the number of times that it is
    /// stated.
    unused: HashMap<Statement, usize>,
}

impl Run {
    pub fn of(logic: Logic, engine: Box<dyn Engine>) -> Self {
        Self { logic, engine, unused: HashMap::default() }
    }

    pub fn new(
        logic: Logic,
        settings: &Settings,
        names: &mut Names,
        is_proving: bool,
    ) -> Result<Self> {
        let engine: Box<dyn Engine> = match logic {
            Logic::El => Box::new(if is_proving { El::proving() } else { El::default() }),
            Logic::Rl => Box::new(Rl::default()),
            Logic::Rdfs => Box::new(Rdfs::new(names)),
            Logic::Dl => {
                let missing = || Error::Unavailable("there is no reasoner for OWL 2 DL".to_owned());
                Box::new(Combined::new(settings.external.as_ref().ok_or_else(missing)?()?))
            }
        };
        Ok(Self::of(logic, engine))
    }

    /// Passes one change to the engine. Returns false if the engine can no longer be trusted.
    pub fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> bool {
        let axiom = normalised(axiom);
        match (self.engine.change(names, action, &axiom), action) {
            (Support::OutOfSync, _) => return false,
            (Support::Partial, Action::Add) => {
                *self.unused.entry(axiom.into_owned()).or_default() += 1
            }
            (_, Action::Remove) if let Some(count) = self.unused.remove(&axiom) => {
                self.unused.extend((count > 1).then(|| (axiom.into_owned(), count - 1)));
            }
            _ => {}
        }
        true
    }

    /// Returns all axioms that the engine cannot fully use, sorted.
    pub fn unused(&mut self) -> Vec<Statement> {
        self.engine.prepare();
        let mut all: Vec<_> =
            self.unused.keys().cloned().chain(self.engine.unsupported_axioms()).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    pub fn is_consistent(&mut self, names: &mut Names, progress: &Progress) -> Result<bool> {
        self.engine.is_consistent(names, progress)
    }
}
