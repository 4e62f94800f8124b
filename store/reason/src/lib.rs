//! Reasoners that take axioms, and return inferences and proofs. This crate does not use files or
//! databases.

mod combined;
mod data;
mod el;
mod engine;
mod entail;
mod explain;
mod gap;
mod module;
mod names;
mod proof;
mod rdfs;
mod reasoner;
mod refute;
mod rl;
mod roll_up;
mod rules;
mod run;
mod taxonomy;
mod tree_pruning;

pub use data::Value;
pub use engine::{Engine, EngineOutput, Error, Individual, Result, Signature, Support};
pub use entail::{Answer, entails};
pub use explain::{Explanation, Justification, explain};
pub use gap::Gap;
pub use names::{Name, Names};
pub use proof::Step;
pub use reasoner::{AxiomSource, Reasoner, Report, Summary};
pub use run::{Logic, Settings, affects_reasoning};

#[cfg(test)]
mod tests;
