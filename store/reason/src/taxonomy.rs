//! Reduces the output of an engine to the few inferences from which the rest follows.

use std::hash::BuildHasher;

use fixedbitset::FixedBitSet;
use foldhash::{HashMap, quality::FixedState};
use roost_model::{Action, Constructor as C, EntityKind, Inference, Statement, Term, vocab};

use crate::{EngineOutput, Individual, Name, Names, Signature, Value};

/// Which classes and individuals the axioms mention, and which facts they assert.
#[derive(Default)]
pub(crate) struct Usage {
    /// For each name, how often it is used as a class, and how often as an individual.
    uses: Vec<[u32; 2]>,
    /// The names that have become or ceased to be a class or an individual, or whose asserted facts
    /// have changed.
    changed: Vec<Name>,
    /// How often each property assertion is stated, by its hash.
    facts: HashMap<u64, u32>,
}

/// Increments or decrements a count, and returns whether it has changed from or to zero.
fn update_count(count: &mut u32, action: Action) -> bool {
    let before = *count;
    *count = if action == Action::Add { before + 1 } else { before.saturating_sub(1) };
    (before == 0) != (*count == 0)
}

fn hash(subject: Name, property: Name, value: impl std::hash::Hash) -> u64 {
    FixedState::default().hash_one((subject, property, value))
}

impl Usage {
    pub fn count(&mut self, names: &mut Names, action: Action, axiom: &Statement) {
        axiom.each_iri(&mut |iri, kind| {
            let column = [EntityKind::Class, EntityKind::NamedIndividual]
                .iter()
                .position(|counted| Some(*counted) == kind);
            if let Some(column) = column.filter(|_| !vocab::is_reserved(iri)) {
                let name = names.of(iri);
                self.uses.resize(self.uses.len().max(names.count()), [0; 2]);
                self.changed.extend(
                    update_count(&mut self.uses[name.index()][column], action).then_some(name),
                );
            }
        });
        if let (
            C::ObjectPropertyAssertion | C::DataPropertyAssertion | C::AnnotationAssertion,
            [Term::Iri(property), Term::Iri(subject), value],
        ) = (axiom.constructor, axiom.args.as_slice())
        {
            let subject = names.of(subject);
            let property = names.of(property);
            let key = match value {
                Term::Literal(literal) => hash(subject, property, Value::of(literal)),
                other => hash(subject, property, names.of_term(other)),
            };
            // An inference is stored only if it is not asserted, so the subject must be reported
            // again.
            let has_changed = update_count(self.facts.entry(key).or_default(), action);
            self.changed.extend(has_changed.then_some(subject));
        }
    }

    /// Makes the next signature list `name` as new.
    pub fn touch(&mut self, name: Name) {
        self.changed.push(name);
    }

