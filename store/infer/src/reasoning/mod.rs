//! Reasoning about what a database holds, and storing the conclusions in it.

mod axioms;
mod inference_diff;
mod konclude;
mod listing;
mod options;
mod questions;
mod reasoner;
mod relatives;
mod stored;

pub(crate) use self::relatives::find_relatives;
pub use self::{
    listing::{each_inferred_fact, each_inferred_pair, unstated_conclusions},
    options::ReasonOptions,
    questions::{Answer, DerivationStep, Explanation, Justification, entails, explain},
    reasoner::{Reasoned, Reasoner, reason},
    relatives::{Relation, Relatives},
    stored::{
        Gap, Unsatisfiable, Verdict, datalog_facts, gap, gap_of, inferred_about, unsatisfiable,
        unused_axioms, verdict,
    },
};
