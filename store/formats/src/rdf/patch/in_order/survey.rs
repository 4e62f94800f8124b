//! Reads the blocks of a sorted file as statements, to learn their order and what has left it.

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, Fingerprint, Statement, vocab::owl};

use crate::{
    owl_api::SortKey,
    patch::{Job, Replacements, TokenEdit},
    rdf::{
        patch::{
            Blocks,
            reshape::Reshaper,
            statement_triples::{blank_graph, node_statement, variables},
            tree::{Block, Entry},
        },
        read::expressions::{Reader, states_axiom},
    },
};

#[derive(Default)]
pub(super) struct Survey {
    /// For each relevant block about a name, by its place in the outline: the key of each entry
    /// as it will be, if the entry is a statement.
    pub entry_keys: HashMap<usize, Vec<Option<SortKey>>>,
    /// For each relevant anonymous block: its statement as it will be, and whether that changes.
    pub nodes: HashMap<usize, (Statement, bool)>,
    /// The blocks among those that spell the labelled target of a reification. They count as
    /// blocks of its statement.
    pub targets: HashSet<usize>,
    /// The statements that a change of tokens would leave out of order.
    pub misplaced: Vec<Statement>,
}

/// The statements whose tokens change or have changed.
struct Changes<'d> {
    reshaper: &'d Reshaper,
    /// By the hash of the statement, and by that of its unannotated triple.
    edits: HashMap<Fingerprint, Option<&'d TokenEdit>>,
    removed: HashSet<Fingerprint>,
    misplaced: HashSet<Fingerprint>,
}

impl Changes<'_> {
    /// Returns the statement as it will be, and whether it is one that changes.
    fn outcome(&mut self, statement: &Statement) -> (Statement, bool) {
        let Some(edit) = self.edits.get(&statement.fingerprint()) else {
            return (statement.clone(), false);
        };
        let new = edit.map_or_else(|| statement.clone(), |edit| edit.apply(statement));
        let was_sorted = edit.is_none() || self.reshaper.order.sorted(statement) == *statement;
        // A pair is one triple, where a larger set is a block of its own.
        let shrinks_to_pair = statement.subjects().len() > 2 && new.subjects().len() == 2;
        if shrinks_to_pair
            || self.reshaper.repeats_reification(statement)
            || (was_sorted && self.reshaper.order.sorted(&new) != new)
        {
            self.misplaced.insert(statement.bare().fingerprint());
        }
        (new, true)
    }

    fn entry_keys(&mut self, entries: Vec<Option<Statement>>) -> Vec<Option<SortKey>> {
        let mut keys = Vec::new();
        let mut changed = Vec::new();
        let mut fixed = Vec::new();
        let mut all = Vec::new();
        for statement in entries {
            let outcome = statement.as_ref().map(|statement| self.outcome(statement));
            let key = outcome.as_ref().map(|(new, _)| self.reshaper.order.key(new));
            if let Some(((old, (_, is_changed)), key)) = statement.zip(outcome).zip(key.clone())
                && !old.constructor.is_declaration()
            {
                if is_changed {
                    changed.push(old.fingerprint());
                    all.push(key);
                } else if !self.removed.contains(&old.fingerprint()) {
                    fixed.push(key.clone());
                    all.push(key);
                }
            }
            keys.push(key);
        }
        if fixed.is_sorted() && !all.is_sorted() {
            self.misplaced.extend(changed);
        }
        keys
    }
}

