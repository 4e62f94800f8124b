//! Handles the blank nodes that a file writes without a label, in brackets or as a list.
//!
//! Such a node exists only where it is written. If that text is removed, if something else must
//! refer to the node, or if a list is cut, the node is detached: its text is removed, and what is
//! left of it is described anew.

use foldhash::{HashMap, HashSet};
use roost_model::{BlankNode, Iri};

use super::{Addition, Plan, Removal, value};
use crate::rdf::{
    patch::tree::{Entry, Tree},
    read::graph::{Node, Triple},
    write::{Description, Value, nesting::Nesting},
};

/// The nodes of the file that the additions speak of.
#[derive(Default)]
struct Needs {
    described: HashSet<Node>,
    referenced: HashSet<Node>,
}

impl Plan<'_> {
    pub(super) fn detach_unlabelled_nodes(&mut self) {
        let mut needs = Needs::default();
        for Addition { description, .. } in &mut self.additions {
            if let Some(Value::Blank(label)) = &description.subject {
                needs.described.extend(Node::from_blank(label));
            }
            for (_, object) in &mut description.properties {
                object.each_label(&mut |label| needs.referenced.extend(Node::from_blank(label)));
            }
        }
        let blocks = self.blocks;
        blocks.relevant.iter().for_each(|(_, tree)| self.detach_in(tree, &needs));
        self.nest_and_label();
    }

    fn is_unlabelled(&self, node: &Node) -> bool {
        matches!(node, Node::Blank(_)) && !self.blocks.labels.contains_key(node)
    }

    fn detach_in(&mut self, tree: &Tree, needs: &Needs) {
        let root = tree.root();
        let is_changed = |triple: Triple| {
            self.removed_triples.contains_key(&triple) || needs.described.contains(&triple.subject)
        };
        if self.is_unlabelled(&root.subject)
            && (needs.referenced.contains(&root.subject)
                || (tree.has_bracketed_subject && tree.triples().any(is_changed)))
        {
            self.detached.insert(root.subject.clone());
        }
        let entity = root.subject.as_iri();
        // Going backwards visits each block before those within it.
        for block in tree.blocks.iter().rev() {
            for entry in &block.entries {
                let triple = block.triple(entry);
                if self.detached.contains(&block.subject)
                    || self.outgrows_its_place(entry, tree, needs)
                {
                    self.restate(triple, entity);
                } else if !self.removed_triples.contains_key(&triple) {
                    continue;
                }
                let inner = Vec::from_iter(self.unlabelled_in(entry).cloned());
                self.detached.extend(inner);
                entry
                    .cells
                    .iter()
                    .flat_map(|cell| cell.triples())
                    .for_each(|it| self.restate(it, entity));
            }
        }
    }

    fn unlabelled_in<'e>(&self, entry: &'e Entry) -> impl Iterator<Item = &'e Node> {
        let in_lists = entry.cells.iter().flat_map(|cell| [&cell.node, &cell.member]);
        in_lists.chain([&entry.object]).filter(|node| self.is_unlabelled(node))
    }

    fn outgrows_its_place(&self, entry: &Entry, tree: &Tree, needs: &Needs) -> bool {
        let with_text: HashSet<_> =
            entry.nested.iter().map(|it| &tree.blocks[*it].subject).collect();
        let is_needed = |node: &Node| {
            needs.referenced.contains(node)
                || (needs.described.contains(node) && !with_text.contains(node))
        };
        let mut cells = entry.cells.iter().flat_map(|cell| cell.triples());
        self.unlabelled_in(entry).any(is_needed)
            || cells.any(|it| self.removed_triples.contains_key(&it))
    }

    /// Removes a triple that was to stay, and adds it again.
    fn restate(&mut self, triple: Triple, entity: Option<&Iri>) {
        if self.removed_triples.contains_key(&triple) {
            return;
        }
        let current =
            self.retargeted.get(&triple).and_then(|(new, _)| new.as_ref()).unwrap_or(&triple);
        let subject =
            self.new_name(&current.subject).cloned().map_or(value(&current.subject), Value::Iri);
        let properties = vec![(current.predicate.clone(), value(&current.object))];
        let description = Description { subject: Some(subject), properties };
        self.additions.push(Addition { description, entity: entity.cloned(), statement: None });
        self.removed_triples
            .insert(triple, Removal { keeps_comments: true, entity: entity.cloned() });
    }

    /// Nests each new or detached node that is referred to once, and gives the other nodes the
    /// labels that the file has for them, or new ones.
    fn nest_and_label(&mut self) {
        let mut additions: Vec<Addition> = Vec::new();
        let mut indexes = HashMap::default();
        for addition in self.take_additions() {
            let index = match &addition.description.subject {
                Some(Value::Blank(label)) => {
                    *indexes.entry(label.clone()).or_insert(additions.len())
                }
                _ => additions.len(),
            };
            match additions.get_mut(index) {
                Some(first) => first.description.properties.extend(addition.description.properties),
                None => additions.push(addition),
            }
        }
        let is_in_file = |label: &BlankNode| {
            Node::from_blank(label).is_some_and(|node| !self.detached.contains(&node))
        };
        let mut nesting =
            Nesting::new(additions.iter().map(|addition| &addition.description), is_in_file);
        let taken: HashSet<_> = self.blocks.labels.values().map(String::as_str).collect();
        let mut relabel = |label: &mut BlankNode| match Node::from_blank(label)
            .filter(|_| is_in_file(label))
            .and_then(|it| self.value_of(&it))
        {
            Some(Value::Blank(own)) => *label = own,
            _ => {
                while taken.contains(label.label()) {
                    *label = BlankNode::new(&format!("{}-2", label.label()));
                }
            }
        };
        let nested = additions.into_iter().filter_map(|addition| {
            let mut description = nesting.apply(addition.description)?;
            let objects = description.properties.iter_mut().map(|(_, object)| object);
            description
                .subject
                .iter_mut()
                .chain(objects)
                .for_each(|it| it.each_label(&mut relabel));
            Some(Addition { description, ..addition })
        });
        self.additions = nested.collect();
    }
}
