//! Decides whether axioms follow from an ontology.

use roost_db::StatementId;
use roost_model::{Progress, Statement};
use roost_reason::Logic;
use roost_snapshot::{Result, Snapshot};

use super::{
    axioms::{Axioms, ambiguous_annotations},
    goal::with_known_kinds,
    options::ReasonOptions,
};

/// Whether some axioms follow from an ontology.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    /// All of the axioms follow.
    Yes,
    /// This axiom, at least, does not follow.
    No(Statement),
    /// The reasoner cannot tell. The fields are the axioms that it could not use in full, and the
    /// reason why Konclude gave no result.
    Unknown(Vec<Statement>, Option<String>),
}

/// Returns whether the ontology entails all of `goals`. Goals that are not logical axioms are
/// ignored, except by the RDFS reasoner, which checks every triple.
pub fn entails(
    snapshot: &Snapshot,
    goals: &[Statement],
    options: &ReasonOptions,
    progress: &Progress,
) -> Result<Answer> {
    let Premises { axioms, is_plain, .. } = Premises::load(snapshot, options, progress)?;
    let goals = goals.iter().map(|goal| with_known_kinds(snapshot, goal, goals));
    let goals = goals.collect::<Result<Vec<_>>>()?;
    let settings = options.settings().for_question(&axioms, is_plain, &goals);
    tracing::debug!(axioms = axioms.len(), goals = goals.len(), "checking entailment");
    let answer = roost_reason::entails(&axioms, &goals, &settings, progress)?;
    qualify_answer(snapshot, answer, settings.logic)
}

/// The axioms that a question is asked about, held in memory.
pub(super) struct Premises {
    pub axioms: Vec<Statement>,
    /// The id of each axiom, at the same position.
    pub ids: Vec<StatementId>,
    pub is_plain: bool,
}

impl Premises {
    pub fn load(snapshot: &Snapshot, options: &ReasonOptions, progress: &Progress) -> Result<Self> {
        let source = Axioms::of(snapshot, progress)?;
        let may_be_rdfs = options.logic.map_or(source.is_plain, |logic| logic == Logic::Rdfs);
        let mut premises = Self { axioms: Vec::new(), ids: Vec::new(), is_plain: source.is_plain };
        source.each_with_id(may_be_rdfs, |id, axiom| {
            premises.ids.push(id);
            premises.axioms.push(axiom);
        })?;
        Ok(premises)
    }
}

/// Converts the reasoner's answer. A "no" becomes "unknown" if the ontology has annotations that
/// may have been meant as logical axioms, because the reasoner has not seen those.
pub(super) fn qualify_answer(
    snapshot: &Snapshot,
    answer: roost_reason::Answer,
    logic: Option<Logic>,
) -> Result<Answer> {
    let ambiguous =
        if logic == Some(Logic::Rdfs) { Vec::new() } else { ambiguous_annotations(snapshot)? };
    Ok(match answer {
        roost_reason::Answer::Yes => Answer::Yes,
        roost_reason::Answer::No(goal) if ambiguous.is_empty() => Answer::No(goal),
        roost_reason::Answer::No(_) => Answer::Unknown(ambiguous, None),
        roost_reason::Answer::Unknown(gap) => {
            Answer::Unknown([gap.unused, ambiguous].concat(), gap.obstacle)
        }
    })
}
