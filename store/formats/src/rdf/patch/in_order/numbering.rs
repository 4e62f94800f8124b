//! Numbers the blank nodes of a file as the OWL API does, from the first block to the last.
//!
//! The numbers show in two ways. A label is `genid` and the node's number. The anonymous blocks of
//! an entity are sorted by that label as a text, so that number 100 comes before number 99.

use std::{hash::BuildHasher, ops::Range};

use foldhash::{HashMap, HashSet, quality::FixedState};
use roost_model::{Constructor as C, Iri, Statement, Term, vocab::owl};

use super::{
    markers::{self, Syntax},
    survey::{block_statement, entry_statement},
};
use crate::{
    codec::FinalStep,
    error::Fault,
    owl_api::{self, Order, Section},
    patch::{Job, Patched, Splices, Unpatchable, comments},
    rdf::{
        patch::{
            statement_triples::{blank_graph, variables},
            tree::{Block, Tree},
            turtle, xml,
        },
        read::{expressions::Reader, graph::Node},
    },
};

/// A file without any of these has no block or label that depends on the numbers.
const SIGNS: [&str; 4] = [":annotatedSource", "swrl:body", ":nodeID=", "_:"];

/// Returns the step that gives the patched text the labels and the order that its numbers call for.
/// `job` has the text before the patch. Returns `None` if the edits cannot change any number.
///
/// The labels that the file has stay, so that one new restriction does not change all later ones.
pub(in crate::rdf) fn renumbering(job: &Job, syntax: Syntax) -> Result<Option<FinalStep>, Fault> {
    let delta = job.delta;
    let changes_numbers = || delta.removed.iter().chain(&delta.added).any(has_nodes);
    let may_show = || {
        SIGNS.iter().any(|sign| job.text.contains(sign))
            || delta.added.iter().any(|it| !it.annotations.is_empty() || it.has_blank_node())
    };
    if owl_api::version(job.text).is_none_or(|it| it < (4, 1, 0))
        || !changes_numbers()
        || !may_show()
    {
        return Ok(None);
    }
    let comments = match syntax {
        Syntax::Xml => comments::in_xml(job.text),
        Syntax::Turtle => comments::in_turtle(job.text),
    };
    let splices = Splices::with_comments(job.text, comments);
    let Ok(before) = Numbering::of(&splices, job, syntax, &HashSet::default())? else {
        return Ok(None);
    };
    let new_name = |iri: &Iri| delta.renames().get(iri).unwrap_or(iri).clone();
    let unusual =
        before.unusual.iter().map(|(section, iri)| (*section, iri.as_ref().map(new_name)));
    let unusual = unusual.collect();
    Ok(Some(Box::new(move |splices, job| {
        Ok(Numbering::of(splices, job, syntax, &unusual)?.and_then(|after| {
            after.relabel(splices, &before, syntax);
            // A file whose order the numbers do not explain has been edited by hand.
            if before.moves.is_empty() { after.reorder(splices) } else { Ok(()) }
        }))
    })))
}

/// Whether a statement has a blank node when it is written as RDF.
fn has_nodes(statement: &Statement) -> bool {
    let is_token = |term: &Term| matches!(term, Term::Iri(_) | Term::Literal(_) | Term::Kind(_));
    let is_negative = matches!(
        statement.constructor,
        C::NegativeObjectPropertyAssertion | C::NegativeDataPropertyAssertion
    );
    is_negative || !statement.annotations.is_empty() || !statement.args.iter().all(is_token)
}

/// The blocks that the OWL API writes together: those of an entity, of a general axiom, or of all rules.
#[derive(Default)]
struct Group {
    trees: Vec<Tree>,
    /// The section that it is in, unless that comes before the general axioms.
    section: Option<Section>,
    first_number: usize,
}

impl Group {
    fn name(&self) -> GroupName {
        let entity = self.trees.first().and_then(|tree| tree.root().subject.as_iri());
        (self.section, entity.filter(|_| self.section.is_none()).cloned())
    }

    /// Returns the indexes of the anonymous trees that no other tree of the group refers to.
    fn roots(&self) -> Vec<usize> {
        let blocks = self.trees.iter().filter(|tree| tree.has_labels).flat_map(|tree| &tree.blocks);
        let objects: HashSet<_> = blocks.flat_map(|it| &it.entries).map(|it| &it.object).collect();
        let is_root = |index: &usize| {
            let subject = &self.trees[*index].root().subject;
            subject.as_iri().is_none() && !objects.contains(subject)
        };
        (0..self.trees.len()).filter(is_root).collect()
    }

