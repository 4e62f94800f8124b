//! Whether something follows, and why.

use roost_db::StatementId;
use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds, Progress, Statement, Term, syntax::manchester::Span,
};
use roost_reason::Logic;
use roost_snapshot::{
    Error, Result, Snapshot, text,
    text::{Field, Row, Speller},
};

use super::{
    axioms::{Axioms, doubtful_annotations},
    options::ReasonOptions,
};

/// Whether axioms follow from an ontology.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    /// All of them do.
    Yes,
    /// With an axiom that does not follow.
    No(Statement),
    /// With the axioms that the reasoner could not use in full, and why Konclude could not help.
    Unknown(Vec<Statement>, Option<String>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Explanation {
    pub answer: Answer,
    /// The shortest first.
    pub justifications: Vec<Justification>,
    /// Whether there may be further ones.
    pub has_more: bool,
}

/// Asserted axioms from which the goal follows, and from no part of which it does.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Justification {
    pub axioms: Vec<Row>,
    /// Empty if only Konclude can show it.
    pub steps: Vec<DerivationStep>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DerivationStep {
    pub conclusion: Vec<Span>,
    pub rule: &'static str,
    /// Positions among the steps, and among the axioms.
    pub premises: Vec<usize>,
    pub axioms: Vec<usize>,
}

impl DerivationStep {
    /// Such as `subclass: step 1, axiom 2`.
    pub fn grounds(&self) -> String {
        let steps = self.premises.iter().map(|it| format!("step {}", it + 1));
        let all: Vec<_> =
            steps.chain(self.axioms.iter().map(|it| format!("axiom {}", it + 1))).collect();
        if all.is_empty() {
            self.rule.to_owned()
        } else {
            format!("{}: {}", self.rule, all.join(", "))
        }
    }
}

fn premises(
    snapshot: &Snapshot,
    options: &ReasonOptions,
    progress: &Progress,
) -> Result<(Vec<StatementId>, Vec<Statement>, bool)> {
    let (source, mut all) = (Axioms::of(snapshot, progress)?, (Vec::new(), Vec::new()));
    let may_be_rdfs = options.logic.map_or(source.is_plain, |it| it == Logic::Rdfs);
    source.each_with_id(may_be_rdfs, |id, statement| all.extend([(id, statement)]))?;
    Ok((all.0, all.1, source.is_plain))
}

fn answer(
    snapshot: &Snapshot,
    answer: roost_reason::Answer,
    logic: Option<Logic>,
) -> Result<Answer> {
    let doubtful =
        if logic == Some(Logic::Rdfs) { Vec::new() } else { doubtful_annotations(snapshot)? };
    Ok(match answer {
        roost_reason::Answer::Yes => Answer::Yes,
        roost_reason::Answer::No(goal) if doubtful.is_empty() => Answer::No(goal),
        roost_reason::Answer::No(_) => Answer::Unknown(doubtful, None),
        roost_reason::Answer::Unknown(gap) => {
            Answer::Unknown([gap.unused, doubtful].concat(), gap.obstacle)
        }
    })
}

/// A cardinality without a filler does not show the kind of its property.
fn with_data_cardinalities(snapshot: &Snapshot, goal: &Statement) -> Statement {
    let is_of_data = |it: &Term| {
        it.as_iri().is_some_and(|iri| {
            snapshot.kinds_of(iri).is_ok_and(|kinds| kinds == Some(EntityKind::DataProperty.into()))
        })
    };
    goal.bare().map_terms(&|term| {
        let counted = term.as_construct().filter(|it| matches!(&it.args[..], [Term::Count(_), property, Term::Absent] if is_of_data(property)));
        let of_data = counted.and_then(|it| Some(C::named(&it.constructor.name().replace("Object", "Data"))?.of(it.args.clone())));
        of_data.map_or(term, Term::from)
    })
}

/// RDF that does not declare a property has to guess its kind, which this ontology may know.
fn retyped(snapshot: &Snapshot, goal: &Statement, others: &[Statement]) -> Result<Statement> {
    let is_declared = |property: Option<&Iri>| {
        others.iter().any(|it| it.constructor == C::Declaration && it.named_subject() == property)
    };
    let [of_objects, of_data] = match goal.constructor {
        C::AnnotationAssertion => [C::ObjectPropertyAssertion, C::DataPropertyAssertion],
        C::SubAnnotationPropertyOf | C::SubObjectPropertyOf => {
            [C::SubObjectPropertyOf, C::SubDataPropertyOf]
        }
        C::AnnotationPropertyDomain | C::ObjectPropertyDomain => {
            [C::ObjectPropertyDomain, C::DataPropertyDomain]
        }
        C::AnnotationPropertyRange | C::ObjectPropertyRange => {
            [C::ObjectPropertyRange, C::DataPropertyRange]
        }
        C::FunctionalObjectProperty => [goal.constructor, C::FunctionalDataProperty],
        C::EquivalentObjectProperties => [goal.constructor, C::EquivalentDataProperties],
        C::DisjointObjectProperties => [goal.constructor, C::DisjointDataProperties],
        _ => return Ok(with_data_cardinalities(snapshot, goal)),
    };
    let property = goal.args[0].members().first().and_then(Term::as_iri);
    let subject = goal.named_subject().map(|it| snapshot.kinds_of(it)).transpose()?.flatten();
    let kinds = match property.map(|it| snapshot.kinds_of(it)).transpose()?.flatten() {
        Some(known) => known,
        // A mistyped property of an individual must not pass as an annotation, which always follows.
        None if subject == Some(EntityKind::NamedIndividual.into()) && !is_declared(property) => {
            Kinds::LOGICAL_PROPERTIES
        }
        None => Kinds::NONE,
    };
    let options = [(EntityKind::ObjectProperty, of_objects), (EntityKind::DataProperty, of_data)];
    let mut recast =
        options.into_iter().filter(|it| kinds.contains(it.0)).map(|it| goal.bare().recast(it.1));
    Ok(recast.find(|it| it.validate_statement().is_ok()).unwrap_or_else(|| goal.bare()))
}

/// Whether every logical one of `goals` follows. With RDFS, every triple counts.
pub fn entails(
    snapshot: &Snapshot,
    goals: &[Statement],
    options: &ReasonOptions,
    progress: &Progress,
) -> Result<Answer> {
    let (_, axioms, is_plain) = premises(snapshot, options, progress)?;
    let goals = goals.iter().map(|it| retyped(snapshot, it, goals)).collect::<Result<Vec<_>>>()?;
    let settings = options.settings().for_question(&axioms, is_plain, &goals);
    answer(snapshot, roost_reason::entails(&axioms, &goals, &settings, progress)?, settings.logic)
}

/// At most `limit` justifications. Those of an inconsistency explain `owl:Thing SubClassOf owl:Nothing`.
pub fn explain(
    snapshot: &Snapshot,
    goal: &Statement,
    limit: usize,
    options: &ReasonOptions,
    progress: &Progress,
) -> Result<Explanation> {
    let ((ids, axioms, is_plain), goal) =
        (premises(snapshot, options, progress)?, retyped(snapshot, goal, &[])?);
    let settings = options.settings().for_question(&axioms, is_plain, std::slice::from_ref(&goal));
    if !goal.constructor.is_logical() && settings.logic != Some(Logic::Rdfs) {
        return Err(Error::Refused("only a logical axiom can follow from others".to_owned()));
    }
    let found = roost_reason::explain(&axioms, &goal, limit, &settings, progress)?;
    let justifications = found
        .justifications
        .into_iter()
        .map(|it| justification(snapshot, it, &ids))
        .collect::<Result<_>>()?;
    Ok(Explanation {
        answer: answer(snapshot, found.answer, settings.logic)?,
        justifications,
        has_more: found.has_more,
    })
}

/// The axioms come in the order in which the steps use them.
fn justification(
    snapshot: &Snapshot,
    found: roost_reason::Justification,
    ids: &[StatementId],
) -> Result<Justification> {
    let roost_reason::Justification { mut axioms, steps } = found;
    axioms.sort_by_key(|at| steps.iter().position(|it| it.axioms.contains(at)));
    let stated = snapshot.database.statements(&Vec::from_iter(axioms.iter().map(|it| ids[*it])))?;
    let concluded = text::rows(snapshot, steps.iter().map(|it| it.conclusion.clone()))?;
    let steps = steps.into_iter().zip(concluded).map(|(step, row)| DerivationStep {
        conclusion: row.spans,
        rule: step.rule,
        premises: step.premises,
        axioms: (0..axioms.len()).filter(|it| step.axioms.contains(&axioms[*it])).collect(),
    });
    let speller = Speller::new(snapshot, &stated)?;
    Ok(Justification {
        steps: steps.collect(),
        axioms: stated.into_iter().map(|it| speller.row(&Field::Statement, it)).collect(),
    })
}
