//! Spares the engine the classes of which nothing is said but their one parent, where the same
//! holds of that parent and of all below them. Each stays where it was put, or is empty with it.
//!
//! An engine lists all superclasses of each class, which for a deep tree is the square of its size.

use fixedbitset::FixedBitSet;
use roost_model::{Action, Conclusion, Constructor as C, EntityKind, Statement, Term, vocab};

use crate::{Name, Names};

#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum State {
    #[default]
    Parentless,
    /// The engine does not know of this parent.
    Twig(Name),
    /// It would be a twig, but its parent is entangled.
    Branch,
    /// More is said about it, or about a class below it.
    Entangled,
}

#[derive(Default)]
pub(crate) struct Twigs {
    states: Vec<State>,
    /// Children and parents that the engine must now be told of.
    released: Vec<[Name; 2]>,
    /// Those that have become twigs, or ceased to be.
    changed: FixedBitSet,
    /// For each twig, the nearest class above it that is none.
    stems: Vec<Option<Name>>,
    empty: FixedBitSet,
}

impl Twigs {
    fn state(&mut self, class: Name) -> &mut State {
        self.states.resize(self.states.len().max(class.index() + 1), State::default());
        &mut self.states[class.index()]
    }

    fn set(&mut self, class: Name, state: State) {
        *self.state(class) = state;
        self.changed.grow_and_insert(class.index());
    }

    fn parent(&self, class: Name) -> Option<Name> {
        if let State::Twig(parent) = self.states.get(class.index())? { Some(*parent) } else { None }
    }

    pub fn contains(&self, class: Name) -> bool {
        self.parent(class).is_some()
    }

    /// Returns whether the change is kept from the engine.
    pub fn take(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> bool {
        if let (C::SubClassOf, [Term::Iri(child), Term::Iri(parent)]) =
            (axiom.constructor, axiom.args.as_slice())
            && !vocab::is_reserved(child)
            && !vocab::is_reserved(parent)
        {
            let (child, parent) = (names.of(child), names.of(parent));
            let [before, after] = match action {
                Action::Add => [State::Parentless, State::Twig(parent)],
                Action::Remove => [State::Twig(parent), State::Parentless],
            };
            if *self.state(child) == before {
                self.set(child, after);
                return true;
            }
        }
        if action == Action::Add && !axiom.constructor.is_declaration() {
            axiom.each_iri(&mut |iri, kind| {
                if kind.is_none_or(|it| it == EntityKind::Class) {
                    self.entangle(names.of(iri));
                }
            });
        }
        false
    }

    fn entangle(&mut self, mut class: Name) {
        while let Some(parent) = self.parent(class) {
            self.set(class, State::Entangled);
            self.released.push([class, parent]);
            class = parent;
        }
        *self.state(class) = State::Entangled;
    }

    /// Ends a round of changes. Returns the axioms that the engine has to get after all.
    pub fn settle(&mut self, names: &Names) -> Vec<Statement> {
        self.states.resize(names.count(), State::default());
        let all = || (0..names.count() as u32).map(Name);
        let mut visitors = vec![None; names.count()];
        for start in all() {
            let mut class = start;
            while let (Some(parent), None) = (self.parent(class), visitors[class.index()]) {
                visitors[class.index()] = Some(start);
                class = parent;
            }
            let is_in_cycle = self.contains(class) && visitors[class.index()] == Some(start);
            if is_in_cycle {
                self.entangle(class);
            }
        }
        for class in all() {
            if let Some(parent) = self.parent(class)
                && self.states[parent.index()] == State::Entangled
            {
                self.set(class, State::Branch);
                self.released.push([class, parent]);
            }
        }
        let axiom = |pair: [Name; 2]| C::SubClassOf.of(pair.map(|it| names.term(it)));
        self.released.drain(..).map(axiom).collect()
    }

    /// The classes that have become twigs or ceased to be, since the last conclusions.
    pub fn changed(&self) -> impl Iterator<Item = Name> {
        self.changed.ones().map(|it| Name(it as u32))
    }

    fn stem(&mut self, twig: Name) -> Name {
        let (mut way, mut class) = (Vec::new(), twig);
        while let (Some(parent), None) = (self.parent(class), self.stems[class.index()]) {
            way.push(class);
            class = parent;
        }
        let stem = self.stems[class.index()].unwrap_or(class);
        way.into_iter().for_each(|it| self.stems[it.index()] = Some(stem));
        stem
    }

    /// What holds of the twigs that have changed or are `wanted`, given which other classes are empty.
    pub fn conclude(
        &mut self,
        is_wanted: impl Fn(Name) -> bool,
        is_empty: impl Fn(Name) -> bool,
    ) -> Vec<(Name, Conclusion<Name>)> {
        let (changed, mut all) = (std::mem::take(&mut self.changed), Vec::new());
        self.stems = vec![None; self.states.len()];
        self.empty.grow(self.states.len());
        for twig in (0..self.states.len() as u32).map(Name) {
            let Some(parent) = self.parent(twig) else { continue };
            let (at, is_empty) = (twig.index(), is_empty(self.stem(twig)));
            if changed.contains(at) || is_empty != self.empty[at] || is_wanted(twig) {
                self.empty.set(at, is_empty);
                all.push(match is_empty {
                    true => (twig, Conclusion::Unsatisfiable(twig)),
                    false => (twig, Conclusion::SubClassOf(twig, Some(parent))),
                });
            }
        }
        all
    }
}
