//! Where links to a named individual are counted from its side, Konclude can miss a contradiction.

use foldhash::HashSet;
use roost_model::{Construct, Constructor as C, Iri, Statement, Term, vocab::owl};

/// A property, and whether its inverse is meant.
type Way<'a> = (&'a Iri, bool);

fn way(property: &Term) -> Option<Way<'_>> {
    match property.built_by(C::ObjectInverseOf) {
        Some([named]) => Some((named.as_iri()?, true)),
        _ => Some((property.as_iri()?, false)),
    }
}

fn back((property, is_inverse): Way) -> Way {
    (property, !is_inverse)
}

pub(super) fn parts(construct: &Construct) -> Vec<&Construct> {
    let inner = construct.args.iter().flat_map(Term::members).filter_map(Term::as_construct);
    inner.flat_map(parts).chain([construct]).collect()
}

#[derive(Default)]
pub(super) struct Nominals<'a> {
    /// The named classes that have only named members.
    enumerated: HashSet<&'a Iri>,
    /// The property directions that have a maximum cardinality.
    bounded: HashSet<Way<'a>>,
}

impl<'a> Nominals<'a> {
    pub fn of(axioms: &[&'a Statement]) -> Self {
        let (mut known, mut inclusions, mut superclasses) =
            (Self::default(), Vec::new(), Vec::new());
        for part in axioms.iter().flat_map(|it| parts(it)) {
            match (part.constructor, part.args.as_slice()) {
                (C::FunctionalObjectProperty, [property])
                | (
                    C::ObjectMaxCardinality | C::ObjectExactCardinality,
                    [Term::Count(1..), property, _],
                )
                | (C::ObjectMinCardinality, [Term::Count(2..), property, _]) => {
                    known.bounded.extend(way(property))
                }
                (C::InverseFunctionalObjectProperty, [property]) => {
                    known.bounded.extend(way(property).map(back))
                }
                (C::SubObjectPropertyOf, [sub, sup]) => inclusions.extend(way(sub).zip(way(sup))),
                (C::InverseObjectProperties, [a, b]) => inclusions.extend(
                    [[a, b], [b, a]]
                        .map(|[a, b]| way(a).zip(way(b).map(back)))
                        .into_iter()
                        .flatten(),
                ),
                (C::SymmetricObjectProperty, [own]) => {
                    inclusions.extend(way(own).map(|it| (it, back(it))))
                }
                (C::EquivalentObjectProperties, [all]) => {
                    let ways = || all.members().iter().filter_map(way);
                    inclusions.extend(ways().flat_map(|a| ways().map(move |b| (a, b))));
                }
                (C::SubClassOf, [Term::Iri(class), above]) => {
                    superclasses.push((class, std::slice::from_ref(above)))
                }
                (C::EquivalentClasses, [all]) => superclasses.extend(
                    all.members().iter().filter_map(|it| Some((it.as_iri()?, all.members()))),
                ),
                _ => {}
            }
        }
        inclusions.extend(inclusions.clone().into_iter().map(|(sub, sup)| (back(sub), back(sup))));
        let mut size = None;
        while size.replace(known.bounded.len() + known.enumerated.len())
            != Some(known.bounded.len() + known.enumerated.len())
        {
            let ways: Vec<_> = inclusions
                .iter()
                .filter(|it| known.bounded.contains(&it.1))
                .map(|it| it.0)
                .collect();
            let classes: Vec<_> = superclasses
                .iter()
                .filter(|it| it.1.iter().any(|it| known.is_enumerated(it)))
                .map(|it| it.0)
                .collect();
            known.bounded.extend(ways);
            known.enumerated.extend(classes);
        }
        known
    }

    fn is_enumerated(&self, class: &Term) -> bool {
        match class.as_construct().map(|it| (it.constructor, it.args.as_slice())) {
            Some((C::ObjectOneOf, _)) => true,
            Some((C::ObjectUnionOf | C::ObjectIntersectionOf, [all])) => {
                all.members().iter().any(|it| self.is_enumerated(it))
            }
            _ => self.enumerated.iter().any(|it| class.is_iri(it) || *it == owl::THING),
        }
    }

    /// Whether `part` can lead an unnamed individual to a named one that counts such links.
    pub fn is_counted(&self, part: &Construct) -> bool {
        let property = match (part.constructor, part.args.as_slice()) {
            (C::ObjectHasValue, [property, _]) => property,
            (C::ObjectSomeValuesFrom, [property, filler])
            | (
                C::ObjectMinCardinality | C::ObjectExactCardinality,
                [Term::Count(1..), property, filler],
            ) if self.is_enumerated(filler) => property,
            _ => return false,
        };
        way(property).is_some_and(|it| self.bounded.contains(&back(it)))
    }
}
