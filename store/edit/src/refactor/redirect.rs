//! Rewrites statements about one entity so that they are about another, existing entity.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use roost_db::IriId;
use roost_model::{
    Construct, Constructor as C, Hierarchy, Iri, Statement, Term, grammar::Arity, prelude::*,
    vocab::skos,
};
use roost_snapshot::{Result, Snapshot};

use super::stated_axioms::StatedAxioms;
use crate::{batch::Batch, iri_mapping::with_iri_replaced};

/// Replaces `old` with `new` in statements.
pub(super) struct Redirection<'a> {
    snapshot: &'a Snapshot<'a>,
    old: &'a Iri,
    pub new: &'a Iri,
    stated: StatedAxioms<'a>,
    /// The axioms that give `old` a named parent.
    parent_axioms: Vec<Statement>,
    ancestors: HashMap<(Hierarchy, IriId), HashSet<IriId>>,
}

impl<'a> Redirection<'a> {
    pub fn new(snapshot: &'a Snapshot<'a>, old: &'a Iri, new: &'a Iri) -> Result<Self> {
        let parent_axioms =
            snapshot.about_in_active(old)?.into_iter().filter(is_parent_axiom).collect();
        Ok(Self {
            snapshot,
            old,
            new,
            stated: StatedAxioms::new(snapshot),
            parent_axioms,
            ancestors: HashMap::default(),
        })
    }

    /// Replaces `statement` with its redirected version. That version is dropped if it would be
    /// trivial, make the entity unsatisfiable, or close a cycle.
    pub fn apply(&mut self, batch: &mut Batch, statement: &Statement) -> Result<()> {
        batch.remove(statement);
        let Some(moved) = unless_trivial(with_iri_replaced(statement, self.old, self.new)) else {
            return Ok(());
        };
        if !self.closes_cycle(&moved)? {
            if !self.stated.already_states(&moved)? {
                batch.add(moved);
            }
        } else if let Some(child) = statement.named_subject().filter(|subject| *subject != self.old)
        {
            // An entity that was between the two moves up to the parents of `old`.
            for above in &self.parent_axioms {
                batch.add(with_iri_replaced(&above.bare(), self.old, child));
            }
        }
        Ok(())
    }

    fn closes_cycle(&mut self, statement: &Statement) -> Result<bool> {
        let Snapshot { database, scope, .. } = self.snapshot;
        let mut placed = None;
        statement.each_edge(|edge| placed = Some(edge));
        let Some(edge) = placed.filter(|_| is_parent_axiom(statement)) else { return Ok(false) };
        let Some((child, parent)) = database.iri_id(edge.child)?.zip(database.iri_id(edge.parent)?)
        else {
            return Ok(false);
        };
        let ancestors = match self.ancestors.entry((edge.hierarchy, parent)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let above = database.edges_above(edge.hierarchy, &[parent], scope)?;
                unknown.insert(above.into_iter().map(|(_, ancestor)| ancestor).collect())
            }
        };
        Ok(ancestors.contains(&child))
    }
}

/// Whether `statement` does nothing but give its subject a named parent.
fn is_parent_axiom(statement: &Statement) -> bool {
    let subject = statement.named_subject();
    let mut is_placed = false;
    statement.each_edge(|edge| is_placed |= Some(edge.child) == subject);
    is_placed && statement.args.iter().all(|arg| arg.as_iri().is_some())
}

fn without_repeats(mut construct: Construct) -> Construct {
    for (slot, term) in construct.constructor.slots().iter().zip(&mut construct.args) {
        if let (Arity::Set(_), Term::Many(members)) = (slot.arity, term) {
            let mut seen = HashSet::default();
            members.retain(|member| seen.insert(member.clone()));
        }
    }
    construct
}

/// Removes repeated operands.
/// A union or an intersection that is left with one operand becomes that operand.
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

/// Simplifies a redirected statement. Returns `None` if nothing useful is left of it.
fn unless_trivial(statement: Statement) -> Option<Statement> {
    let statement = without_repeats(statement.map_terms(&simplified));
    let is_trivial = match (statement.constructor, statement.args.as_slice()) {
        (
            C::SubClassOf
            | C::SubObjectPropertyOf
            | C::SubDataPropertyOf
            | C::SubAnnotationPropertyOf,
            [sub, sup],
        ) => sub == sup,
        (C::EquivalentClasses, [Term::Many(pair)])
            if let [class @ Term::Iri(_), definition] | [definition, class @ Term::Iri(_)] =
                &pair[..] =>
        {
            definition.conjuncts().contains(&class)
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
    (!is_trivial).then_some(statement)
}
