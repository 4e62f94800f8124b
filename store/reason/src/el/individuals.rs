//! What follows because individuals exist, and each is only one.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use roost_model::{Cancelled, Progress};

use super::{
    El,
    calculus::{
        Message::{Forward, Subsumer},
        by,
    },
    index::{BOTTOM, Node, Shape, TOP},
};
use crate::{Individual, Name, Names, data::Span};

impl El {
    fn nominals_of(&self, node: Node) -> impl Iterator<Item = Node> {
        self.subsumers(node)
            .iter()
            .copied()
            .filter(|it| matches!(self.index.shape(*it), Shape::Nominal(_)))
    }

    /// Saturates what must have a member: the individuals, anything at all, and what is `supposed`
    /// to have one. Returns a context that cannot.
    pub(super) fn settle(
        &mut self,
        supposed: Option<Node>,
        progress: &Progress,
    ) -> Result<Option<Node>, Cancelled> {
        let starts: Vec<_> =
            self.index.nominals.iter().copied().chain([TOP]).chain(supposed).collect();
        starts.iter().for_each(|it| self.saturation.open(&self.index, *it));
        loop {
            self.saturation.run(&mut self.index, progress)?;
            let clash = starts.iter().copied().find(|it| self.subsumers(*it).contains(&BOTTOM));
            if clash.is_some() || !self.identify(&starts) {
                return Ok(clash);
            }
        }
    }

    /// Returns whether anything new follows.
    fn identify(&mut self, starts: &[Node]) -> bool {
        let (mut news, mut selves) = (Vec::new(), Vec::new());
        // The link by which each context with a member was first reached.
        let mut reached: HashMap<_, _> = starts.iter().map(|it| (*it, None)).collect();
        let mut pending = starts.to_vec();
        while let Some(node) = pending.pop() {
            for &(role, target) in self.forward(node) {
                reached.entry(target).or_insert_with(|| {
                    pending.push(target);
                    Some((node, Forward(role, target)))
                });
                // {a} -r→ X, X ⊑ {a}  ⟹  {a} ⊑ ∃r.Self
                if !self.index.sought_selves.is_empty()
                    && self.nominals_of(target).any(|it| it == node)
                {
                    selves.push((node, role, target));
                }
            }
            // X has a member, X ⊑ {a}  ⟹  {a} ⊑ X
            for nominal in self.nominals_of(node).filter(|it| !self.subsumers(*it).contains(&node))
            {
                let way = std::iter::successors(reached[&node], |link| reached[&link.0]);
                let premises = way
                    .take(if self.is_proving() { usize::MAX } else { 0 })
                    .chain([(node, Subsumer(nominal))]);
                news.push((nominal, node, by("individual", Vec::from_iter(premises), [])));
            }
        }
        for (nominal, role, target) in selves {
            let sought =
                self.index.sought_selves.iter().filter(|it| self.index.roles.is_below(role, it.0));
            for &(upper, node) in sought.filter(|it| !self.subsumers(nominal).contains(&it.1)) {
                let premises = [(nominal, Forward(role, target)), (target, Subsumer(nominal))];
                news.push((
                    nominal,
                    node,
                    by("self", premises, self.index.roles.ways(role, upper)),
                ));
            }
        }
        let has_news = !news.is_empty();
        for (nominal, node, cause) in news {
            self.identified.push(nominal);
            self.saturation.post.send(nominal, Subsumer(node), || cause);
        }
        has_news
    }

    /// The contexts that, if they had a member, would tell something new about an individual.
    pub(super) fn conditional(&self) -> FixedBitSet {
        let mut telling = Vec::new();
        for &nominal in &self.index.nominals {
            let is_new = |it: &Node| {
                !matches!(self.index.shape(*it), Shape::And(..))
                    && !self.subsumers(nominal).contains(it)
            };
            let followers = self.context(nominal).links.iter().flat_map(|it| &it.followers);
            telling.extend(followers.filter(|it| self.subsumers(**it).iter().any(is_new)));
        }
        self.depending_on(telling)
    }

    pub(super) fn individuals(&self, all: &[Name], names: &Names) -> Vec<Individual> {
        let named = |node| {
            let own = self.subsumers(node).iter().filter_map(|it| match self.index.shape(*it) {
                Shape::Nominal(name) => Some(*name),
                _ => None,
            });
            own.filter(|it| !names.is_blank(*it))
        };
        let describe = |name: &Name| {
            let node = self
                .index
                .find(&Shape::Nominal(*name))
                .filter(|it| named(*it).min() == Some(*name))?;
            let mut individual = Individual {
                names: named(node).collect(),
                types: self.classes(node),
                ..Individual::default()
            };
            for &(role, target) in self.forward(node) {
                let value = self.subsumers(target).iter().fold(Span::Any, |all, it| {
                    match self.index.shape(*it) {
                        Shape::Data(span) => all.and(span),
                        _ => all,
                    }
                });
                for property in self.index.roles.properties(role) {
                    individual.links.extend(named(target).next().map(|it| (property, it)));
                    if let Span::One(value) = &value {
                        individual.values.push((property, value.clone()));
                    }
                }
            }
            Some(individual)
        };
        all.iter().filter_map(describe).collect()
    }
}
