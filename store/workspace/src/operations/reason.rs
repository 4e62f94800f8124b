//! Computes and stores the inferences, and lists them.

use std::time::Duration;

use roost_infer::reasoning::{self, Gap, ReasonOptions, Verdict};
use roost_model::{Iri, Statement, Term};
use roost_query::n_triples;
use roost_reason::Logic;
use roost_snapshot::{
    Error, Result, Snapshot,
    text::{self, Row},
};
use serde::{Deserialize, Serialize};

use crate::{
    context::{Context, Operation},
    messages,
};

/// How many of the facts that only Datalog can state are put into words.
const LISTED_FACTS: usize = 50;

/// Which reasoner to use, and for how long.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ReasonerSettings {
    /// Without a logic, the cheapest reasoner that is complete for the ontology is used.
    pub logic: Option<Logic>,
    pub time_limit_seconds: Option<u64>,
}

impl ReasonerSettings {
    pub fn options(self) -> ReasonOptions {
        let mut options = ReasonOptions::default();
        options.logic = self.logic;
        options.time_limit =
            self.time_limit_seconds.map_or(options.time_limit, Duration::from_secs);
        options
    }
}

/// Computes all inferences again, and stores them.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Reason(pub ReasonerSettings);

#[derive(Debug, Serialize)]
pub struct Reasoned {
    pub reasoner: Logic,
    /// This is `None` if the reasoner has found no contradiction, but may have missed one.
    pub consistent: Option<bool>,
    pub complete: bool,
    pub unsatisfiable: Vec<UnsatisfiableClass>,
    /// The axioms that the reasoner does not fully support, in functional syntax.
    pub unused: Vec<String>,
    #[serde(skip)]
    pub summary: String,
    /// How many facts there are that only Datalog can state, and the first of them in words.
    #[serde(skip)]
    pub datalog_facts: (usize, Vec<String>),
    /// Warnings that say why the inferences may be incomplete.
    #[serde(skip)]
    pub caveats: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct UnsatisfiableClass {
    pub iri: Iri,
    pub label: Option<String>,
    /// Whether the class would stay unsatisfiable if the others were repaired.
    pub root: bool,
    #[serde(skip)]
    pub title: String,
}

impl Operation for Reason {
    type Output = Reasoned;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Reasoned> {
        // Someone may edit the ontology while the reasoner runs.
        loop {
            reasoning::reason(
                context.connection,
                context.target.scope(),
                &self.0.options(),
                context.progress,
            )?;
            let current = |snapshot: &Snapshot| {
                current_verdict(snapshot)?.map(|verdict| summarise(snapshot, &verdict)).transpose()
            };
            if let Some(reasoned) = context.read_scope(current)? {
                return Ok(reasoned);
            }
        }
    }
}

fn current_verdict(snapshot: &Snapshot) -> Result<Option<Verdict>> {
    Ok(reasoning::verdict(snapshot)?.filter(|verdict| verdict.is_current))
}

/// Returns whether the ontology is consistent, if the reasoner could decide that.
fn consistency(verdict: &Verdict) -> Option<bool> {
    (verdict.is_inconsistent || verdict.unused == 0).then_some(!verdict.is_inconsistent)
}

fn summarise(snapshot: &Snapshot, verdict: &Verdict) -> Result<Reasoned> {
    let unsatisfiable =
        reasoning::unsatisfiable(snapshot)?.into_iter().map(|found| UnsatisfiableClass {
            title: found.class.title(),
            iri: found.class.iri,
            label: found.class.label,
            root: found.is_root,
        });
    let (fact_count, facts) = reasoning::datalog_facts(snapshot, LISTED_FACTS)?;
    let in_words =
        |fact| Ok(text::describe(snapshot, fact)?.trim_start_matches("Rule: -> ").to_owned());
    Ok(Reasoned {
        reasoner: verdict.logic,
        consistent: consistency(verdict),
        complete: consistency(verdict).is_some(),
        unsatisfiable: unsatisfiable.collect(),
        unused: reasoning::unused_axioms(snapshot, usize::MAX)?
            .iter()
            .map(ToString::to_string)
            .collect(),
        summary: format!("{}: {}", verdict.logic.name(), messages::verdict_of_reasoner(verdict)),
        datalog_facts: (fact_count, facts.iter().map(in_words).collect::<Result<_>>()?),
        caveats: caveats(snapshot, reasoning::gap(snapshot)?.as_ref())?,
    })
}

/// Reasons about the target ontology, unless its stored inferences are up to date.
#[derive(Debug, Serialize, Deserialize)]
pub struct EnsureInferences;

impl Operation for EnsureInferences {
    /// Whether the ontology is consistent, or `None` if the inferences may be incomplete.
    type Output = Option<bool>;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Option<bool>> {
        let stored = |snapshot: &Snapshot| {
            let Some(verdict) = current_verdict(snapshot)? else { return Ok(None) };
            Ok(Some((
                consistency(&verdict),
                caveats(snapshot, reasoning::gap(snapshot)?.as_ref())?,
            )))
        };
        loop {
            if let Some((is_consistent, warnings)) = context.read(stored)? {
                context.warn(warnings);
                return Ok(is_consistent);
            }
            let ontology = Some(context.target.ontology);
            reasoning::reason(
                context.connection,
                ontology,
                &ReasonOptions::default(),
                context.progress,
            )?;
        }
    }
}

/// A listing of the stored inferences. Its rows are streamed, because there may be millions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Inferences {
    /// Each class with each of its superclasses.
    Pairs,
    /// The facts about individuals as triples, and then the facts that only Datalog can state.
    Facts,
}

