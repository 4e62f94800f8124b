//! Moves what is said about a blank node to the one place that refers to it.

use foldhash::{HashMap, HashSet};
use roost_model::{BlankNode, vocab::rdf};

use super::{Description, Property, Value};

/// The deepest nesting. A longer chain of nodes continues under a label, because writers and
/// readers recurse.
const DEPTH: usize = 48;

#[derive(Default)]
pub(in crate::rdf) struct Nesting {
    /// What is said about each node that needs no label, until that is written.
    pending: HashMap<BlankNode, Vec<Property>>,
    /// The nodes that are written where they are referred to.
    nested: HashSet<BlankNode>,
    /// The nodes that nothing refers to.
    roots: HashSet<BlankNode>,
}

fn each_reference<'a>(value: &'a Value, visit: &mut impl FnMut(&'a BlankNode)) {
    match value {
        Value::Blank(node) => visit(node),
        Value::Nested(properties) => properties.iter().for_each(|it| each_reference(&it.1, visit)),
        Value::List(members) => members.iter().for_each(|it| each_reference(it, visit)),
        Value::Iri(_) | Value::Literal(_) => {}
    }
}

impl Nesting {
    /// Decides which nodes to nest. `all` must hold every description that has one of the
    /// ontology's blank nodes. A node that `is_pinned` is also written elsewhere, and so keeps its
    /// label.
    pub fn new<'d>(
        all: impl Iterator<Item = &'d Description> + Clone,
        is_pinned: impl Fn(&BlankNode) -> bool,
    ) -> Self {
        let (mut references, mut described) = (HashMap::<_, u32>::default(), HashMap::default());
        for Description { subject, properties } in all.clone() {
            for (_, value) in properties {
                each_reference(value, &mut |node| *references.entry(node).or_default() += 1);
            }
            if let Some(Value::Blank(node)) = subject
                && !is_pinned(node)
            {
                described.insert(node, properties);
            }
        }
        let is_single = |node: &BlankNode| references.get(node) == Some(&1) && !is_pinned(node);
        let mut nesting = Self::default();
        nesting.roots.extend(
            described
                .keys()
                .filter(|node| !references.contains_key(*node))
                .map(|node| (*node).clone()),
        );
        // Going down from what stands on its own never reaches a cycle, which keeps its labels.
        let stands_alone = |description: &&Description| !matches!(&description.subject, Some(Value::Blank(node)) if is_single(node));
        let mut above: Vec<_> =
            all.filter(stands_alone).map(|description| (&description.properties, 0)).collect();
        while let Some((properties, depth)) = above.pop() {
            for (_, value) in properties {
                each_reference(value, &mut |node| {
                    if let Some(inner) = described.get(node).filter(|_| is_single(node)) {
                        nesting.nested.extend((depth < DEPTH).then(|| node.clone()));
                        above.push((inner, (depth + 1) % (DEPTH + 1)));
                    }
                });
            }
        }
        let unlabelled = nesting.nested.iter().chain(&nesting.roots);
        nesting.pending = unlabelled.map(|node| (node.clone(), described[node].clone())).collect();
        nesting
    }

    /// Returns a description with its nodes nested, or `None` if it is itself nested in another
    /// one.
    pub fn apply(&mut self, mut description: Description) -> Option<Description> {
        match &description.subject {
            Some(Value::Blank(node)) if self.nested.contains(node) => return None,
            Some(Value::Blank(node)) if self.roots.contains(node) => {
                description = Description { subject: None, properties: self.pending.remove(node)? };
            }
            _ => {}
        }
        if !self.pending.is_empty() {
            description.properties.iter_mut().for_each(|(_, value)| self.fill(value));
        }
        Some(description)
    }

    fn fill(&mut self, value: &mut Value) {
        if let Value::Blank(node) = value
            && let Some(properties) =
                self.nested.contains(node).then(|| self.pending.remove(node)).flatten()
        {
            *value = Value::Nested(properties);
        }
        match value {
            Value::Nested(properties) => {
                properties.iter_mut().for_each(|(_, inner)| self.fill(inner));
                if let Some(members) = as_list(properties) {
                    *value = Value::List(members);
                }
            }
            Value::List(members) => members.iter_mut().for_each(|member| self.fill(member)),
            _ => {}
        }
    }
}

/// Returns the members of the list that starts with this cell. A list in a list stays spelled out,
/// as RDF/XML has no short form for it.
fn as_list(cell: &[Property]) -> Option<Vec<Value>> {
    let [(first, member), (rest, others)] = cell else { return None };
    let others = match others {
        _ if first != rdf::FIRST || rest != rdf::REST || matches!(member, Value::List(_)) => {
            return None;
        }
        Value::List(members) => members.as_slice(),
        Value::Iri(iri) if iri == rdf::NIL => &[],
        _ => return None,
    };
    Some([std::slice::from_ref(member), others].concat())
}
