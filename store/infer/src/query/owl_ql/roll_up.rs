//! Variables that stand for "something", folded into class expressions.
//!
//! The conclusions are about named individuals only. So `?x hasParent ?y`, where `?y` need not have
//! a name, has to be asked as `?x Type hasParent some Thing`.

use roost_model::{
    Constructor as C, EntityKind, Term,
    vocab::{owl, rdf, rdfs},
};

use super::OwlQl;
use crate::query::triple::{Node, Triple, Variable};

fn is_typing(triple: &Triple) -> bool {
    matches!(&triple.predicate, Node::Term(it) if it.is_iri(rdf::TYPE))
}

impl OwlQl {
    fn kind_of(&self, triple: &Triple) -> Option<(Term, EntityKind)> {
        let property = triple.predicate.term().ok()?;
        let kind = self.kinds.iter().find(|it| it.0 == property)?.1?;
        Some((property, kind))
    }

    /// The patterns without the `unnamed` variables, as far as those form trees. Also returns one that is
    /// left although it stands for an individual.
    pub(super) fn rolled_up(&self, unnamed: &[&Variable]) -> (Vec<Triple>, Option<Variable>) {
        let mut patterns = self.patterns.clone();
        while let Some(rest) =
            unnamed.iter().find_map(|it| self.without(&patterns, &Node::from(*it)))
        {
            patterns = rest;
        }
        let is_individual = |own: &Node| {
            patterns.iter().any(|it| {
                it.subject == *own && is_typing(it)
                    || self.kind_of(it).is_some() && it.nodes().contains(&own)
            })
        };
        let left = unnamed
            .iter()
            .find(|it| is_individual(&Node::from(**it)))
            .map(|it| Variable::clone(it));
        (patterns, left)
    }

    /// `None` unless `leaf` hangs on one link, and has otherwise only types and values.
    fn without(&self, patterns: &[Triple], leaf: &Node) -> Option<Vec<Triple>> {
        let (mut own, mut rest): (Vec<_>, Vec<_>) =
            patterns.iter().cloned().partition(|it| it.nodes().contains(&leaf));
        let far =
            |it: &Triple| if it.subject == *leaf { it.object.clone() } else { it.subject.clone() };
        let is_link =
            |it: &Triple| !is_typing(it) && !matches!(far(it), Node::Term(Term::Literal(_)));
        let to_variable =
            own.iter().position(|it| is_link(it) && matches!(far(it), Node::Variable(_)));
        let link = own.remove(to_variable.or_else(|| own.iter().position(is_link))?);
        // The property, as seen from the subject or from the object.
        let seen = |it: &Triple, is_from_subject| match self.kind_of(it)? {
            (property, _) if is_from_subject => Some(property),
            (property, kind) => (kind == EntityKind::ObjectProperty)
                .then(|| C::ObjectInverseOf.of([property]).into()),
        };
        let class = |it: &Triple| match far(it) {
            Node::Term(class) if is_typing(it) => (it.subject == *leaf).then_some(class),
            Node::Term(value @ Term::Literal(_)) => {
                Some(C::DataHasValue.of([seen(it, true)?, value]).into())
            }
            Node::Term(other) => {
                Some(C::ObjectHasValue.of([seen(it, it.subject == *leaf)?, other]).into())
            }
            _ => None,
        };
        let mut classes = own.iter().map(class).collect::<Option<Vec<_>>>()?;
        let property = seen(&link, link.object == *leaf).filter(|_| link.subject != link.object)?;
        let some = match (self.kind_of(&link)?.1, classes.len()) {
            (EntityKind::DataProperty, 0) => {
                C::DataSomeValuesFrom.of([property, Term::iri(rdfs::LITERAL)])
            }
            (EntityKind::DataProperty, _) => return None,
            (_, 0 | 1) => C::ObjectSomeValuesFrom
                .of([property, classes.pop().unwrap_or(Term::iri(owl::THING))]),
            _ => C::ObjectSomeValuesFrom
                .of([property, C::ObjectIntersectionOf.of([Term::Many(classes)]).into()]),
        };
        rest.push(Triple::new(far(&link), Term::iri(rdf::TYPE), Term::from(some)));
        Some(rest)
    }
}
