//! The conditions that depend on the whole hierarchy of object properties.

use foldhash::{HashMap, HashSet};

use super::check_result::{CheckResult, require};
use crate::{Constructor as C, Iri, Statement, Term, vocab::owl};

/// The hierarchy of object properties. A property and its inverse count as one, because every
/// condition here holds for both or for neither.
#[derive(Default)]
pub(super) struct Properties {
    below: HashMap<Iri, Vec<Iri>>,
    above: HashMap<Iri, Vec<Iri>>,
    /// For each property, the links of the chains that imply it. Regularity requires an order in
    /// which the links come before the property.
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

/// Returns the links that must come before `implied` in that order. A chain may start or end with
/// the property that it implies.
fn strict_links<'a>(links: &'a [Term], implied: &Term) -> &'a [Term] {
    match links {
        _ if implied.is_iri(owl::TOP_OBJECT_PROPERTY) => &[],
        [first, second] if first == implied && second == implied => &[],
        [first, rest @ ..] if first == implied => rest,
        [rest @ .., last] if last == implied => rest,
        all => all,
    }
}

/// Returns `start` and every IRI that is reachable from it along the edges.
fn reach<'a>(start: &'a Iri, edges: &[&'a HashMap<Iri, Vec<Iri>>]) -> HashSet<&'a Iri> {
    let mut pending = vec![start];
    let mut seen = HashSet::from_iter([start]);
    while let Some(next) = pending.pop() {
        pending.extend(
            edges
                .iter()
                .filter_map(|graph| graph.get(next))
                .flatten()
                .filter(|iri| seen.insert(iri)),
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
            (C::SubObjectPropertyOf, Some((links, implied)), [iri]) => {
                self.composite.insert(iri.clone());
                let links = strict_links(links, implied).iter().filter_map(name).cloned();
                self.links.entry(iri.clone()).or_default().extend(links);
            }
            (C::SubObjectPropertyOf, None, [sub, sup]) => self.place(sub, sup),
            (C::TransitiveObjectProperty, _, [iri]) => _ = self.composite.insert(iri.clone()),
            (C::ObjectPropertyRange, _, [iri, ..]) => {
                self.ranges.entry(iri.clone()).or_default().push(axiom.args[1].clone())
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

    pub fn is_simple(&self, property: &Term) -> CheckResult {
        let Some(iri) = name(property) else { return Ok(()) };
        let is_composite = |subproperty: &&Iri| {
            self.composite.contains(*subproperty)
                || [owl::TOP_OBJECT_PROPERTY, owl::BOTTOM_OBJECT_PROPERTY]
                    .contains(&subproperty.as_str())
        };
        require(!reach(iri, &[&self.below]).iter().any(is_composite), || {
            format!(
                "{} is transitive or implied by a chain, or has such a subproperty",
                iri.local_name()
            )
        })
    }

    pub fn is_regular(&self, axiom: &Statement) -> CheckResult {
        let Some((links, implied)) = chain(axiom) else { return Ok(()) };
        let mut links = strict_links(links, implied).iter().filter_map(name);
        let is_circular = links.any(|link| {
            name(implied).is_some_and(|iri| reach(link, &[&self.below, &self.links]).contains(iri))
        });
        require(!is_circular, || "the property chains form a cycle".to_owned())
    }

    /// Checks the EL condition that the last link of a chain has each range of the implied
    /// property.
    pub fn ranges_follow_chains(&self, axiom: &Statement) -> CheckResult {
        let Some(([.., last], implied)) = chain(axiom) else { return Ok(()) };
        let ranges = |property| -> HashSet<_> {
            let all = name(property).into_iter().flat_map(|iri| reach(iri, &[&self.above]));
            all.filter_map(|iri| self.ranges.get(iri)).flatten().collect()
        };
        require(ranges(implied).is_subset(&ranges(last)), || {
            "the last property of the chain lacks a range of the implied property".to_owned()
        })
    }
}
