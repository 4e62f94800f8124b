//! Reduces entailment to consistency, which is then all that an engine needs to decide: an axiom is
//! entailed if each of its counterexamples is inconsistent with the ontology. Counterexamples stay
//! within EL and RL wherever possible.

use roost_model::{
    BlankNode, Constructor as C, Iri, Literal, Statement, Term, prelude::*, vocab::owl,
};

/// The prefix of the fresh names that counterexamples introduce.
const FRESH: &str = "urn:roost:refutation:";

/// Axioms that together say that a goal is false.
pub(crate) struct Counterexample {
    pub axioms: Vec<Statement>,
    /// If this is false, the goal may be entailed even though these axioms are consistent.
    pub is_exact: bool,
}

/// Returns whether the statement uses a fresh name that a counterexample has introduced.
pub(crate) fn has_fresh_name(statement: &Statement) -> bool {
    let mut found = false;
    statement.each_iri(&mut |iri, _| found |= iri.starts_with(FRESH));
    found
}

fn exact(axioms: impl Into<Vec<Statement>>) -> Counterexample {
    Counterexample { axioms: axioms.into(), is_exact: true }
}

fn with(given: &[Statement], mut cases: Vec<Counterexample>) -> Vec<Counterexample> {
    cases.iter_mut().for_each(|case| _ = case.axioms.splice(0..0, given.iter().cloned()));
    cases
}

fn link(property: &Term, from: &Term, to: &Term) -> Statement {
    let constructor = if to.as_literal().is_some() {
        C::DataPropertyAssertion
    } else {
        C::ObjectPropertyAssertion
    };
    constructor.of([property.clone(), from.clone(), to.clone()])
}

fn no_link(property: &Term, from: &Term, to: &Term) -> Statement {
    let constructor = if to.as_literal().is_some() {
        C::NegativeDataPropertyAssertion
    } else {
        C::NegativeObjectPropertyAssertion
    };
    link(property, from, to).recast(constructor)
}

pub(crate) fn typed(member: &Term, class: impl Into<Term>) -> Statement {
    C::ClassAssertion.of([class.into(), member.clone()])
}

fn of_all(constructor: C, members: &[&Term]) -> Statement {
    constructor.of([Term::Many(members.iter().copied().cloned().collect())])
}

fn pairs(all: &Term) -> impl Iterator<Item = [&Term; 2]> {
    let all = all.members();
    (0..all.len()).flat_map(move |a| (0..a).map(move |b| [&all[b], &all[a]]))
}

#[derive(Default)]
pub(crate) struct Refuter {
    individuals: usize,
}

impl Refuter {
    /// Returns a fresh individual. It is anonymous, because rules and keys apply only to named
    /// individuals.
    fn individual(&mut self) -> Term {
        self.individuals += 1;
        let round = (self.individuals - 1) / 3;
        let letter = ["x", "y", "z"][(self.individuals - 1) % 3];
        Term::Blank(BlankNode::new(&if round == 0 {
            letter.to_owned()
        } else {
            format!("{letter}{round}")
        }))
    }

