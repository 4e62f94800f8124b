//! Making statements about one entity speak of another, which has statements of its own.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use roost_db::IriId;
use roost_model::{
    Construct, Constructor as C, Hierarchy, Iri, Statement, Term, grammar::Arity, vocab::skos,
};
use roost_snapshot::{Result, Snapshot};

use super::{gathered::StatedAxioms, mention::with_iri_replaced};
use crate::batch::Batch;

pub(super) struct Redirection<'a> {
    snapshot: &'a Snapshot<'a>,
    old: &'a Iri,
    pub new: &'a Iri,
    stated: StatedAxioms<'a>,
    /// The statements that put `old` below a name.
    placings: Vec<Statement>,
    ancestors: HashMap<(Hierarchy, IriId), HashSet<IriId>>,
}

impl<'a> Redirection<'a> {
    pub fn new(snapshot: &'a Snapshot<'a>, old: &'a Iri, new: &'a Iri) -> Result<Self> {
        let placings = snapshot.own_about(old)?.into_iter().filter(is_placing).collect();
        Ok(Self {
            snapshot,
            old,
            new,
            stated: StatedAxioms::new(snapshot),
            placings,
            ancestors: HashMap::default(),
        })
    }

    /// Two entities that become one leave axioms that say nothing, make it unsatisfiable, or close
    /// a cycle. Those go.
    pub fn apply(&mut self, batch: &mut Batch, statement: &Statement) -> Result<()> {
        batch.remove(statement);
        let Some(moved) = meaningful(with_iri_replaced(statement, self.old, self.new)) else {
            return Ok(());
        };
        if !self.closes_cycle(&moved)? {
            if !self.stated.cover(&moved)? {
                batch.add(moved);
            }
        } else if let Some(child) = statement.named_subject().filter(|it| *it != self.old) {
            // What stood between the two moves up.
            for above in &self.placings {
                batch.add(with_iri_replaced(&above.bare(), self.old, child));
            }
        }
        Ok(())
    }

    fn closes_cycle(&mut self, statement: &Statement) -> Result<bool> {
        let Snapshot { database, scope, .. } = self.snapshot;
        let mut placed = None;
        statement.each_edge(|edge| placed = Some(edge));
        let Some(edge) = placed.filter(|_| is_placing(statement)) else { return Ok(false) };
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

/// Whether it does no more than put its subject below a name.
fn is_placing(statement: &Statement) -> bool {
    let subject = statement.named_subject();
    let mut is_placed = false;
    statement.each_edge(|edge| is_placed |= Some(edge.child) == subject);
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
