//! Tells whether axioms follow from the ontology, and why.

use std::path::PathBuf;

use roost_infer::reasoning::{self, Answer, Justification};
use roost_model::{Statement, syntax::manchester::Span};
use roost_snapshot::{Result, Snapshot};
use serde::{Deserialize, Serialize};

use super::{
    edit::parse_axiom,
    reason::{ReasonerSettings, caveats, one_line},
};
use crate::{
    context::{Context, Operation},
    messages,
    workspace::{Access, Workspace},
};

/// Tells whether every logical axiom of another source follows. Its imports do not count.
#[derive(Debug, Serialize, Deserialize)]
pub struct Entails {
    pub file: PathBuf,
    #[serde(default)]
    pub reasoner: ReasonerSettings,
}

#[derive(Debug, Default, Serialize)]
pub struct Entailment {
    /// This is `None` if no reasoner could decide the question.
    pub entailed: Option<bool>,
    /// An axiom that does not follow, in functional syntax.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axiom: Option<String>,
    /// The unsupported axioms that have left the question open, in functional syntax.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unused: Option<Vec<String>>,
    /// The axiom that does not follow, with entities by name.
    #[serde(skip)]
    pub axiom_text: Option<String>,
    /// Warnings that say why the question is open.
    #[serde(skip)]
    pub caveats: Vec<String>,
}

impl Operation for Entails {
    type Output = Entailment;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Entailment> {
        let directory = context.target.directory.clone();
        let (other, warnings) =
            Workspace::open(&self.file, None, Access::Read, directory, context.progress)?;
        context.warn(warnings);
        let goals = other.connection.axioms(other.target.ontology)?;
        context.read_scope(|snapshot| {
            let answer =
                reasoning::entails(snapshot, &goals, &self.reasoner.options(), context.progress)?;
            entailment(snapshot, answer)
        })
    }
}

fn entailment(snapshot: &Snapshot, answer: Answer) -> Result<Entailment> {
    Ok(match answer {
        Answer::Yes => Entailment { entailed: Some(true), ..Entailment::default() },
        Answer::No(axiom) => Entailment {
            entailed: Some(false),
            axiom: Some(axiom.to_string()),
            axiom_text: Some(one_line(snapshot, &axiom)?),
            ..Entailment::default()
        },
        Answer::Unknown(unsupported, obstacle) => Entailment {
            unused: Some(unsupported.iter().map(ToString::to_string).collect()),
            caveats: caveats(snapshot, reasoning::gap_of(unsupported, obstacle).as_ref())?,
            ..Entailment::default()
        },
    })
}

/// Finds minimal sets of asserted axioms from which an axiom follows, the smallest first.
#[derive(Debug, Serialize, Deserialize)]
pub struct Explain {
    /// The axiom in Manchester or functional syntax. Without one, the inconsistency is explained.
    pub axiom: Option<String>,
    pub limit: usize,
    #[serde(default)]
    pub reasoner: ReasonerSettings,
}

#[derive(Debug, Serialize)]
pub struct Explained {
    #[serde(flatten)]
    pub entailment: Entailment,
    pub explanations: Vec<Explanation>,
    /// Whether there may be further explanations beyond the limit.
    pub more: bool,
}

#[derive(Debug, Serialize)]
pub struct Explanation {
    pub axioms: Vec<Premise>,
    /// A derivation from the axioms. It is empty if the reasoner that was used gives none.
    pub steps: Vec<Step>,
}

#[derive(Debug, Serialize)]
pub struct Premise {
    /// The axiom in functional syntax, with its annotations.
    pub axiom: String,
    /// The axiom with entities by name.
    pub text: String,
    #[serde(skip)]
    pub without_annotations: Statement,
}

#[derive(Debug, Serialize)]
pub struct Step {
    pub text: String,
    pub rule: &'static str,
    /// The positions of the earlier steps that this one uses.
    pub steps: Vec<usize>,
    /// The positions of the axioms that this step uses.
    pub axioms: Vec<usize>,
    /// The rule and the premises in words.
    #[serde(skip)]
    pub grounds: String,
}

impl Operation for Explain {
    type Output = Explained;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Explained> {
        context.read_scope(|snapshot| {
            let goal = match &self.axiom {
                Some(text) => parse_axiom(snapshot, "AXIOM", text)?,
                None => Statement::contradiction(),
            };
            let found = reasoning::explain(
                snapshot,
                &goal,
                self.limit,
                &self.reasoner.options(),
                context.progress,
            )?;
            Ok(Explained {
                entailment: entailment(snapshot, found.answer)?,
                explanations: found.justifications.into_iter().map(explanation).collect(),
                more: found.has_more,
            })
        })
    }
}

fn explanation(Justification { axioms, steps }: Justification) -> Explanation {
    let line = |spans: &[Span]| {
        messages::on_one_line(&String::from_iter(spans.iter().map(|span| span.text.as_str())))
    };
    let axioms = axioms.into_iter().map(|row| Premise {
        axiom: row.stated.statement.to_string(),
        text: line(&row.spans),
        without_annotations: row.stated.statement.bare(),
    });
    let steps = steps.into_iter().map(|step| Step {
        text: line(&step.conclusion),
        grounds: step.grounds(),
        rule: step.rule,
        steps: step.premises,
        axioms: step.axioms,
    });
    Explanation { axioms: axioms.collect(), steps: steps.collect() }
}
