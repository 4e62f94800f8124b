//! From all that an engine has found to the few conclusions that say as much.

use std::hash::BuildHasher;

use fixedbitset::FixedBitSet;
use foldhash::{HashMap, quality::FixedState};
use roost_model::{Action, Conclusion, Constructor as C, EntityKind, Statement, Term, vocab};

use crate::{Findings, Individual, Name, Names, Signature, Value};

/// Which classes and individuals the axioms mention, and which facts they assert.
#[derive(Default)]
pub(crate) struct Census {
    /// How often each name is a class, and how often an individual.
    uses: Vec<[u32; 2]>,
    /// Those that have begun or ceased to be either, or to have some fact asserted.
    changed: Vec<Name>,
    /// By their hashes.
    facts: HashMap<u64, u32>,
}

fn step(count: &mut u32, action: Action) -> bool {
    let before = *count;
    *count = if action == Action::Add { before + 1 } else { before.saturating_sub(1) };
    (before == 0) != (*count == 0)
}

fn hash(subject: Name, property: Name, value: impl std::hash::Hash) -> u64 {
    FixedState::default().hash_one((subject, property, value))
}

impl Census {
    pub fn count(&mut self, names: &mut Names, action: Action, axiom: &Statement) {
        axiom.each_iri(&mut |iri, kind| {
            let place = [EntityKind::Class, EntityKind::NamedIndividual]
                .iter()
                .position(|it| Some(*it) == kind);
            if let Some(place) = place.filter(|_| !vocab::is_reserved(iri)) {
                let name = names.of(iri);
                self.uses.resize(self.uses.len().max(names.count()), [0; 2]);
                self.changed
                    .extend(step(&mut self.uses[name.index()][place], action).then_some(name));
            }
        });
        if let (
            C::ObjectPropertyAssertion | C::DataPropertyAssertion | C::AnnotationAssertion,
            [Term::Iri(property), Term::Iri(subject), value],
        ) = (axiom.constructor, axiom.args.as_slice())
        {
            let (subject, property) = (names.of(subject), names.of(property));
            let key = match value {
                Term::Literal(literal) => hash(subject, property, Value::of(literal)),
                other => hash(subject, property, names.of_term(other)),
            };
            // Whether its conclusion is worth storing depends on this.
            let has_changed = step(self.facts.entry(key).or_default(), action);
            self.changed.extend(has_changed.then_some(subject));
        }
    }

    /// Has the next signature count it as new.
    pub fn touch(&mut self, name: Name) {
        self.changed.push(name);
    }

    pub fn signature(&mut self, is_all_new: bool) -> Signature {
        let used = |place: usize| {
            (0..).zip(&self.uses).filter(|it| it.1[place] > 0).map(|it| Name(it.0)).collect()
        };
        let mut signature = Signature {
            classes: used(0),
            individuals: used(1),
            new: std::mem::take(&mut self.changed),
        };
        signature.new.sort_unstable();
        signature.new.dedup();
        if is_all_new { signature.all_new() } else { signature }
    }

    fn is_asserted(&self, key: u64) -> bool {
        self.facts.get(&key).is_some_and(|it| *it > 0)
    }
}

#[derive(Default)]
pub(crate) struct Taxonomy {
    /// For each class, all its superclasses but `owl:Thing`, itself too.
    above: Vec<Box<[Name]>>,
    marks: Vec<u32>,
    turn: u32,
}

impl Taxonomy {
    fn above(&self, class: Name) -> &[Name] {
        self.above.get(class.index()).map_or(&[], |it| it)
    }

    pub fn is_empty(&self, class: Name) -> bool {
        self.above(class).contains(&Name::NOTHING)
    }

    pub fn forget(&mut self, class: Name) {
        self.above.get_mut(class.index()).map(std::mem::take);
    }