    /// Returns the triples of the named blocks and then the roots, in the order of the file.
    fn axioms(&self) -> Vec<Axiom> {
        let named =
            self.trees.iter().enumerate().filter(|it| it.1.root().subject.as_iri().is_some());
        let triples = named.flat_map(|(index, tree)| {
            (0..tree.root().entries.len()).map(move |entry| Axiom::Triple { tree: index, entry })
        });
        triples.chain(self.roots().into_iter().map(|tree| Axiom::Root { tree })).collect()
    }
}

type GroupName = (Option<Section>, Option<Iri>);

/// Where the text of an axiom starts within its group.
#[derive(Clone, Copy)]
enum Axiom {
    Triple { tree: usize, entry: usize },
    Root { tree: usize },
}

#[derive(Default)]
struct Counter {
    count: usize,
    numbers: HashMap<Node, usize>,
    /// The number of each reification that may be written again under another entity, by its hash.
    repeatable: HashMap<u64, usize>,
}

impl Counter {
    /// Numbers the nodes of these axioms of a group, in the order given.
    fn count(&mut self, group: &Group, axioms: &[Axiom]) {
        let blocks = group.trees.iter().flat_map(|tree| &tree.blocks);
        let blocks: HashMap<_, _> = blocks
            .filter(|block| block.subject.as_iri().is_none() && !block.entries.is_empty())
            .map(|block| (&block.subject, block))
            .collect();
        for axiom in axioms {
            match *axiom {
                Axiom::Triple { tree, entry } => {
                    let entry = &group.trees[tree].root().entries[entry];
                    let cells = entry.cells.iter().flat_map(|cell| [&cell.node, &cell.member]);
                    self.count_from(cells.chain([&entry.object]).collect(), &blocks);
                }
                Axiom::Root { tree } => self.count_root(group.trees[tree].root(), &blocks),
            }
        }
    }

    fn count_root(&mut self, root: &Block, blocks: &HashMap<&Node, &Block>) {
        if let Some(hash) = repeatable_hash(root) {
            let next = self.count + 1;
            let number = *self.repeatable.entry(hash).or_insert(next);
            if number != next {
                self.numbers.insert(root.subject.clone(), number);
                return;
            }
        }
        // What a reification is about has been numbered before it.
        let sources = std::iter::successors(Some(root), |block| {
            blocks.get(object(block, owl::ANNOTATED_SOURCE)?).copied()
        });
        self.count_from(
            sources.take(blocks.len() + 1).map(|block| &block.subject).collect(),
            blocks,
        );
    }

    /// Numbers the `pending` nodes from the last to the first, each with all that it holds.
    fn count_from<'b>(&mut self, mut pending: Vec<&'b Node>, blocks: &HashMap<&Node, &'b Block>) {
        while let Some(node) = pending.pop() {
            if !matches!(node, Node::Blank(_)) || self.numbers.contains_key(node) {
                continue;
            }
            self.count += 1;
            self.numbers.insert(node.clone(), self.count);
            let entries = blocks.get(node).into_iter().flat_map(|block| &block.entries);
            // A reification's target is a second spelling of the nodes of its triple.
            for entry in entries.filter(|entry| entry.predicate != *owl::ANNOTATED_TARGET) {
                pending.extend(entry.cells.iter().flat_map(|cell| [&cell.node, &cell.member]));
                pending.push(&entry.object);
            }
        }
    }
}

fn object<'b>(block: &'b Block, predicate: &str) -> Option<&'b Node> {
    block.entries.iter().find(|entry| entry.predicate == *predicate).map(|entry| &entry.object)
}

/// Returns a hash of a block if it reifies a symmetric axiom about two entities.
fn repeatable_hash(block: &Block) -> Option<u64> {
    let is_symmetric = matches!(
        object(block, owl::ANNOTATED_PROPERTY)?.as_str()?,
        owl::EQUIVALENT_CLASS
            | owl::DISJOINT_WITH
            | owl::EQUIVALENT_PROPERTY
            | owl::PROPERTY_DISJOINT_WITH
            | owl::INVERSE_OF
            | owl::SAME_AS
    );
    (is_symmetric && object(block, owl::ANNOTATED_TARGET)?.as_iri().is_some()).then(|| {
        let triples = block.entries.iter().map(|entry| (&entry.predicate, &entry.object));
        FixedState::default().hash_one(Vec::from_iter(triples))
    })
}