impl Survey {
    pub fn of(blocks: &Blocks, job: &Job, reshaper: &Reshaper) -> Self {
        let replacements = Replacements::find(job.delta);
        let edited = job
            .delta
            .removed
            .iter()
            .filter_map(|old| Some((old, Some(replacements.of(old)?.edit.as_ref()?))));
        let changing = Vec::from_iter(
            edited
                .chain(job.renamed.iter().map(|it| (it, None)))
                .filter(|it| !it.0.has_blank_node()),
        );
        let hashes =
            |statement: &Statement| [statement.fingerprint(), statement.bare().fingerprint()];
        let mut changes = Changes {
            reshaper,
            edits: changing
                .iter()
                .flat_map(|(old, edit)| hashes(old).map(|hash| (hash, *edit)))
                .collect(),
            removed: job.delta.removed.iter().flat_map(hashes).collect(),
            misplaced: HashSet::default(),
        };
        let triples = Vec::from_iter(blocks.relevant.iter().flat_map(|(_, tree)| tree.triples()));
        let graph = blank_graph(&triples);
        let variables = variables(&triples);
        let mut reader = Reader::new(&graph, job.signature, &variables);
        let mut survey = Self::default();
        for (index, tree) in &blocks.relevant {
            let root = tree.root();
            if root.subject.as_iri().is_some() && reshaper.sorts_by_triple {
                let keys = root.entries.iter().map(|entry| {
                    // The name of the element comes first, whatever type it stands for.
                    (!entry.span.is_empty())
                        .then(|| SortKey::of_triple(&entry.predicate, &entry.object.to_term()))
                });
                survey.entry_keys.insert(*index, keys.collect());
            } else if root.subject.as_iri().is_some() {
                let is_header =
                    root.entries.iter().any(|it| it.object.as_str() == Some(owl::ONTOLOGY));
                let entries = root
                    .entries
                    .iter()
                    .map(|entry| entry_statement(&mut reader, root, entry, is_header));
                survey.entry_keys.insert(*index, changes.entry_keys(entries.collect()));
            } else if let Some(statement) = block_statement(&mut reader, root) {
                survey.nodes.insert(*index, changes.outcome(&statement));
            }
        }
        survey.note_targets(blocks);
        let is_misplaced = |old: &&Statement| changes.misplaced.contains(&old.bare().fingerprint());
        survey.misplaced =
            changing.iter().map(|(old, _)| *old).filter(is_misplaced).cloned().collect();
        survey
    }

    fn note_targets(&mut self, blocks: &Blocks) {
        let labelled = blocks.relevant.iter().filter(|(_, tree)| tree.has_labels);
        let mut reifications = HashMap::default();
        for (index, tree) in labelled.clone() {
            let entries = tree.root().entries.iter();
            let targets = entries.filter(|entry| entry.predicate == *owl::ANNOTATED_TARGET);
            reifications.extend(targets.map(|entry| (&entry.object, *index)));
        }
        for (index, tree) in labelled.filter(|(_, tree)| tree.root().subject.as_iri().is_none()) {
            if let Some(reification) = reifications.get(&tree.root().subject)
                && let Some(outcome) = self.nodes.get(reification)
                && !self.nodes.contains_key(index)
            {
                self.nodes.insert(*index, outcome.clone());
                self.targets.insert(*index);
            }
        }
    }
}

/// Returns the statement that one triple of a named block makes.
pub(super) fn entry_statement(
    reader: &mut Reader,
    block: &Block,
    entry: &Entry,
    is_header: bool,
) -> Option<Statement> {
    let object = entry.object.to_term();
    reader.reset();
    match entry.predicate.as_str() {
        _ if !is_header => reader.axiom(&block.subject, &entry.predicate, &entry.object),
        roost_model::vocab::rdf::TYPE => None,
        owl::VERSION_IRI => Some(C::OntologyId.of([block.subject.to_term(), object])),
        owl::IMPORTS => Some(C::Import.of([object])),
        _ => Some(C::OntologyAnnotation.of([(&entry.predicate).into(), object])),
    }
}

/// Returns the statement that an anonymous block makes, or whose annotation it annotates.
pub(super) fn block_statement(reader: &mut Reader, block: &Block) -> Option<Statement> {
    let graph = reader.graph;
    let sources = std::iter::successors(Some(&block.subject), |node| {
        graph.object(node, owl::ANNOTATED_SOURCE).filter(|_| graph.has_type(node, owl::ANNOTATION))
    });
    node_statement(reader, sources.take(graph.len() + 1).last()?).or_else(|| {
        let definition = graph.inverted(&block.subject);
        let mut arcs = graph.arcs(&block.subject).iter();
        let arc = arcs.find(|arc| {
            states_axiom(arc) && !definition.is_some_and(|it| std::ptr::eq(it, *arc))
        })?;
        reader.axiom(&block.subject, &arc.predicate, &arc.object)
    })
}
