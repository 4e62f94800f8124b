//! A consequence-based reasoner for OWL 2 EL. After a change, only the contexts that the change can
//! affect are saturated again.

mod calculus;
mod index;
mod individuals;
mod node;
mod roles;
mod translate;

use fixedbitset::FixedBitSet;
use roost_model::{Action, Cancelled, Constructor as C, Progress, Statement};

use self::{
    calculus::{Context, Fact, Message, Saturation},
    index::{Index, Shape},
    node::{BOTTOM, BY_MEANING, Node, TOP},
    roles::Role,
    translate::{Limitation, Translator},
};
use crate::{
    Engine, EngineOutput, Name, Names, Result, Signature, Step, Support,
    proof::{self, Derivation},
};

/// The number of classes that are opened at a time, which limits the number of pending messages.
const BATCH_SIZE: usize = 4096;

/// Up to this many triggers are searched for one by one, because the processor compares several
/// nodes at a time in such a search.
const FEW_TRIGGERS: usize = 4;

#[derive(Default)]
pub(crate) struct El {
    index: Index,
    saturation: Saturation,
    axioms: u32,
    limitations: Vec<((Limitation, Statement), u32)>,
    /// The individuals that have gained a subsumer through the nominal rules.
    identified: Vec<Node>,
    clash: Option<Node>,
}

/// Adds an item to a multiset, or removes it. Returns false if there is nothing to remove.
fn update<T: PartialEq>(all: &mut Vec<(T, u32)>, action: Action, item: T, axiom: u32) -> bool {
    match action {
        Action::Add => all.push((item, axiom)),
        Action::Remove => {
            match all.iter().rposition(|(known, number)| *known == item && *number != BY_MEANING) {
                Some(at) => _ = all.swap_remove(at),
                None => return false,
            }
        }
    }
    true
}

impl El {
    /// Creates an engine that records how each fact was derived.
    pub fn proving() -> Self {
        let mut el = Self::default();
        el.saturation.outbox.causes = Some(Default::default());
        el
    }

    fn is_proving(&self) -> bool {
        self.saturation.outbox.causes.is_some()
    }

    fn context(&self, node: Node) -> &Context {
        &self.saturation.contexts[node as usize]
    }

    fn subsumers(&self, node: Node) -> &[Node] {
        &self.context(node).subsumers
    }

    fn forward(&self, node: Node) -> &[(Role, Node)] {
        self.context(node).links.as_ref().map_or(&[], |it| &it.forward)
    }

    fn classes(&self, node: Node) -> Vec<Name> {
        let name = |subsumer: &Node| {
            if let Shape::Class(name) = self.index.shape(*subsumer) { Some(*name) } else { None }
        };
        let mut classes: Vec<_> = self.subsumers(node).iter().filter_map(name).collect();
        classes.shrink_to_fit();
        classes
    }

    /// Returns the given contexts, and all contexts that have derived something from them.
    fn depending_on(&self, mut pending: Vec<Node>) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.saturation.contexts.len());
        while let Some(node) = pending.pop() {
            if let Some(links) =
                self.context(node).links.as_ref().filter(|_| !found.contains(node as usize))
            {
                pending.extend(
                    links
                        .backward
                        .iter()
                        .map(|&(_, source)| source)
                        .chain(links.nominal_subclasses.iter().copied()),
                );
            }
            found.insert(node as usize);
        }
        found
    }

    fn clear_contexts(&mut self, nodes: Vec<Node>) {
        let stale = self.depending_on(nodes);
        let mut neighbours = FixedBitSet::with_capacity(stale.len());
        for node in stale.ones() {
            let Context { subsumers, links, .. } =
                std::mem::take(&mut self.saturation.contexts[node]);
            let targets = links.iter().flat_map(|links| &links.forward).map(|&(_, target)| target);
            let nominals = subsumers
                .into_iter()
                .filter(|subsumer| matches!(self.index.shape(*subsumer), Shape::Nominal(_)));
            neighbours.extend(targets.chain(nominals).map(|neighbour| neighbour as usize));
        }
        for node in neighbours.ones() {
            if let Some(links) = &mut self.saturation.contexts[node].links {
                links.backward.retain(|&(_, source)| !stale.contains(source as usize));
                links.nominal_subclasses.retain(|subclass| !stale.contains(*subclass as usize));
            }
        }
    }

    /// Clears the contexts that the changes since the last call may have affected.
    fn clear_stale_contexts(&mut self) {
        let triggers = self.index.triggers.replace(Vec::new());
        if triggers.is_none() || !self.index.roles.is_compiled() {
            self.index.roles.compile(!self.index.nominals.is_empty());
        }
        let Some(mut triggers) = triggers else {
            self.identified.clear();
            return self.saturation.contexts.clear();
        };
        if triggers.is_empty() {
            return;
        }
        triggers.sort_unstable();
        let firsts: FixedBitSet = triggers.iter().map(|pair| pair[0] as usize).collect();
        let is_stale = |Context { subsumers, .. }: &Context| {
            if triggers.len() <= FEW_TRIGGERS {
                return triggers
                    .iter()
                    .any(|both| both.iter().all(|node| subsumers.contains(node)));
            }
            subsumers.iter().filter(|subsumer| firsts.contains(**subsumer as usize)).any(|first| {
                let pairs = triggers[triggers.partition_point(|pair| pair[0] < *first)..].iter();
                pairs.take_while(|pair| pair[0] == *first).any(|pair| subsumers.contains(&pair[1]))
            })
        };
        let stale = (0..)
            .zip(&self.saturation.contexts)
            .filter(|&(_, context)| is_stale(context))
            .map(|(node, _)| node);
        let stale = stale.chain(std::mem::take(&mut self.identified)).collect();
        self.clear_contexts(stale);
    }

    fn saturate(
        &mut self,
        nodes: &[Node],
        progress: &Progress,
    ) -> std::result::Result<(), Cancelled> {
        nodes.chunks(BATCH_SIZE).try_for_each(|batch| {
            batch.iter().for_each(|node| self.saturation.open(&self.index, *node));
            self.saturation.run(&mut self.index, progress)?;
            progress.advance(batch.len() as u64)
        })
    }

    /// Returns the superclasses of a class, including those that follow from what an instance of
    /// the class would imply about individuals.
    fn superclasses_if_inhabited(&mut self, class: Node, progress: &Progress) -> Result<Vec<Name>> {
        let known = self.identified.len();
        let clash = self.saturate_nominals(Some(class), progress)?;
        let classes = clash.map_or_else(|| self.classes(class), |_| vec![Name::NOTHING]);
        let supposed = self.identified.split_off(known);
        self.clear_contexts(supposed);
        self.saturate_nominals(None, progress)?;
        Ok(classes)
    }

    fn conclusion(&self, (root, message): Fact, names: &Names) -> Option<Statement> {
        let class = match message {
            Message::Subsumer(node) if node != root && node != TOP => self.index.term(node, names),
            Message::Forward(role, target) => self.index.some(role, target, names),
            _ => return None,
        };
        match self.index.shape(root) {
            _ if self.index.is_data(root) => None,
            Shape::Nominal(name) => Some(C::ClassAssertion.of([class, names.term(*name)])),
            _ => Some(C::SubClassOf.of([self.index.term(root, names), class])),
        }
    }
}

