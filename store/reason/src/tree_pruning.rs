//! Keeps plain trees of classes away from the engine. A class is *pruned* if the only axiom about
//! it names its one parent, and the same holds for that parent and for all classes below them. A
//! pruned class stays below its asserted parent, or is unsatisfiable if that parent is.
//!
//! An engine lists all superclasses of each class, so its work on a deep tree is quadratic in the
//! size of the tree.

use fixedbitset::FixedBitSet;
use roost_model::{Action, Constructor as C, EntityKind, Inference, Statement, Term, vocab};

use crate::{Name, Names};

#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum State {
    #[default]
    Parentless,
    /// The class is pruned, and the engine does not know of this parent.
    Pruned(Name),
    /// The class would be pruned, but its parent is [`Self::Unprunable`].
    BelowUnprunable,
    /// Other axioms mention the class, or a class below it.
    Unprunable,
}

#[derive(Default)]
pub(crate) struct TreePruning {
    states: Vec<State>,
    /// The pairs of child and parent that the engine must now be given.
    released: Vec<[Name; 2]>,
    /// The classes that have become pruned, or have ceased to be.
    changed: FixedBitSet,
    /// For each pruned class, its nearest ancestor that is not pruned.
    unpruned_ancestors: Vec<Option<Name>>,
    empty: FixedBitSet,
}

impl TreePruning {
    fn state(&mut self, class: Name) -> &mut State {
        self.states.resize(self.states.len().max(class.index() + 1), State::default());
        &mut self.states[class.index()]
    }

    fn set(&mut self, class: Name, state: State) {
        *self.state(class) = state;
        self.changed.grow_and_insert(class.index());
    }

    fn parent(&self, class: Name) -> Option<Name> {
        if let State::Pruned(parent) = self.states.get(class.index())? {
            Some(*parent)
        } else {
            None
        }
    }

    pub fn contains(&self, class: Name) -> bool {
        self.parent(class).is_some()
    }

    /// Records a change. Returns true if the engine does not need to see the change.
    pub fn absorb(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> bool {
        if let (C::SubClassOf, [Term::Iri(child), Term::Iri(parent)]) =
            (axiom.constructor, axiom.args.as_slice())
            && !vocab::is_reserved(child)
            && !vocab::is_reserved(parent)
        {
            let child = names.of(child);
            let parent = names.of(parent);
            let [before, after] = match action {
                Action::Add => [State::Parentless, State::Pruned(parent)],
                Action::Remove => [State::Pruned(parent), State::Parentless],
            };
            if *self.state(child) == before {
                self.set(child, after);
                return true;
            }
        }
        if action == Action::Add && !axiom.constructor.is_declaration() {
            axiom.each_iri(&mut |iri, kind| {
                if kind.is_none_or(|kind| kind == EntityKind::Class) {
                    self.stop_pruning(names.of(iri));
                }
            });
        }
        false
    }

    /// Stops pruning `class` and its ancestors.
    fn stop_pruning(&mut self, mut class: Name) {
        while let Some(parent) = self.parent(class) {
            self.set(class, State::Unprunable);
            self.released.push([class, parent]);
            class = parent;
        }
        *self.state(class) = State::Unprunable;
    }

    /// Ends a round of changes. Returns the withheld axioms that the engine now needs.
    pub fn finish_changes(&mut self, names: &Names) -> Vec<Statement> {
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
                self.stop_pruning(class);
            }
        }
        for class in all() {
            if let Some(parent) = self.parent(class)
                && self.states[parent.index()] == State::Unprunable
            {
                self.set(class, State::BelowUnprunable);
                self.released.push([class, parent]);
            }
        }
        let axiom = |pair: [Name; 2]| C::SubClassOf.of(pair.map(|name| names.term(name)));
        self.released.drain(..).map(axiom).collect()
    }

    /// Returns the classes that have become pruned or ceased to be since the last call of
    /// [`Self::infer`].
    pub fn changed(&self) -> impl Iterator<Item = Name> {
        self.changed.ones().map(|it| Name(it as u32))
    }

    fn unpruned_ancestor(&mut self, pruned: Name) -> Name {
        let mut path = Vec::new();
        let mut class = pruned;
        while let (Some(parent), None) =
            (self.parent(class), self.unpruned_ancestors[class.index()])
        {
            path.push(class);
            class = parent;
        }
        let unpruned_ancestor = self.unpruned_ancestors[class.index()].unwrap_or(class);
        path.into_iter()
            .for_each(|visited| self.unpruned_ancestors[visited.index()] = Some(unpruned_ancestor));
        unpruned_ancestor
    }

    /// Returns the inference about each pruned class that has changed or that `is_wanted` accepts.
    /// `is_empty` tells which of the other classes are unsatisfiable.
    pub fn infer(
        &mut self,
        is_wanted: impl Fn(Name) -> bool,
        is_empty: impl Fn(Name) -> bool,
    ) -> Vec<(Name, Inference<Name>)> {
        let changed = std::mem::take(&mut self.changed);
        let mut all = Vec::new();
        self.unpruned_ancestors = vec![None; self.states.len()];
        self.empty.grow(self.states.len());
        for pruned in (0..self.states.len() as u32).map(Name) {
            let Some(parent) = self.parent(pruned) else { continue };
            let at = pruned.index();
            let is_empty = is_empty(self.unpruned_ancestor(pruned));
            if changed.contains(at) || is_empty != self.empty[at] || is_wanted(pruned) {
                self.empty.set(at, is_empty);
                all.push(match is_empty {
                    true => (pruned, Inference::Unsatisfiable(pruned)),
                    false => (pruned, Inference::SubClassOf(pruned, Some(parent))),
                });
            }
        }
        all
    }
}
