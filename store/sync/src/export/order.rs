//! The order and the spelling that make an export depend on the axioms alone.

use foldhash::HashMap;
use roost_model::{BlankNode, Cluster, Statement, vocab::LABELS};

/// Takes statements that come by subject, and gives them back in their one order.
pub(super) struct Sorter {
    labels: HashMap<BlankNode, BlankNode>,
    group: Vec<Statement>,
}

impl Sorter {
    /// The blank nodes of `with_blanks` get labels that follow from what is said about them.
    pub fn new(with_blanks: Vec<Statement>) -> Self {
        Self { labels: Cluster::labels(&Cluster::all(with_blanks), []), group: Vec::new() }
    }

    fn respelled(&self, statement: Statement) -> Statement {
        match self.labels.is_empty() || !statement.has_blank_node() {
            true => statement,
            false => statement.relabelled(|node| self.labels.get(node).unwrap_or(node).clone()),
        }
        .sorted()
    }

    /// Returns the statements about the subject before, if `statement` is about another.
    pub fn push(&mut self, statement: Statement) -> Vec<Statement> {
        let is_new = |last: &Statement| last.named_subject() != statement.named_subject();
        let done = if self.group.last().is_some_and(is_new) { self.finish() } else { Vec::new() };
        self.group.push(self.respelled(statement));
        done
    }

    pub fn finish(&mut self) -> Vec<Statement> {
        in_order(std::mem::take(&mut self.group))
    }

    pub fn sorted(&self, statements: Vec<Statement>) -> Vec<Statement> {
        in_order(statements.into_iter().map(|it| self.respelled(it)).collect())
    }
}

fn in_order(mut statements: Vec<Statement>) -> Vec<Statement> {
    fn key(it: &Statement) -> impl Ord {
        let unnamed_subject = it.subjects().first().filter(|_| it.named_subject().is_none());
        let is_label = LABELS.iter().any(|label| it.args[0].is_iri(label));
        (unnamed_subject, it.constructor, !is_label, it)
    }
    statements.sort_by(|a, b| key(a).cmp(&key(b)));
    statements
}