    pub fn signature(&mut self, is_all_new: bool) -> Signature {
        let used = |column: usize| {
            (0..)
                .zip(&self.uses)
                .filter(|(_, counts)| counts[column] > 0)
                .map(|(index, _)| Name(index))
                .collect()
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
    /// For each class, all its superclasses including itself, but without `owl:Thing`.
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

    /// Takes in an engine's output. Returns the classes and the individuals that were recomputed,
    /// and the inferences about them.
    pub fn infer(
        &mut self,
        names: &Names,
        usage: &Usage,
        output: EngineOutput,
    ) -> ([Vec<Name>; 2], Vec<Inference<Name>>) {
        self.above.resize_with(names.count(), Box::default);
        self.marks.resize(names.count(), 0);
        let mut changed = FixedBitSet::with_capacity(names.count());
        for (class, mut above) in output.classes {
            above.retain(|it| *it != Name::THING && *it != class);
            above.push(class);
            self.above[class.index()] = above.into();
            changed.insert(class.index());
        }
        // The direct superclasses of a class depend on the superclasses of its superclasses.
        let is_affected = |(at, above): &(usize, &[Name])| {
            usage.uses.get(*at).is_some_and(|counts| counts[0] > 0)
                && above.iter().any(|superclass| changed.contains(superclass.index()))
        };
        let classes: Vec<_> = self
            .above
            .iter()
            .map(Box::as_ref)
            .enumerate()
            .filter(is_affected)
            .map(|(index, _)| Name(index as u32))
            .collect();
        let mut inferences = Vec::new();
        classes.iter().for_each(|class| self.place_class(names, *class, &mut inferences));

        let first = |individual: &Individual| {
            individual.names.iter().copied().min_by_key(|name| names.iri(*name))
        };
        let groups = output.individuals.iter().filter(|group| group.names.len() > 1);
        let representatives = groups
            .filter_map(|group| Some((group, first(group)?)))
            .flat_map(|(group, first)| group.names.iter().map(move |name| (*name, first)))
            .collect();
        let mut individuals = Vec::new();
        for individual in output.individuals {
            individuals.extend(&individual.names);
            self.describe_individual(individual, usage, &representatives, &mut inferences);
        }
        ([classes, individuals], inferences)
    }

    fn place_class(&mut self, names: &Names, class: Name, inferences: &mut Vec<Inference<Name>>) {
        let above = self.above(class);
        if self.is_empty(class) {
            return inferences.push(Inference::Unsatisfiable(class));
        }
        let (same, higher): (Vec<_>, Vec<_>) =
            above.iter().partition(|superclass| self.above(**superclass).len() == above.len());
        let first =
            same.into_iter().min_by_key(|name| names.iri(*name)).filter(|name| *name != class);
        inferences
            .extend(first.map(|representative| Inference::EquivalentTo(class, representative)));
        let direct = self.most_specific(higher);
        inferences.extend(direct.is_empty().then_some(Inference::SubClassOf(class, None)));
        inferences
            .extend(direct.into_iter().map(|parent| Inference::SubClassOf(class, Some(parent))));
    }

    /// Returns the classes that have no strict subclass among `classes`. This uses the fact that a
    /// class has more superclasses than any of its strict superclasses.
    fn most_specific(&mut self, mut classes: Vec<Name>) -> Vec<Name> {
        classes.sort_unstable_by_key(|class| std::cmp::Reverse(self.above(*class).len()));
        self.turn += 1;
        let Self { above, marks, turn } = self;
        classes.retain(|class| {
            let superclasses = &above[class.index()];
            let is_lowest = marks[class.index()] != *turn;
            let higher = superclasses
                .iter()
                .take_while(|_| is_lowest)
                .filter(|superclass| above[superclass.index()].len() < superclasses.len());
            higher.for_each(|it| marks[it.index()] = *turn);
            is_lowest
        });
        classes
    }

    fn describe_individual(
        &mut self,
        group: Individual,
        usage: &Usage,
        representatives: &HashMap<Name, Name>,
        all: &mut Vec<Inference<Name>>,
    ) {
        let Individual { names, mut types, mut links, values } = group;
        let representative = |name: Name| representatives.get(&name).copied().unwrap_or(name);
        let individual = representative(names[0]);
        all.extend(
            names
                .iter()
                .filter(|name| **name != individual)
                .map(|name| Inference::SameAs(*name, individual)),
        );
        types.retain(|it| *it != Name::THING);
        let direct = self.most_specific(types.clone());
        all.extend(types.iter().map(|class| Inference::Type {
            individual,
            class: *class,
            is_direct: direct.contains(class),
        }));

        links.iter_mut().for_each(|link| link.1 = representative(link.1));
        links.retain(|&(property, object)| !usage.is_asserted(hash(individual, property, object)));
        let values = values
            .into_iter()
            .filter(|entry| !usage.is_asserted(hash(individual, entry.0, &entry.1)));
        let mut facts: Vec<_> = links
            .into_iter()
            .map(|(property, object)| Inference::Link(individual, property, object))
            .collect();
        facts.extend(values.map(|(property, value)| {
            Inference::Value(individual, property, value.literal().into())
        }));
        facts.sort_unstable();
        facts.dedup();
        all.append(&mut facts);
    }
}