    /// Returns the classes and the individuals that it has looked at, and the conclusions about them.
    pub fn conclude(
        &mut self,
        names: &Names,
        census: &Census,
        findings: Findings,
    ) -> ([Vec<Name>; 2], Vec<Conclusion<Name>>) {
        self.above.resize_with(names.count(), Box::default);
        self.marks.resize(names.count(), 0);
        let mut changed = FixedBitSet::with_capacity(names.count());
        for (class, mut above) in findings.classes {
            above.retain(|it| *it != Name::THING && *it != class);
            above.push(class);
            self.above[class.index()] = above.into();
            changed.insert(class.index());
        }
        // Which superclasses are direct depends on theirs.
        let is_affected = |(at, above): &(usize, &[Name])| {
            census.uses.get(*at).is_some_and(|it| it[0] > 0)
                && above.iter().any(|it| changed.contains(it.index()))
        };
        let classes: Vec<_> = self
            .above
            .iter()
            .map(Box::as_ref)
            .enumerate()
            .filter(is_affected)
            .map(|it| Name(it.0 as u32))
            .collect();
        let mut conclusions = Vec::new();
        classes.iter().for_each(|class| self.place(names, *class, &mut conclusions));

        let first = |individual: &Individual| {
            individual.names.iter().copied().min_by_key(|it| names.iri(*it))
        };
        let groups = findings.individuals.iter().filter(|it| it.names.len() > 1);
        let representatives = groups
            .filter_map(|it| Some((it, first(it)?)))
            .flat_map(|(it, first)| it.names.iter().map(move |name| (*name, first)))
            .collect();
        let mut individuals = Vec::new();
        for individual in findings.individuals {
            individuals.extend(&individual.names);
            self.describe(individual, census, &representatives, &mut conclusions);
        }
        ([classes, individuals], conclusions)
    }

    fn place(&mut self, names: &Names, class: Name, conclusions: &mut Vec<Conclusion<Name>>) {
        let above = self.above(class);
        if self.is_empty(class) {
            return conclusions.push(Conclusion::Unsatisfiable(class));
        }
        let (same, higher): (Vec<_>, Vec<_>) =
            above.iter().partition(|it| self.above(**it).len() == above.len());
        let first = same.into_iter().min_by_key(|it| names.iri(*it)).filter(|it| *it != class);
        conclusions.extend(first.map(|it| Conclusion::EquivalentTo(class, it)));
        let direct = self.lowest(higher);
        conclusions.extend(direct.is_empty().then_some(Conclusion::SubClassOf(class, None)));
        conclusions.extend(direct.into_iter().map(|it| Conclusion::SubClassOf(class, Some(it))));
    }

    /// Those that have no other below them. A class has more superclasses than any strict one of them.
    fn lowest(&mut self, mut classes: Vec<Name>) -> Vec<Name> {
        classes.sort_unstable_by_key(|it| std::cmp::Reverse(self.above(*it).len()));
        self.turn += 1;
        let Self { above, marks, turn } = self;
        classes.retain(|class| {
            let (own, is_lowest) = (&above[class.index()], marks[class.index()] != *turn);
            let higher = own
                .iter()
                .take_while(|_| is_lowest)
                .filter(|it| above[it.index()].len() < own.len());
            higher.for_each(|it| marks[it.index()] = *turn);
            is_lowest
        });
        classes
    }

    fn describe(
        &mut self,
        own: Individual,
        census: &Census,
        representatives: &HashMap<Name, Name>,
        all: &mut Vec<Conclusion<Name>>,
    ) {
        let Individual { names, mut types, mut links, values } = own;
        let representative = |name: Name| representatives.get(&name).copied().unwrap_or(name);
        let individual = representative(names[0]);
        all.extend(
            names
                .iter()
                .filter(|it| **it != individual)
                .map(|it| Conclusion::SameAs(*it, individual)),
        );
        types.retain(|it| *it != Name::THING);
        let direct = self.lowest(types.clone());
        all.extend(types.iter().map(|class| Conclusion::Type {
            individual,
            class: *class,
            is_direct: direct.contains(class),
        }));

        links.iter_mut().for_each(|it| it.1 = representative(it.1));
        links.retain(|it| !census.is_asserted(hash(individual, it.0, it.1)));
        let values =
            values.into_iter().filter(|it| !census.is_asserted(hash(individual, it.0, &it.1)));
        let mut facts: Vec<_> =
            links.into_iter().map(|it| Conclusion::Link(individual, it.0, it.1)).collect();
        facts.extend(values.map(|it| Conclusion::Value(individual, it.0, it.1.literal().into())));
        facts.sort_unstable();
        facts.dedup();
        all.append(&mut facts);
    }
}