impl Engine for El {
    fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> Support {
        let index = &mut self.index;
        let number = self.axioms;
        self.axioms += 1;
        let mut translator = Translator {
            index,
            names,
            action,
            number,
            support: Support::Full,
            limitations: Vec::new(),
        };
        translator.axiom(axiom);
        for limitation in translator.limitations {
            update(&mut self.limitations, action, (limitation, axiom.clone()), number);
        }
        translator.support
    }

    fn unsupported_axioms(&self) -> Vec<Statement> {
        let roles = &self.index.roles;
        let limitations = || self.limitations.iter().map(|(entry, _)| entry);
        let is_implied_by_chain = |role| {
            limitations().any(|(limitation, _)| {
                matches!(limitation, Limitation::Chain(_, implied) if roles.is_below(*implied, role))
            })
        };
        let applies = |limitation: &Limitation| match *limitation {
            Limitation::Datatype => self.index.negative_data_ranges > 1,
            _ if !roles.is_compiled() => false,
            Limitation::Chain(last, implied) => !roles.keeps_ranges(last, implied),
            Limitation::HasSelf(role) => is_implied_by_chain(role),
        };
        let limited = limitations().filter(|(limitation, _)| applies(limitation));
        limited.map(|(_, axiom)| axiom.clone()).collect()
    }

    fn prepare(&mut self) {
        self.clear_stale_contexts();
    }

    fn is_consistent(&mut self, _: &mut Names, progress: &Progress) -> Result<bool> {
        self.clear_stale_contexts();
        self.clash = self.saturate_nominals(None, progress)?;
        Ok(self.clash.is_none())
    }

    fn infer(
        &mut self,
        names: &mut Names,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<Option<EngineOutput>> {
        signature.individuals.iter().for_each(|name| _ = self.index.node(Shape::Nominal(*name)));
        let nodes: Vec<_> = signature.classes.iter().map(|name| self.index.class(*name)).collect();
        if !self.is_consistent(names, progress)? {
            return Ok(None);
        }
        progress.begin("Classifying", nodes.len() as u64);
        self.saturate(&nodes, progress)?;
        let mut output = EngineOutput::default();
        let conditional = self.conditional();
        let all = || signature.classes.iter().copied().zip(nodes.iter().copied());
        for (name, node) in all().filter(|&(_, node)| !conditional.contains(node as usize)) {
            let was_reported =
                std::mem::replace(&mut self.saturation.contexts[node as usize].is_reported, true);
            if !was_reported || signature.is_new(name) {
                output.classes.push((name, self.classes(node)));
            }
        }
        for (name, node) in all().filter(|&(_, node)| conditional.contains(node as usize)) {
            output.classes.push((name, self.superclasses_if_inhabited(node, progress)?));
            self.saturation.contexts[node as usize].is_reported = false;
        }
        output.individuals = self.individuals(&signature.individuals, names);
        Ok(Some(output))
    }

    fn proof(&self, names: &Names) -> Vec<Step> {
        let Some((clash, causes)) = self.clash.zip(self.saturation.outbox.causes.as_ref()) else {
            return Vec::new();
        };
        proof::steps((clash, Message::Subsumer(BOTTOM)), |fact| {
            let cause = causes[&fact].clone();
            let axioms = cause
                .axioms
                .into_iter()
                .filter(|number| *number != BY_MEANING)
                .map(|number| number as usize);
            Derivation {
                conclusion: self.conclusion(fact, names),
                rule: cause.rule,
                premises: cause.premises,
                axioms: axioms.collect(),
            }
        })
    }
}