    /// Returns the counterexamples of `goal`, or `None` if the negation of the goal cannot be
    /// expressed.
    pub fn counterexamples(&mut self, goal: &Statement) -> Option<Vec<Counterexample>> {
        let x = self.individual();
        let each = |all: Vec<Statement>| {
            let cases = all.iter().map(|part| Self::default().counterexamples(part));
            Some(cases.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
        };
        let cyclic_pairs = |constructor: C, all| {
            each(
                crate::engine::cyclic_pairs(all)
                    .map(|[a, b]| constructor.of([a.clone(), b.clone()]))
                    .collect(),
            )
        };
        // This literal stands for any value. That is sound, but no reasoner can tell whether such a
        // value exists.
        let datum = Term::from(Literal::typed("any", Iri::new(format!("{FRESH}value"))));
        let inexact =
            |axioms: &[Statement]| Counterexample { axioms: axioms.to_vec(), is_exact: false };
        Some(match (goal.constructor, goal.args.as_slice()) {
            (C::SubClassOf, [sub, sup]) => {
                with(&[typed(&x, sub.clone())], self.non_membership(&x, sup))
            }
            (C::ClassAssertion, [class, Term::Blank(_)]) => {
                vec![exact([C::SubClassOf.of([class.clone(), Term::iri(owl::NOTHING)])])]
            }
            (C::DatalogRule, [body, head])
                if body.members().is_empty() && goal.unsafe_variable().is_none() =>
            {
                let impossible = C::ClassAtom
                    .of([Term::iri(owl::NOTHING), Term::iri(&format!("{FRESH}witness"))]);
                let denial = |fact: &Term| {
                    exact([Statement::rule(vec![fact.clone()], vec![impossible.clone().into()])])
                };
                head.members().iter().map(denial).collect()
            }
            (C::ClassAssertion, [class, member]) => self.non_membership(member, class),
            (C::EquivalentClasses, [all]) => return cyclic_pairs(C::SubClassOf, all),
            (C::EquivalentObjectProperties, [all]) => {
                return cyclic_pairs(C::SubObjectPropertyOf, all);
            }
            (C::EquivalentDataProperties, [all]) => return cyclic_pairs(C::SubDataPropertyOf, all),
            (C::DisjointClasses, [all]) => {
                pairs(all).map(|both| exact(both.map(|class| typed(&x, class.clone())))).collect()
            }
            (C::DisjointUnion, [whole, parts]) => {
                let union = C::ObjectUnionOf.of([parts.clone()]).into();
                return each(vec![
                    of_all(C::EquivalentClasses, &[whole, &union]),
                    C::DisjointClasses.of([parts.clone()]),
                ]);
            }
            (C::ObjectPropertyAssertion | C::DataPropertyAssertion, [property, from, to]) => {
                vec![exact([no_link(property, from, to)])]
            }
            (
                C::NegativeObjectPropertyAssertion | C::NegativeDataPropertyAssertion,
                [property, from, to],
            ) => vec![exact([link(property, from, to)])],
            (C::SameIndividual, [all]) => {
                pairs(all).map(|both| exact([of_all(C::DifferentIndividuals, &both)])).collect()
            }
            (C::DifferentIndividuals, [all]) => {
                pairs(all).map(|both| exact([of_all(C::SameIndividual, &both)])).collect()
            }
            (C::SubObjectPropertyOf, [sub, sup]) => {
                let links =
                    sub.built_by(C::ObjectPropertyChain).map_or(sub, |args| &args[0]).members();
                let mut axioms = Vec::new();
                let mut end = x.clone();
                for property in links {
                    let start = std::mem::replace(&mut end, self.individual());
                    axioms.push(link(property, &start, &end));
                }
                with(&axioms, vec![exact([no_link(sup, &x, &end)])])
            }
            (C::InverseObjectProperties, [a, b]) => {
                let y = self.individual();
                [[a, b], [b, a]]
                    .map(|[first, other]| exact([link(first, &x, &y), no_link(other, &y, &x)]))
                    .into()
            }
            (C::DisjointObjectProperties, [all]) => {
                let y = self.individual();
                pairs(all).map(|both| exact(both.map(|property| link(property, &x, &y)))).collect()
            }
            (C::ObjectPropertyDomain, [property, class]) => {
                with(&[link(property, &x, &self.individual())], self.non_membership(&x, class))
            }
            (C::ObjectPropertyRange, [property, class]) => {
                with(&[link(property, &self.individual(), &x)], self.non_membership(&x, class))
            }
            (C::TransitiveObjectProperty, [property]) => {
                return each(vec![C::SubObjectPropertyOf.of([
                    of_all(C::ObjectPropertyChain, &[property, property]).into(),
                    property.clone(),
                ])]);
            }
            (C::SymmetricObjectProperty, [property]) => {
                return each(vec![
                    C::InverseObjectProperties.of([property.clone(), property.clone()]),
                ]);
            }
            (C::AsymmetricObjectProperty, [property]) => {
                let y = self.individual();
                vec![exact([link(property, &x, &y), link(property, &y, &x)])]
            }
            (C::ReflexiveObjectProperty, [property]) => vec![exact([no_link(property, &x, &x)])],
            (C::IrreflexiveObjectProperty, [property]) => vec![exact([link(property, &x, &x)])],
            (C::FunctionalObjectProperty | C::InverseFunctionalObjectProperty, [property]) => {
                let y = self.individual();
                let z = self.individual();
                let to = |end| {
                    if goal.constructor == C::FunctionalObjectProperty {
                        link(property, &x, end)
                    } else {
                        link(property, end, &x)
                    }
                };
                vec![exact([to(&y), to(&z), of_all(C::DifferentIndividuals, &[&y, &z])])]
            }
            (C::DataPropertyDomain, [property, class]) => {
                let has_value =
                    C::DataMinCardinality.of([Term::Count(1), property.clone(), Term::Absent]);
                with(&[typed(&x, has_value)], self.non_membership(&x, class))
            }
            (C::DataPropertyRange, [property, range]) => self.non_membership(
                &x,
                &C::DataAllValuesFrom.of([property.clone(), range.clone()]).into(),
            ),
            (C::FunctionalDataProperty, [property]) => vec![exact([typed(
                &x,
                C::DataMinCardinality.of([Term::Count(2), property.clone(), Term::Absent]),
            )])],
            (C::SubDataPropertyOf, [sub, sup]) => {
                vec![inexact(&[link(sub, &x, &datum), no_link(sup, &x, &datum)])]
            }
            (C::DisjointDataProperties, [all]) => pairs(all)
                .map(|both| inexact(&both.map(|property| link(property, &x, &datum))))
                .collect(),
            _ => return None,
        })
    }

    /// Returns the counterexamples to the claim that `member` is an instance of `class`.
    fn non_membership(&mut self, member: &Term, class: &Term) -> Vec<Counterexample> {
        match class.as_construct().map(|built| (built.constructor, built.args.as_slice())) {
            None if class.is_iri(owl::THING) => Vec::new(),
            None if class.is_iri(owl::NOTHING) => {
                vec![exact([typed(member, Term::iri(owl::THING))])]
            }
            Some((C::ObjectIntersectionOf, [all])) => all
                .members()
                .iter()
                .flat_map(|conjunct| self.non_membership(member, conjunct))
                .collect(),
            Some((C::ObjectComplementOf, [inner])) => vec![exact([typed(member, inner.clone())])],
            Some((C::ObjectAllValuesFrom, [property, filler])) => {
                let next = self.individual();
                with(&[link(property, member, &next)], self.non_membership(&next, filler))
            }
            Some((C::DataAllValuesFrom, [property, range])) => {
                let other = C::DataComplementOf.of([range.clone()]).into();
                vec![exact([typed(member, C::DataSomeValuesFrom.of([property.clone(), other]))])]
            }
            Some((C::ObjectMaxCardinality, [Term::Count(most @ 0..=3), property, filler])) => {
                let all: Vec<_> = (0..=*most).map(|_| self.individual()).collect();
                let mut axioms: Vec<_> =
                    all.iter().map(|value| link(property, member, value)).collect();
                axioms.extend(
                    all.iter()
                        .filter(|_| *filler != Term::Absent)
                        .map(|value| typed(value, filler.clone())),
                );
                axioms.extend((*most > 0).then(|| C::DifferentIndividuals.of([Term::Many(all)])));
                vec![exact(axioms)]
            }
            _ => {
                let other = Term::iri(&format!("{FRESH}other"));
                vec![exact([
                    typed(member, other.clone()),
                    of_all(C::DisjointClasses, &[&other, class]),
                ])]
            }
        }
    }
}
