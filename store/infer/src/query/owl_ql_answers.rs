//! Answers OWL-QL queries.
//!
//! Each class expression in the query gets a name. Those definitions and the premises go into a
//! copy of the database, and the sentences become triple patterns over the inferences of the copy.

use foldhash::HashSet;
use roost_db::{Change, Explained, copy};
use roost_model::{Constructor as C, Progress, Statement, Term};
use roost_query::spargebra;
use roost_snapshot::{Connection, Naming, Result, Snapshot};

use super::{
    cursor::{Cursor, Form},
    evaluate::{explain_algebra, run_algebra},
    owl_ql::{OwlQl, is_type_pattern},
    prepared::{Prepared, selection},
    triple::{Node, Triple, Variable},
};
use crate::reasoning::{self, Answer, Gap};

/// The start of the IRIs that name the class expressions.
const EXPRESSION_PREFIX: &str = "urn:roost:query:";

type Row = Vec<Option<Term>>;

/// The query for one choice of the may-bind variables that are bound.
struct Variant {
    algebra: spargebra::Query,
    /// For each column, whether this variant binds it.
    is_bound: Vec<bool>,
    /// A variable that needs no name, but could not be rolled up into a class expression.
    not_rolled_up: Option<Variable>,
}

/// Runs `owl_ql` with the settings and the bound variables of `prepared`.
pub(super) fn answer<'c>(
    connection: &Connection,
    prepared: &Prepared,
    owl_ql: &OwlQl,
    progress: &Progress,
) -> Result<Cursor<'c>> {
    let query = &prepared.query;
    let (rows, gap) = with_assumptions(connection, prepared, owl_ql, |connection, variants| {
        let check = |snapshot: &Snapshot| {
            reasoning::entails(snapshot, &owl_ql.goals, &query.reasoning, progress)
        };
        let answer = (!owl_ql.goals.is_empty())
            .then(|| connection.read_scope(query.ontology, &Naming::default(), check));
        match answer.transpose()? {
            Some(Answer::No(_)) => Ok((Vec::new(), None)),
            Some(Answer::Unknown(unused, obstacle)) => {
                Ok((Vec::new(), reasoning::gap_of(unused, obstacle)))
            }
            _ if owl_ql.patterns.is_empty() => Ok((vec![Row::new()], None)),
            _ => rows(connection, &with_inferences(prepared), variants, progress),
        }
    })?;
    if owl_ql.columns.is_empty() {
        return Ok(Cursor::boolean(!rows.is_empty(), gap.filter(|_| rows.is_empty())));
    }
    let columns = owl_ql.columns.iter().map(|variable| variable.name().to_owned()).collect();
    Ok(Cursor::new(Form::Table, columns, rows.into_iter().map(Ok), gap))
}

/// Returns the SQL for each pattern of each variant of `owl_ql`.
pub(super) fn explain(
    connection: &Connection,
    prepared: &Prepared,
    owl_ql: &OwlQl,
    progress: &Progress,
) -> Result<Vec<Option<Explained>>> {
    with_assumptions(connection, prepared, owl_ql, |connection, variants| {
        let queries = Vec::from_iter(variants.into_iter().map(|variant| variant.algebra));
        explain_algebra(connection, &with_inferences(prepared), &queries, progress)
    })
}

fn with_inferences(prepared: &Prepared) -> Prepared {
    Prepared { query: prepared.query.clone().inferred(), ..prepared.clone() }
}

/// Calls `ask` with the variants of the query, and with a database that has the axioms which they
/// assume. That database is a temporary copy, unless they assume nothing.
fn with_assumptions<T>(
    connection: &Connection,
    prepared: &Prepared,
    owl_ql: &OwlQl,
    ask: impl FnOnce(&Connection, Vec<Variant>) -> Result<T>,
) -> Result<T> {
    let (variants, axioms) = variants(prepared, owl_ql)?;
    if axioms.is_empty() {
        return ask(connection, variants);
    }
    let copy =
        Connection { database: copy::temporary(&connection.database, &Progress::default())? };
    let ontology = prepared.query.ontology.map_or_else(|| copy.ontology(None), Ok)?;
    let changes = axioms.into_iter().map(|axiom| Change::add(ontology, axiom)).collect();
    copy.database.apply("Suppose", changes)?;
    ask(&copy, variants)
}

