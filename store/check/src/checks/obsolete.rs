//! Finds obsolete terms that the logical axioms or the hierarchies of other terms still use.

use roost_db::Stated;
use roost_model::{Term, prelude::*};

use crate::{
    finding::{Collector, Finding},
    inspector::{Context, Inspector},
};

#[derive(Default)]
pub struct ObsoleteUses;

impl Inspector for ObsoleteUses {
    fn statement(&mut self, context: &Context, stated: &Stated, findings: &mut Collector) {
        let statement = &stated.statement;
        let deprecated = &context.deprecated;
        let mut used = None;
        if statement.constructor.is_logical() {
            statement.each_iri(&mut |iri, kind| used = used.or(kind.and(deprecated.get(iri))));
        }
        statement.each_edge(|edge| used = used.or(deprecated.get(edge.parent)));
        let mut subjects = statement.subjects().iter().filter_map(Term::as_iri).peekable();
        let is_about_obsolete_terms =
            subjects.peek().is_some() && subjects.all(|subject| deprecated.contains(subject));
        if let Some(iri) = used.filter(|_| context.is_here(stated) && !is_about_obsolete_terms) {
            findings.add(|| Finding::at(statement, format!("{} is obsolete", iri.local_name())));
        }
    }
}