/// Cuts a file into groups, and keeps those in which the order of the axioms matters.
struct GroupReader<'a> {
    /// Where the general axioms and the rules start.
    sections: Vec<(usize, Section)>,
    /// The groups to keep in any case.
    watched: &'a HashSet<GroupName>,
    counter: Counter,
    current: Group,
    kept: Vec<Group>,
}

impl GroupReader<'_> {
    fn take(&mut self, tree: Tree) {
        let root = tree.root();
        let passed = self.sections.iter().rfind(|(start, _)| *start < root.span.start);
        let section = passed.map(|(_, section)| *section);
        let starts_group = match section {
            _ if section != self.current.section => true,
            None => root.subject.as_iri().is_some(),
            // A labelled block follows the axiom that refers to it.
            Some(Section::General) => !(tree.has_labels && self.refers_to(&root.subject)),
            Some(_) => false,
        };
        if starts_group {
            self.finish_group();
            self.current.section = section;
        }
        self.current.trees.push(tree);
    }

    fn refers_to(&self, node: &Node) -> bool {
        self.current.trees.iter().flat_map(Tree::triples).any(|triple| triple.object == *node)
    }

    fn finish_group(&mut self) {
        let mut group = std::mem::take(&mut self.current);
        group.first_number = self.counter.count + 1;
        self.counter.count(&group, &group.axioms());
        let gains_digit = group.first_number.ilog10() < self.counter.count.max(1).ilog10();
        let is_special = |tree: &Tree| tree.has_labels || repeatable_hash(tree.root()).is_some();
        if gains_digit || group.trees.iter().any(is_special) || self.watched.contains(&group.name())
        {
            self.kept.push(group);
        }
    }
}

/// What the numbers of a text call for.
#[derive(Default)]
struct Numbering {
    /// The number of the node that each label stands for.
    labels: HashMap<String, usize>,
    labelled_trees: Vec<Tree>,
    /// The groups whose blocks are not in the order of their axioms.
    unusual: HashSet<GroupName>,
    /// For each group that is out of order: each place, and the text that belongs there.
    moves: Vec<Vec<(Range<usize>, Range<usize>)>>,
}

impl Numbering {
    fn of(
        splices: &Splices,
        job: &Job,
        syntax: Syntax,
        watched: &HashSet<GroupName>,
    ) -> Patched<Self> {
        let banners = markers::find(splices, syntax).into_iter();
        let sections = banners.map(|(span, place)| (span.start, place.section));
        let mut groups = GroupReader {
            sections: sections
                .filter(|it| matches!(it.1, Section::General | Section::Rules))
                .collect(),
            watched,
            counter: Counter::default(),
            current: Group::default(),
            kept: Vec::new(),
        };
        let labels = match syntax {
            Syntax::Xml => Ok(xml::each_tree(job, |tree| groups.take(tree))?),
            Syntax::Turtle => turtle::each_tree(job, |tree| groups.take(tree)),
        };
        groups.finish_group();
        Ok(labels.map(|labels| Self::of_groups(groups.kept, labels, job)))
    }

    fn of_groups(groups: Vec<Group>, labels: HashMap<Node, String>, job: &Job) -> Self {
        let triples =
            Vec::from_iter(groups.iter().flat_map(|it| &it.trees).flat_map(Tree::triples));
        let graph = blank_graph(&triples);
        let variables = variables(&triples);
        let mut reader = Reader::new(&graph, job.signature, &variables);
        let order = Order::of(job.text);
        let mut counter = Counter::default();
        let mut numbering = Self::default();
        for group in &groups {
            let mut statements = Vec::new();
            for axiom in group.axioms() {
                statements.push((axiom, statement_of(&mut reader, group, axiom)));
            }
            statements.sort_by_cached_key(|(_, statement)| {
                statement.as_ref().map(|axiom| order.key(axiom))
            });
            counter.count = group.first_number - 1;
            counter.count(group, &Vec::from_iter(statements.iter().map(|(axiom, _)| *axiom)));
            // The blocks of anonymous individuals follow the last entity without belonging to it.
            let roots = statements.iter().filter_map(|(axiom, statement)| match axiom {
                Axiom::Root { tree } if !statement.as_ref()?.has_blank_node() => Some(*tree),
                _ => None,
            });
            numbering.note_order(group, roots.collect(), &counter);
        }
        let number = |node: &Node| counter.numbers.get(node).copied().unwrap_or_default();
        numbering.labels = labels.into_iter().map(|(node, label)| (label, number(&node))).collect();
        let trees = groups.into_iter().flat_map(|group| group.trees);
        numbering.labelled_trees = trees.filter(|tree| tree.has_labels).collect();
        numbering
    }