/// Returns the variants, starting with the one that binds most, and the axioms that they assume.
fn variants(prepared: &Prepared, owl_ql: &OwlQl) -> Result<(Vec<Variant>, Vec<Statement>)> {
    let mut axioms = owl_ql.premises.clone();
    let mut variants = Vec::new();
    // Each choice has a bit for each may-bind variable, which is set if the variable stays unbound.
    let mut choices = Vec::from_iter(0u32..1 << owl_ql.may_bind.len());
    choices.sort_by_key(|choice| choice.count_ones());
    for choice in choices {
        let left_out = (0..)
            .zip(&owl_ql.may_bind)
            .filter(|(bit, _)| choice >> bit & 1 == 1)
            .map(|(_, variable)| variable);
        let mut unbound: Vec<_> = owl_ql.dont_bind.iter().chain(left_out).collect();
        unbound
            .retain(|variable| prepared.parameters.iter().all(|(name, _)| name != variable.name()));
        let (mut patterns, not_rolled_up) = owl_ql.rolled_up(&unbound);
        patterns.iter_mut().for_each(|pattern| name_expressions(pattern, &mut axioms));
        variants.push(Variant {
            algebra: selection(&patterns, &owl_ql.columns)?,
            is_bound: owl_ql.columns.iter().map(|column| !unbound.contains(&column)).collect(),
            not_rolled_up,
        });
    }
    Ok((variants, axioms))
}

/// Runs the variants in turn. A row is left out if an earlier row has the same values and more.
fn rows(
    connection: &Connection,
    prepared: &Prepared,
    variants: Vec<Variant>,
    progress: &Progress,
) -> Result<(Vec<Row>, Option<Gap>)> {
    let is_anonymous = |term: &Term| {
        matches!(term, Term::Blank(_))
            || term.as_iri().is_some_and(|iri| iri.starts_with(EXPRESSION_PREFIX))
    };
    let mut rows = Vec::<Row>::new();
    let mut gap = None;
    for Variant { algebra, is_bound, not_rolled_up } in variants {
        let bound_values = |row: &[Option<Term>]| {
            let cells = row.iter().zip(&is_bound);
            Row::from_iter(cells.map(|(term, is_bound)| term.clone().filter(|_| *is_bound)))
        };
        let mut known = HashSet::from_iter(rows.iter().map(|row| bound_values(row)));
        let cursor = run_algebra(connection, prepared, &algebra, progress)?;
        let obstacle = not_rolled_up.map(|variable| {
            format!(
                "?{} can only stand for named things, because its sentences do not form a tree",
                variable.name()
            )
        });
        gap = gap
            .or(cursor.gap().cloned())
            .or(obstacle.map(|obstacle| Gap { obstacle: Some(obstacle), ..Gap::default() }));
        for record in cursor {
            let row = bound_values(record?.values());
            if !row.iter().flatten().any(is_anonymous) && known.insert(row.clone()) {
                rows.push(row);
            }
        }
    }
    Ok((rows, gap))
}

/// Replaces each class expression in `pattern` with a name, and adds an axiom that defines it.
fn name_expressions(pattern: &mut Triple, axioms: &mut Vec<Statement>) {
    let is_type = is_type_pattern(pattern);
    for node in [&mut pattern.subject, &mut pattern.object] {
        if let Node::Term(class) = node
            && let Some(expression) = class.as_construct()
        {
            let name = Term::iri(&format!("{EXPRESSION_PREFIX}{:x}", expression.fingerprint().0));
            let classes = [std::mem::replace(class, name.clone()), name];
            axioms.push(if is_type {
                C::SubClassOf.of(classes)
            } else {
                C::EquivalentClasses.of([Term::Many(classes.into())])
            });
        }
    }
}