impl Inferences {
    /// Passes the columns of each row to `take`, and stops at its first error.
    pub fn for_each_row<E: From<Error>>(
        self,
        context: &Context,
        mut take: impl FnMut(&[&str]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut list = |snapshot: &Snapshot| {
            if self == Self::Pairs {
                return reasoning::each_inferred_pair(snapshot, |class, superclass| {
                    take(&[class, superclass])
                });
            }
            reasoning::each_inferred_fact(snapshot, |triple| take(&triple))?;
            for fact in reasoning::datalog_facts(snapshot, usize::MAX)?.1 {
                take(&Vec::from_iter(columns_of(&fact).iter().map(String::as_str)))?;
            }
            Ok(())
        };
        context.read_scope(|snapshot| Ok(list(snapshot)))?
    }
}

/// Returns the predicate of a Datalog fact, and then its arguments.
fn columns_of(fact: &Statement) -> Vec<String> {
    let atoms = fact.args[1].members().iter().filter_map(Term::as_construct);
    let terms = atoms.flat_map(|atom| &atom.args).flat_map(Term::members);
    terms.map(|term| term.as_iri().map_or_else(|| n_triples(term), Iri::to_string)).collect()
}

/// Returns a statement on one line, with entities by name.
pub(super) fn one_line(snapshot: &Snapshot, statement: &Statement) -> Result<String> {
    let rows = text::rows(snapshot, [statement.clone()])?;
    Ok(messages::on_one_line(&String::from_iter(rows.iter().map(Row::text))))
}

/// Returns the warnings that explain a gap in the inferences.
pub(super) fn caveats(snapshot: &Snapshot, gap: Option<&Gap>) -> Result<Vec<String>> {
    let Some(gap) = gap else { return Ok(Vec::new()) };
    let axioms = messages::count(gap.count, "axiom");
    let mut text =
        format!("this may be incomplete, because the reasoner does not fully support {axioms}:");
    for statement in &gap.unused {
        text += &format!("\n  {}", one_line(snapshot, statement)?);
    }
    if gap.count > gap.unused.len() {
        text += &format!("\n  and {} more", messages::number(gap.count - gap.unused.len()));
    }
    Ok((gap.count > 0).then_some(text).into_iter().chain(gap.obstacle.clone()).collect())
}
