//! Translates the axioms that are checked at each commit to lines of the program.
//!
//! Different IRIs count as different individuals, and a minimum cardinality must be met by known
//! facts. `some` is not a constraint: it says that a value exists, not that the value is known.

use roost_model::{
    Constructor as C, Statement, Term,
    vocab::{owl, rdfs},
};

use crate::n_triples::{iri, quoted};

pub(crate) const NOTHING: &str = "disjoint \"the emptiness of owl:Nothing\" 1 \
    <http://www.w3.org/2002/07/owl#Nothing> <http://www.w3.org/2002/07/owl#Nothing>";

/// Returns the lines of the constraints that `axiom` states.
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
        (C::FunctionalObjectProperty | C::FunctionalDataProperty, [property]) => {
            Vec::from_iter(lines.count(anything, property, anything, (0, Some(1))))
        }
        (C::InverseFunctionalObjectProperty, [property]) => {
            let inverse = property.built_by(C::ObjectInverseOf).map_or_else(
                || C::ObjectInverseOf.of([property.clone()]).into(),
                |args| args[0].clone(),
            );
            Vec::from_iter(lines.count(anything, &inverse, anything, (0, Some(1))))
        }
        (C::SubClassOf, [class, above]) => lines.below(class, above),
        (C::EquivalentClasses, [Term::Many(all)]) => all
            .iter()
            .flat_map(|class| all.iter().flat_map(|other| lines.below(class, other)))
            .collect(),
        _ => Vec::new(),
    }
}

struct Lines<'a> {
    axiom: &'a Statement,
}

impl Lines<'_> {
    /// Returns the axiom with local names, quoted for use in a message.
    fn description(&self) -> String {
        let short =
            |term: Term| term.as_iri().map_or(term.clone(), |full| Term::iri(full.local_name()));
        quoted(&self.axiom.bare().map_terms(&short).to_string().replace(['<', '>'], ""))
    }

    fn disjoint(&self, arity: usize, all: &[Term]) -> Option<String> {
        let named = Vec::from_iter(all.iter().filter_map(Term::as_iri).map(|name| iri(name)));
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
            Term::Iri(name) if name != owl::THING && name != rdfs::LITERAL => Some(iri(name)),
            Term::Iri(_) | Term::Absent => Some("*".to_owned()),
            _ => None,
        };
        let (column, property) =
            property.built_by(C::ObjectInverseOf).map_or((0, property), |args| (1, &args[0]));
        let most = most.map_or("*".to_owned(), |it| it.to_string());
        let class = named(class)?;
        let property = iri(property.as_iri()?);
        let filler = named(filler)?;
        Some(format!(
            "count {} {column} {least} {most} {class} {property} {filler}",
            self.description()
        ))
    }

    fn below(&self, class: &Term, above: &Term) -> Vec<String> {
        let Some(above) = above.as_construct() else { return Vec::new() };
        let line = match (above.constructor, &above.args[..]) {
            (C::ObjectIntersectionOf, [all]) => {
                return all
                    .members()
                    .iter()
                    .flat_map(|conjunct| self.below(class, conjunct))
                    .collect();
            }
            (C::ObjectComplementOf, [other]) => self.disjoint(1, &[class.clone(), other.clone()]),
            (constructor, [Term::Count(count), property, filler]) => {
                let bounds = match constructor {
                    C::ObjectMinCardinality | C::DataMinCardinality => (*count, None),
                    C::ObjectMaxCardinality | C::DataMaxCardinality => (0, Some(*count)),
                    _ => (*count, Some(*count)),
                };
                // Literals are not members of any relation, so all of them are counted.
                let is_of_data =
                    constructor.name().starts_with("Data") && filler.as_iri().is_some();
                self.count(class, property, if is_of_data { &Term::Absent } else { filler }, bounds)
            }
            _ => None,
        };
        Vec::from_iter(line)
    }
}
