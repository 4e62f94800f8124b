//! Sorts and normalises statements, so that the text of an export depends on the axioms alone.

use foldhash::HashMap;
use roost_model::{BlankNode, Cluster, Statement, prelude::*, vocab::LABELS};

/// Takes statements that are grouped by subject, and returns each group in a canonical order.
pub(super) struct Sorter {
    labels: HashMap<BlankNode, BlankNode>,
    group: Vec<Statement>,
}

impl Sorter {
    /// Makes a sorter that labels each blank node of `with_blanks` by the statements about it.
    pub fn new(with_blanks: Vec<Statement>) -> Self {
        Self { labels: Cluster::labels(&Cluster::all(with_blanks), []), group: Vec::new() }
    }

    fn normalised(&self, statement: Statement) -> Statement {
        match self.labels.is_empty() || !statement.has_blank_node() {
            true => statement,
            false => statement.relabelled(|node| self.labels.get(node).unwrap_or(node).clone()),
        }
        .sorted()
    }

    /// Adds a statement. If it starts a new subject, returns the sorted group of the previous one.
    pub fn push(&mut self, statement: Statement) -> Vec<Statement> {
        let is_new = |last: &Statement| last.named_subject() != statement.named_subject();
        let done = if self.group.last().is_some_and(is_new) { self.finish() } else { Vec::new() };
        self.group.push(self.normalised(statement));
        done
    }

    /// Returns the sorted group of the current subject, and empties it.
    pub fn finish(&mut self) -> Vec<Statement> {
        in_order(std::mem::take(&mut self.group))
    }

    /// Returns `statements` normalised and sorted as one group.
    pub fn sorted(&self, statements: Vec<Statement>) -> Vec<Statement> {
        in_order(statements.into_iter().map(|it| self.normalised(it)).collect())
    }
}

fn in_order(mut statements: Vec<Statement>) -> Vec<Statement> {
    fn key(statement: &Statement) -> impl Ord {
        let unnamed_subject =
            statement.subjects().first().filter(|_| statement.named_subject().is_none());
        let is_label = LABELS.iter().any(|label| statement.args[0].is_iri(label));
        (unnamed_subject, statement.constructor, !is_label, statement)
    }
    statements.sort_by(|a, b| key(a).cmp(&key(b)));
    statements
}
