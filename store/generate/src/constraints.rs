//! The axioms that a commit is checked against, as lines of the program.
//!
//! Different IRIs count as different things, and a least number must be met by facts that are
//! there. `some` is no constraint: it says that something exists, not that it is known.

use roost_model::{
    Constructor as C, Statement, Term,
    vocab::{owl, rdfs},
};

use crate::program::{iri, quoted};

pub(crate) const NOTHING: &str = "disjoint \"the emptiness of owl:Nothing\" 1 \
    <http://www.w3.org/2002/07/owl#Nothing> <http://www.w3.org/2002/07/owl#Nothing>";

pub(crate) fn of(axiom: &Statement) -> Vec<String> {
    let lines = Lines { axiom };
    let anything = &Term::Absent;
    match (axiom.constructor, &axiom.args[..]) {
        (C::DisjointClasses, [all]) | (C::DisjointUnion, [_, all]) => {
            Vec::from_iter(lines.disjoint(1, all.members()))
        }
        (C::DisjointObjectProperties | C::DisjointDataProperties, [all]) => {
            Vec::from_iter(lines.disjoint(2, all.members()))
        }
        (C::FunctionalObjectProperty | C::FunctionalDataProperty, [own]) => {
            Vec::from_iter(lines.count(anything, own, anything, (0, Some(1))))
        }
        (C::InverseFunctionalObjectProperty, [own]) => {
            let inverse = own
                .built_by(C::ObjectInverseOf)
                .map_or_else(|| C::ObjectInverseOf.of([own.clone()]).into(), |it| it[0].clone());
            Vec::from_iter(lines.count(anything, &inverse, anything, (0, Some(1))))
        }
        (C::SubClassOf, [class, above]) => lines.below(class, above),
        (C::EquivalentClasses, [Term::Many(all)]) => {
            all.iter().flat_map(|class| all.iter().flat_map(|it| lines.below(class, it))).collect()
        }
        _ => Vec::new(),
    }
}

struct Lines<'a> {
    axiom: &'a Statement,
}

impl Lines<'_> {
    /// The axiom with local names, for a message.
    fn description(&self) -> String {
        let short =
            |term: Term| term.as_iri().map_or(term.clone(), |it| Term::iri(it.local_name()));
        quoted(&self.axiom.bare().map_terms(&short).to_string().replace(['<', '>'], ""))
    }

    fn disjoint(&self, arity: usize, all: &[Term]) -> Option<String> {
        let named = Vec::from_iter(all.iter().filter_map(Term::as_iri).map(|it| iri(it)));
        (named.len() > 1)
            .then(|| format!("disjoint {} {arity} {}", self.description(), named.join(" ")))
    }

    fn count(
        &self,
        class: &Term,
        property: &Term,
        filler: &Term,
        (least, most): (u32, Option<u32>),
    ) -> Option<String> {
        let named = |term: &Term| match term {
            Term::Iri(own) if own != owl::THING && own != rdfs::LITERAL => Some(iri(own)),
            Term::Iri(_) | Term::Absent => Some("*".to_owned()),
            _ => None,
        };
        let (column, property) =
            property.built_by(C::ObjectInverseOf).map_or((0, property), |it| (1, &it[0]));
        let most = most.map_or("*".to_owned(), |it| it.to_string());
        let (class, property, filler) = (named(class)?, iri(property.as_iri()?), named(filler)?);
        Some(format!(
            "count {} {column} {least} {most} {class} {property} {filler}",
            self.description()
        ))
    }

    fn below(&self, class: &Term, above: &Term) -> Vec<String> {
        let Some(above) = above.as_construct() else { return Vec::new() };
        let line = match (above.constructor, &above.args[..]) {
            (C::ObjectIntersectionOf, [all]) => {
                return all.members().iter().flat_map(|it| self.below(class, it)).collect();
            }
            (C::ObjectComplementOf, [other]) => self.disjoint(1, &[class.clone(), other.clone()]),
            (own, [Term::Count(count), property, filler]) => {
                let bounds = match own {
                    C::ObjectMinCardinality | C::DataMinCardinality => (*count, None),
                    C::ObjectMaxCardinality | C::DataMaxCardinality => (0, Some(*count)),
                    _ => (*count, Some(*count)),
                };
                // Literals are no members of a relation, so all of them count.
                let is_of_data = own.name().starts_with("Data") && filler.as_iri().is_some();
                self.count(class, property, if is_of_data { &Term::Absent } else { filler }, bounds)
            }
            _ => None,
        };
        Vec::from_iter(line)
    }
}