    /// `by_axiom` has the indexes of the roots that may move, in the order of their axioms.
    fn note_order(&mut self, group: &Group, by_axiom: Vec<usize>, counter: &Counter) {
        let mut by_label = by_axiom.clone();
        by_label.sort_by_cached_key(|index| {
            counter.numbers.get(&group.trees[*index].root().subject).map(usize::to_string)
        });
        if by_label != by_axiom {
            self.unusual.insert(group.name());
        }
        if by_label.is_sorted() {
            return;
        }
        // A root moves together with the labelled blocks that follow it.
        let roots = group.roots();
        let span = |index: &usize| {
            let next = roots.get(roots.partition_point(|root| root <= index));
            let last = &group.trees[next.unwrap_or(&group.trees.len()) - 1];
            group.trees[*index].root().span.start..last.root().span.end
        };
        let mut places = by_axiom;
        places.sort_unstable();
        self.moves.push(places.iter().map(span).zip(by_label.iter().map(span)).collect());
    }

    /// Gives each label that is new since `before` the number of its node, or the next free one.
    fn relabel(&self, splices: &mut Splices, before: &Self, syntax: Syntax) {
        let is_new = |(label, _): &(&String, &usize)| !before.labels.contains_key(*label);
        let mut new = Vec::from_iter(self.labels.iter().filter(is_new));
        new.sort_by_key(|(label, number)| (**number, *label));
        let mut replacements = HashMap::default();
        let mut last = 0;
        for (label, number) in new {
            last = (last + 1).max(*number);
            while self.labels.contains_key(&format!("genid{last}")) {
                last += 1;
            }
            replacements.insert(label.as_str(), format!("genid{last}"));
        }
        let text = splices.text();
        let opening = if syntax == Syntax::Xml { ":nodeID=\"" } else { "_:" };
        for (at, _) in text.match_indices(opening) {
            let start = at + opening.len();
            let rest = text[start..].trim_start_matches(|c: char| c.is_alphanumeric() || c == '-');
            let span = start..text.len() - rest.len();
            if let Some(label) = replacements.get(&text[span.clone()]) {
                splices.replace(span, label);
            }
        }
        for tree in self.labelled_trees.iter().filter(|_| syntax == Syntax::Turtle) {
            if let Some(old) = text[tree.root().head.clone()].strip_prefix("_:")
                && let Some(new) = replacements.get(old)
            {
                turtle::realign(splices, tree, old.len(), new.len());
            }
        }
    }

    fn reorder(&self, splices: &mut Splices) -> Result<(), Unpatchable> {
        for moves in &self.moves {
            // A comment among the blocks would end up beside another one.
            let all = moves[0].0.start..moves[moves.len() - 1].0.end;
            if splices.has_comment_in(all.start..splices.after_trailing_comments(all.end)) {
                continue;
            }
            let texts = moves.iter().map(|(_, source)| splices.extract(source.clone()));
            let texts = texts.collect::<Result<Vec<_>, _>>()?;
            for ((place, _), text) in moves.iter().zip(texts) {
                splices.replace(place.clone(), text);
            }
        }
        Ok(())
    }
}

fn statement_of(reader: &mut Reader, group: &Group, axiom: Axiom) -> Option<Statement> {
    match axiom {
        Axiom::Triple { tree, entry } => {
            let block = group.trees[tree].root();
            entry_statement(reader, block, &block.entries[entry], false)
        }
        Axiom::Root { tree } => block_statement(reader, group.trees[tree].root()),
    }
}
