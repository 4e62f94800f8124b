//! Making statements about one entity speak of another, which has statements of its own.

use foldhash::HashSet;
use roost_model::{Construct, Constructor as C, Iri, Statement, Term, grammar::Arity, vocab::skos};

use super::with_iri_replaced;
use crate::{Result, View, editing::Batch};

pub(super) struct Redirection<'a> {
    pub view: &'a View<'a>,
    pub old: &'a Iri,
    pub new: &'a Iri,
}

impl Redirection<'_> {
    /// Two entities that become one leave axioms that say nothing, make it unsatisfiable, or close
    /// a cycle. Those go.
    pub fn apply(&self, batch: &mut Batch, statement: &Statement) -> Result<()> {
        batch.remove(statement);
        let Some(moved) = meaningful(with_iri_replaced(statement, self.old, self.new)) else {
            return Ok(());
        };
        if !self.closes_cycle(&moved)? {
            if !self.view.is_stated_somehow(&moved)? {
                batch.add(moved);
            }
        } else if let Some(child) = statement.named_subject().filter(|it| *it != self.old) {
            // What stood between the two moves up.
            for above in self.view.own_about(self.old)?.iter().filter(|it| is_placing(it)) {
                batch.add(with_iri_replaced(&above.bare(), self.old, child));
            }
        }
        Ok(())
    }

    fn closes_cycle(&self, statement: &Statement) -> Result<bool> {
        let (View { database, scope, .. }, mut placed) = (self.view, None);
        statement.each_edge(|edge| placed = Some(edge));
        let Some(edge) = placed.filter(|_| is_placing(statement)) else { return Ok(false) };
        let (child, parent) = (database.iri_id(edge.child)?, database.iri_id(edge.parent)?);
        let above = database.edges_above(edge.hierarchy, parent.as_slice(), scope)?;
        Ok(above.iter().any(|(_, it)| Some(*it) == child))
    }
}

/// Whether it does no more than put its subject below a name.
fn is_placing(statement: &Statement) -> bool {
    let mut is_placed = false;
    statement.each_edge(|edge| is_placed |= Some(edge.child) == statement.named_subject());
    is_placed && statement.args.iter().all(|it| it.as_iri().is_some())
}

fn without_repeats(mut construct: Construct) -> Construct {
    for (slot, term) in construct.constructor.slots().iter().zip(&mut construct.args) {
        if let (Arity::Set(_), Term::Many(members)) = (slot.arity, term) {
            let mut seen = HashSet::default();
            members.retain(|it| seen.insert(it.clone()));
        }
    }
    construct
}

fn simplified(term: Term) -> Term {
    let Some(inner) = term.as_construct() else { return term };
    let is_connective = matches!(
        inner.constructor,
        C::ObjectUnionOf | C::ObjectIntersectionOf | C::DataUnionOf | C::DataIntersectionOf
    );
    let simple = without_repeats(inner.clone());
    match simple.args[0].members() {
        [only] if is_connective && simple != *inner => only.clone(),
        _ => simple.into(),
    }
}

fn meaningful(statement: Statement) -> Option<Statement> {
    let statement = without_repeats(statement.map_terms(&simplified));
    let is_idle = match (statement.constructor, statement.args.as_slice()) {
        (
            C::SubClassOf
            | C::SubObjectPropertyOf
            | C::SubDataPropertyOf
            | C::SubAnnotationPropertyOf,
            [sub, sup],
        ) => sub == sup,
        (C::EquivalentClasses, [Term::Many(pair)])
            if let [own @ Term::Iri(_), definition] | [definition, own @ Term::Iri(_)] =
                &pair[..] =>
        {
            definition.conjuncts().contains(&own)
        }
        (C::DisjointUnion, [whole, parts]) => match parts.members() {
            parts if parts.contains(whole) => true,
            [only] => {
                let same = C::EquivalentClasses.of([Term::Many(vec![whole.clone(), only.clone()])]);
                return Some(same.annotated(statement.annotations));
            }
            _ => false,
        },
        (_, [Term::Many(members)]) => members.len() < 2,
        (_, [Term::Iri(link), from, to]) => from == to && link.starts_with(skos::NAMESPACE),
        _ => false,
    };
    (!is_idle).then_some(statement)
}
