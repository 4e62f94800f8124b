//! Patterns in the style of OWL-QL: OWL sentences with variables, answered by entailment.
//!
//! Each class expression gets a name. Those definitions and the premises go into a copy of the
//! database, and the sentences become triple patterns over its conclusions.

mod parse;
mod roll_up;

use foldhash::HashSet;
pub use parse::SECTIONS;
use roost_db::{Change, Explained};
use roost_model::{Constructor as C, EntityKind, Progress, Statement, Term, vocab::rdf};
use roost_snapshot::{Connection, Naming, Result, Snapshot};

use super::{
    cursor::{Cursor, Form},
    prepared::{Parsed, Prepared, selection},
    run::{explain_query, run},
    triple::{Node, Triple, Variable},
};
use crate::{
    reasoning,
    reasoning::{Answer, Gap},
};

/// How the names of the expressions begin.
const DEFINED: &str = "urn:roost:query:";

#[derive(Debug, Clone, Default)]
pub struct OwlQl {
    /// The must-bind and the may-bind variables.
    shown: Vec<Variable>,
    optional: Vec<Variable>,
    hidden: Vec<Variable>,
    premises: Vec<Statement>,
    /// The sentences without variables.
    goals: Vec<Statement>,
    /// A term of these may be a class expression.
    patterns: Vec<Triple>,
    /// Of their predicates.
    kinds: Vec<(Term, Option<EntityKind>)>,
}

/// The query, for one choice of the may-bind variables that are to have names.
struct Variant {
    prepared: Prepared,
    /// Whether each variable that is shown is among them.
    is_named: Vec<bool>,
    /// A variable that could not be left without a name.
    stuck: Option<Variable>,
}

pub(super) type Row = Vec<Option<Term>>;

impl OwlQl {
    /// The most specific first. Also returns the axioms that they take.
    fn variants(&self, of: &Prepared) -> Result<(Vec<Variant>, Vec<Statement>)> {
        let (mut choices, mut axioms, mut all) =
            (Vec::from_iter(0u32..1 << self.optional.len()), self.premises.clone(), Vec::new());
        choices.sort_by_key(|it| it.count_ones());
        for choice in choices {
            let left_out =
                (0..).zip(&self.optional).filter(|it| choice >> it.0 & 1 == 1).map(|it| it.1);
            let mut unnamed: Vec<_> = self.hidden.iter().chain(left_out).collect();
            unnamed.retain(|own| of.parameters.iter().all(|it| it.0 != own.name()));
            let (mut patterns, stuck) = self.rolled_up(&unnamed);
            patterns.iter_mut().for_each(|it| name_expressions(it, &mut axioms));
            let parsed = Parsed::Query(selection(&patterns, &self.shown)?.into());
            let prepared = Prepared {
                query: of.query.clone().inferred(),
                parsed,
                parameters: of.parameters.clone(),
            };
            all.push(Variant {
                prepared,
                is_named: self.shown.iter().map(|it| !unnamed.contains(&it)).collect(),
                stuck,
            });
        }
        Ok((all, axioms))
    }

    fn supposing<T>(
        &self,
        connection: &Connection,
        of: &Prepared,
        ask: impl FnOnce(&Connection, Vec<Variant>) -> Result<T>,
    ) -> Result<T> {
        let (variants, axioms) = self.variants(of)?;
        if axioms.is_empty() {
            return ask(connection, variants);
        }
        let copy = Connection { database: connection.database.scratch_copy(&Progress::default())? };
        let ontology = of.query.ontology.map_or_else(|| copy.ontology(None), Ok)?;
        copy.database
            .apply("Suppose", axioms.into_iter().map(|it| Change::add(ontology, it)).collect())?;
        ask(&copy, variants)
    }

    pub fn explain(
        &self,
        connection: &Connection,
        of: &Prepared,
        progress: &Progress,
    ) -> Result<Vec<Option<Explained>>> {
        self.supposing(connection, of, |own, variants| {
            Ok(variants
                .iter()
                .map(|it| explain_query(own, &it.prepared, progress))
                .collect::<Result<Vec<_>>>()?
                .concat())
        })
    }

    pub fn answer<'c>(
        &self,
        connection: &Connection,
        of: &Prepared,
        progress: &Progress,
    ) -> Result<Cursor<'c>> {
        let (rows, gap) = self.supposing(connection, of, |own, variants| {
            let check = |snapshot: &Snapshot| {
                reasoning::entails(snapshot, &self.goals, &of.query.reasoning, progress)
            };
            let answer = (!self.goals.is_empty())
                .then(|| own.read_scope(of.query.ontology, &Naming::default(), check));
            match answer.transpose()? {
                Some(Answer::No(_)) => Ok((Vec::new(), None)),
                Some(Answer::Unknown(unused, obstacle)) => {
                    Ok((Vec::new(), reasoning::gap_of(unused, obstacle)))
                }
                _ if self.patterns.is_empty() => Ok((vec![Row::new()], None)),
                _ => rows(own, variants, progress),
            }
        })?;
        Ok(match self.shown.as_slice() {
            [] => Cursor::boolean(!rows.is_empty(), gap.filter(|_| rows.is_empty())),
            shown => Cursor::new(
                Form::Table,
                shown.iter().map(|it| it.name().to_owned()).collect(),
                rows.into_iter().map(Ok),
                gap,
            ),
        })
    }
}

/// Without those that another says more than.
fn rows(
    connection: &Connection,
    variants: Vec<Variant>,
    progress: &Progress,
) -> Result<(Vec<Row>, Option<Gap>)> {
    let (mut all, mut gap) = (Vec::<Row>::new(), None);
    for Variant { prepared, is_named, stuck } in variants {
        let narrowed = |row: &[Option<Term>]| {
            Row::from_iter(
                row.iter()
                    .zip(&is_named)
                    .map(|(term, is_named)| term.clone().filter(|_| *is_named)),
            )
        };
        let (mut known, cursor) = (
            HashSet::from_iter(all.iter().map(|it| narrowed(it))),
            run(connection, &prepared, progress)?,
        );
        let obstacle = stuck.map(|it| {
            format!(
                "?{} can only stand for what has a name, as its sentences do not form a tree",
                it.name()
            )
        });
        gap = gap
            .or(cursor.gap().cloned())
            .or(obstacle.map(|it| Gap { obstacle: Some(it), ..Gap::default() }));
        for record in cursor {
            let row = narrowed(record?.values());
            let is_nameless = |it: &Term| {
                matches!(it, Term::Blank(_))
                    || it.as_iri().is_some_and(|iri| iri.starts_with(DEFINED))
            };
            all.extend(
                (!row.iter().flatten().any(is_nameless) && known.insert(row.clone()))
                    .then_some(row),
            );
        }
    }
    Ok((all, gap))
}

fn name_expressions(triple: &mut Triple, axioms: &mut Vec<Statement>) {
    let is_typing = matches!(&triple.predicate, Node::Term(it) if it.is_iri(rdf::TYPE));
    for node in [&mut triple.subject, &mut triple.object] {
        if let Node::Term(class) = node
            && let Some(expression) = class.as_construct()
        {
            let name = Term::iri(&format!("{DEFINED}{:x}", expression.fingerprint().0));
            let both = [std::mem::replace(class, name.clone()), name];
            axioms.push(if is_typing {
                C::SubClassOf.of(both)
            } else {
                C::EquivalentClasses.of([Term::Many(both.into())])
            });
        }
    }
}
