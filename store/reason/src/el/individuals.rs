//! The rules for nominals, which use the facts that each individual exists and is a single element.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use roost_model::{Cancelled, Progress};

use super::{
    El,
    calculus::{
        Message::{Forward, Subsumer},
        because,
    },
    index::Shape,
    node::{BOTTOM, Node, TOP},
};
use crate::{Individual, Name, Names, data::ValueSpace};

impl El {
    fn nominals_of(&self, node: Node) -> impl Iterator<Item = Node> {
        self.subsumers(node)
            .iter()
            .copied()
            .filter(|subsumer| matches!(self.index.shape(*subsumer), Shape::Nominal(_)))
    }

    /// Saturates the contexts that must have an instance: the individuals, `owl:Thing`, and the
    /// class that is `supposed` to have one. Returns one of these contexts that is unsatisfiable,
    /// if any is.
    pub(super) fn saturate_nominals(
        &mut self,
        supposed: Option<Node>,
        progress: &Progress,
    ) -> Result<Option<Node>, Cancelled> {
        let starts: Vec<_> =
            self.index.nominals.iter().copied().chain([TOP]).chain(supposed).collect();
        starts.iter().for_each(|start| self.saturation.open(&self.index, *start));
        loop {
            self.saturation.run(&mut self.index, progress)?;
            let clash =
                starts.iter().copied().find(|start| self.subsumers(*start).contains(&BOTTOM));
            if clash.is_some() || !self.apply_nominal_rules(&starts) {
                return Ok(clash);
            }
        }
    }

    /// Applies the nominal rules to the contexts that are reachable from `starts`. Returns whether
    /// anything new was derived.
    fn apply_nominal_rules(&mut self, starts: &[Node]) -> bool {
        let mut derived = Vec::new();
        let mut selves = Vec::new();
        // For each context that must have an instance, the link by which it was first reached.
        let mut reached: HashMap<_, _> = starts.iter().map(|start| (*start, None)).collect();
        let mut pending = starts.to_vec();
        while let Some(node) = pending.pop() {
            for &(role, target) in self.forward(node) {
                reached.entry(target).or_insert_with(|| {
                    pending.push(target);
                    Some((node, Forward(role, target)))
                });
                // {a} -r→ X, X ⊑ {a}  ⟹  {a} ⊑ ∃r.Self
                if !self.index.negative_self_restrictions.is_empty()
                    && self.nominals_of(target).any(|nominal| nominal == node)
                {
                    selves.push((node, role, target));
                }
            }
            // X has a member, X ⊑ {a}  ⟹  {a} ⊑ X
            for nominal in
                self.nominals_of(node).filter(|nominal| !self.subsumers(*nominal).contains(&node))
            {
                let path = std::iter::successors(reached[&node], |link| reached[&link.0]);
                let premises = path
                    .take(if self.is_proving() { usize::MAX } else { 0 })
                    .chain([(node, Subsumer(nominal))]);
                derived.push((nominal, node, because("individual", Vec::from_iter(premises), [])));
            }
        }
        for (nominal, role, target) in selves {
            let negative = self
                .index
                .negative_self_restrictions
                .iter()
                .filter(|&&(upper, _)| self.index.roles.is_below(role, upper));
            for &(upper, node) in negative
                .filter(|&&(_, restriction)| !self.subsumers(nominal).contains(&restriction))
            {
                let premises = [(nominal, Forward(role, target)), (target, Subsumer(nominal))];
                derived.push((
                    nominal,
                    node,
                    because("self", premises, self.index.roles.subproperty_axioms(role, upper)),
                ));
            }
        }
        let has_derived = !derived.is_empty();
        for (nominal, node, cause) in derived {
            self.identified.push(nominal);
            self.saturation.outbox.send(nominal, Subsumer(node), || cause);
        }
        has_derived
    }

    /// Returns the contexts that would imply something new about an individual if they had an
    /// instance.
    pub(super) fn conditional(&self) -> FixedBitSet {
        let mut informative = Vec::new();
        for &nominal in &self.index.nominals {
            let is_new = |subsumer: &Node| {
                !matches!(self.index.shape(*subsumer), Shape::And(..))
                    && !self.subsumers(nominal).contains(subsumer)
            };
            let nominal_subclasses =
                self.context(nominal).links.iter().flat_map(|links| &links.nominal_subclasses);
            informative.extend(
                nominal_subclasses.filter(|subclass| self.subsumers(**subclass).iter().any(is_new)),
            );
        }
        self.depending_on(informative)
    }

    pub(super) fn individuals(&self, all: &[Name], names: &Names) -> Vec<Individual> {
        let named = |node| {
            let individuals = self.subsumers(node).iter().filter_map(|subsumer| {
                match self.index.shape(*subsumer) {
                    Shape::Nominal(name) => Some(*name),
                    _ => None,
                }
            });
            individuals.filter(|name| !names.is_blank(*name))
        };
        let describe = |name: &Name| {
            let node = self
                .index
                .find(&Shape::Nominal(*name))
                .filter(|nominal| named(*nominal).min() == Some(*name))?;
            let mut individual = Individual {
                names: named(node).collect(),
                types: self.classes(node),
                ..Individual::default()
            };
            for &(role, target) in self.forward(node) {
                let value =
                    self.subsumers(target).iter().fold(ValueSpace::Any, |all, subsumer| match self
                        .index
                        .shape(*subsumer)
                    {
                        Shape::Data(space) => all.and(space),
                        _ => all,
                    });
                for property in self.index.roles.properties(role) {
                    individual.links.extend(named(target).next().map(|object| (property, object)));
                    if let ValueSpace::One(value) = &value {
                        individual.values.push((property, value.clone()));
                    }
                }
            }
            Some(individual)
        };
        all.iter().filter_map(describe).collect()
    }
}
