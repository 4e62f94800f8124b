//! Explains why an axiom follows from an ontology.

use roost_db::StatementId;
use roost_model::{Progress, Statement, syntax::manchester::Span};
use roost_reason::Logic;
use roost_snapshot::{
    Error, Result, Snapshot,
    text::{self, Field, Row, RowBuilder},
};

use super::{
    entailment::{Answer, Premises, qualify_answer},
    goal::with_known_kinds,
    options::ReasonOptions,
};

/// Whether an axiom follows, and why.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Explanation {
    pub answer: Answer,
    /// The justifications, shortest first.
    pub justifications: Vec<Justification>,
    /// Whether there may be more justifications than these.
    pub has_more: bool,
}

/// A minimal set of asserted axioms that entails the goal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Justification {
    /// The axioms, in the order in which the steps use them.
    pub axioms: Vec<Row>,
    /// A proof of the goal from the axioms. Empty if only Konclude can show the entailment.
    pub steps: Vec<DerivationStep>,
}

/// One application of an inference rule in a proof.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DerivationStep {
    /// The axiom that this step derives.
    pub conclusion: Vec<Span>,
    pub rule: &'static str,
    /// The positions in [`Justification::steps`] of the earlier steps that this one uses.
    pub premises: Vec<usize>,
    /// The positions in [`Justification::axioms`] of the axioms that this step uses.
    pub axioms: Vec<usize>,
}

impl DerivationStep {
    /// Returns the rule and what it was applied to, such as `subclass: step 1, axiom 2`.
    pub fn grounds(&self) -> String {
        let steps = self.premises.iter().map(|index| format!("step {}", index + 1));
        let axioms = self.axioms.iter().map(|index| format!("axiom {}", index + 1));
        let all: Vec<_> = steps.chain(axioms).collect();
        if all.is_empty() {
            self.rule.to_owned()
        } else {
            format!("{}: {}", self.rule, all.join(", "))
        }
    }
}

/// Returns at most `limit` justifications of `goal`. To explain an inconsistency, pass
/// `owl:Thing SubClassOf owl:Nothing`.
pub fn explain(
    snapshot: &Snapshot,
    goal: &Statement,
    limit: usize,
    options: &ReasonOptions,
    progress: &Progress,
) -> Result<Explanation> {
    let Premises { axioms, ids, is_plain } = Premises::load(snapshot, options, progress)?;
    let goal = with_known_kinds(snapshot, goal, &[])?;
    let settings = options.settings().for_question(&axioms, is_plain, std::slice::from_ref(&goal));
    if !goal.constructor.is_logical() && settings.logic != Some(Logic::Rdfs) {
        return Err(Error::Refused("only a logical axiom can follow from others".to_owned()));
    }
    tracing::debug!(axioms = axioms.len(), limit, "searching for justifications");
    let found = roost_reason::explain(&axioms, &goal, limit, &settings, progress)?;
    let justifications = found
        .justifications
        .into_iter()
        .map(|justification| render(snapshot, justification, &ids))
        .collect::<Result<_>>()?;
    Ok(Explanation {
        answer: qualify_answer(snapshot, found.answer, settings.logic)?,
        justifications,
        has_more: found.has_more,
    })
}

/// Renders a justification, whose axioms the reasoner gives as positions in `ids`.
fn render(
    snapshot: &Snapshot,
    found: roost_reason::Justification,
    ids: &[StatementId],
) -> Result<Justification> {
    let roost_reason::Justification { mut axioms, steps } = found;
    axioms.sort_by_key(|axiom| steps.iter().position(|step| step.axioms.contains(axiom)));
    let axiom_ids = Vec::from_iter(axioms.iter().map(|position| ids[*position]));
    let stated = snapshot.database.statements(&axiom_ids)?;
    let derived = text::rows(snapshot, steps.iter().map(|step| step.conclusion.clone()))?;
    let steps = steps.into_iter().zip(derived).map(|(step, row)| DerivationStep {
        conclusion: row.spans,
        rule: step.rule,
        premises: step.premises,
        axioms: (0..axioms.len()).filter(|index| step.axioms.contains(&axioms[*index])).collect(),
    });
    let row_builder = RowBuilder::new(snapshot, &stated)?;
    Ok(Justification {
        steps: steps.collect(),
        axioms: stated.into_iter().map(|axiom| row_builder.row(&Field::Statement, axiom)).collect(),
    })
}
