//! Explains why a triple is among the answers of a query.

use roost_model::{Progress, Statement};
use roost_snapshot::{Connection, Naming, Result};

use super::{graph_edit::statements_from_triples, triple::Triple};
use crate::reasoning::{Justification, ReasonOptions, explain};

/// Returns at most `limit` minimal sets of asserted axioms that entail a triple. [`explain`] takes
/// any axiom, and also returns proofs.
pub fn justifications(
    connection: &Connection,
    triple: &Triple,
    limit: usize,
) -> Result<Vec<Vec<Statement>>> {
    connection.read_scope(None, &Naming::default(), |snapshot| {
        let mut goals =
            statements_from_triples(snapshot.database, &snapshot.scope, &[triple.terms()?])?;
        let Some(goal) = goals.pop() else { return Ok(Vec::new()) };
        if !goal.constructor.is_logical() {
            // An annotation or a declaration holds only if it is asserted.
            for ontology in &snapshot.scope {
                if snapshot.database.contains(*ontology, &goal)? {
                    return Ok(vec![vec![goal]]);
                }
            }
            return Ok(Vec::new());
        }
        let explanation =
            explain(snapshot, &goal, limit, &ReasonOptions::default(), &Progress::default())?;
        let axioms = |justification: Justification| {
            justification.axioms.into_iter().map(|row| row.stated.statement).collect()
        };
        Ok(explanation.justifications.into_iter().map(axioms).collect())
    })
}
