//! Rewrites the axioms that have no direct mapping to RDF.

use foldhash::HashSet;
use roost_model::{Constructor as C, Statement, Term};

/// Returns the axioms that RDF stores for `statement`. RDF has only pairwise equivalences, and does
/// not allow an inverse property in every position.
pub(crate) fn in_rdf(statement: &Statement) -> Vec<Statement> {
    let alike = |args: Vec<Term>| Statement { args, ..statement.clone() };
    match (statement.constructor, statement.args.as_slice()) {
        (
            C::EquivalentClasses
            | C::EquivalentObjectProperties
            | C::EquivalentDataProperties
            | C::SameIndividual,
            [Term::Many(members)],
        ) if members.len() > 2 => {
            let mut seen = HashSet::default();
            let mut distinct: Vec<_> =
                members.iter().filter(|it| seen.insert(*it)).cloned().collect();
            distinct.resize(distinct.len().max(2), members[0].clone());
            distinct.windows(2).map(|pair| alike(vec![Term::Many(pair.to_vec())])).collect()
        }
        (C::ObjectPropertyAssertion, [link, from, to])
            if let Some([named]) = link.built_by(C::ObjectInverseOf) =>
        {
            vec![alike(vec![named.clone(), to.clone(), from.clone()])]
        }
        (C::InverseObjectProperties, both)
            if let [Some([first]), Some([second])] =
                [0, 1].map(|it| both[it].built_by(C::ObjectInverseOf)) =>
        {
            vec![alike(vec![first.clone(), second.clone()])]
        }
        _ => vec![statement.clone()],
    }
}
