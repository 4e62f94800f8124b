//! Runs the reasoners on a database, stores their inferences, and answers questions about them.

mod axioms;
mod completeness;
mod entailment;
mod explanation;
mod goal;
mod inference_diff;
mod konclude;
mod listing;
mod options;
mod reasoner;
mod relatives;
mod stored;
mod unsatisfiable;

pub(crate) use self::relatives::find_relatives;
pub use self::{
    completeness::{Gap, gap, gap_of, unused_axioms},
    entailment::{Answer, entails},
    explanation::{DerivationStep, Explanation, Justification, explain},
    listing::{each_inferred_fact, each_inferred_pair, unasserted_inferences},
    options::ReasonOptions,
    reasoner::{Reasoned, Reasoner, reason},
    relatives::{Relation, Relatives},
    stored::{Verdict, datalog_facts, inferred_about, verdict},
    unsatisfiable::{Unsatisfiable, unsatisfiable},
};
