//! Obsolete terms in the logical axioms and the hierarchies of terms that are still in use.

use roost_db::Stated;
use roost_model::Term;

use super::Inspector;
use crate::{
    fault::{Fault, Faults},
    survey::Survey,
};

#[derive(Default)]
pub struct Uses;

impl Inspector for Uses {
    fn statement(&mut self, survey: &Survey, stated: &Stated, faults: &mut Faults) {
        let (statement, deprecated, mut used) = (&stated.statement, &survey.deprecated, None);
        if statement.constructor.is_logical() {
            statement.each_iri(&mut |iri, kind| used = used.or(kind.and(deprecated.get(iri))));
        }
        statement.each_edge(|edge| used = used.or(deprecated.get(edge.parent)));
        let mut subjects = statement.subjects().iter().filter_map(Term::as_iri).peekable();
        let is_of_the_obsolete =
            subjects.peek().is_some() && subjects.all(|it| deprecated.contains(it));
        if let Some(iri) = used.filter(|_| survey.is_here(stated) && !is_of_the_obsolete) {
            faults.note(|| Fault::at(statement, format!("{} is obsolete", iri.local_name())));
        }
    }
}
