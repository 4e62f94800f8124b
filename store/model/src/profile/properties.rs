//! The conditions that depend on the whole hierarchy of object properties.

use foldhash::{HashMap, HashSet};

use super::{Verdict, require};
use crate::{Constructor as C, Iri, Statement, Term, vocab::owl};

/// A property and its inverse count as one, as every condition here holds for both or neither.
#[derive(Default)]
pub(super) struct Properties {
    below: HashMap<Iri, Vec<Iri>>,
    above: HashMap<Iri, Vec<Iri>>,
    /// The links of the chains that imply each property, which must come before it in some order.
    links: HashMap<Iri, Vec<Iri>>,
    composite: HashSet<Iri>,
    ranges: HashMap<Iri, Vec<Term>>,
}

fn name(property: &Term) -> Option<&Iri> {
    property.as_iri().or_else(|| property.built_by(C::ObjectInverseOf)?[0].as_iri())
}

fn chain(axiom: &Statement) -> Option<(&[Term], &Term)> {
    let [sub, implied] = axiom.args.as_slice() else { return None };
    Some((sub.built_by(C::ObjectPropertyChain)?[0].members(), implied))
}

/// A chain may start or end with what it implies.
fn strict_links<'a>(links: &'a [Term], implied: &Term) -> &'a [Term] {
    match links {
        _ if implied.is_iri(owl::TOP_OBJECT_PROPERTY) => &[],
        [first, second] if first == implied && second == implied => &[],
        [first, rest @ ..] if first == implied => rest,
        [rest @ .., last] if last == implied => rest,
        all => all,
    }
}

/// `start`, and all that the edges lead to from there.
fn reach<'a>(start: &'a Iri, edges: &[&'a HashMap<Iri, Vec<Iri>>]) -> HashSet<&'a Iri> {
    let (mut pending, mut seen) = (vec![start], HashSet::from_iter([start]));
    while let Some(next) = pending.pop() {
        pending.extend(
            edges.iter().filter_map(|it| it.get(next)).flatten().filter(|it| seen.insert(it)),
        );
    }
    seen
}

impl Properties {
    pub fn learns_from(constructor: C) -> bool {
        matches!(
            constructor,
            C::SubObjectPropertyOf
                | C::EquivalentObjectProperties
                | C::InverseObjectProperties
                | C::TransitiveObjectProperty
                | C::ObjectPropertyRange
        )
    }

    pub fn learn(&mut self, axiom: &Statement) {
        let named: Vec<_> =
            axiom.args.iter().flat_map(Term::members).filter_map(name).cloned().collect();
        match (axiom.constructor, chain(axiom), named.as_slice()) {
            (C::SubObjectPropertyOf, Some((links, implied)), [own]) => {
                self.composite.insert(own.clone());
                let links = strict_links(links, implied).iter().filter_map(name).cloned();
                self.links.entry(own.clone()).or_default().extend(links);
            }
            (C::SubObjectPropertyOf, None, [sub, sup]) => self.place(sub, sup),
            (C::TransitiveObjectProperty, _, [own]) => _ = self.composite.insert(own.clone()),
            (C::ObjectPropertyRange, _, [own, ..]) => {
                self.ranges.entry(own.clone()).or_default().push(axiom.args[1].clone())
            }
            (
                C::EquivalentObjectProperties | C::InverseObjectProperties,
                _,
                [first, others @ ..],
            ) => {
                for other in others {
                    self.place(first, other);
                    self.place(other, first);
                }
            }
            _ => {}
        }
    }

    fn place(&mut self, sub: &Iri, sup: &Iri) {
        self.below.entry(sup.clone()).or_default().push(sub.clone());
        self.above.entry(sub.clone()).or_default().push(sup.clone());
    }

    pub fn is_simple(&self, property: &Term) -> Verdict {
        let Some(own) = name(property) else { return Ok(()) };
        let is_composite = |it: &&Iri| {
            self.composite.contains(*it)
                || [owl::TOP_OBJECT_PROPERTY, owl::BOTTOM_OBJECT_PROPERTY].contains(&it.as_str())
        };
        require(!reach(own, &[&self.below]).iter().any(is_composite), || {
            format!(
                "{} is transitive or implied by a chain, or has such a subproperty",
                own.local_name()
            )
        })
    }

    pub fn is_regular(&self, axiom: &Statement) -> Verdict {
        let Some((links, implied)) = chain(axiom) else { return Ok(()) };
        let mut links = strict_links(links, implied).iter().filter_map(name);
        let is_circular = links.any(|link| {
            name(implied).is_some_and(|it| reach(link, &[&self.below, &self.links]).contains(it))
        });
        require(!is_circular, || "the chains form a cycle".to_owned())
    }

    /// In EL, the last link of a chain must have each range of what the chain implies.
    pub fn ranges_follow_chains(&self, axiom: &Statement) -> Verdict {
        let Some(([.., last], implied)) = chain(axiom) else { return Ok(()) };
        let ranges = |property| -> HashSet<_> {
            let all = name(property).into_iter().flat_map(|it| reach(it, &[&self.above]));
            all.filter_map(|it| self.ranges.get(it)).flatten().collect()
        };
        require(ranges(implied).is_subset(&ranges(last)), || {
            "the last link lacks a range of what the chain implies".to_owned()
        })
    }
}
