//! Patches RDF files.
//!
//! The file is cut into blocks that know their triples. The edits become a plan of tokens to
//! replace, triples to take out and descriptions to put in, and each syntax edits its own blocks.

mod blanks;
mod by_habit;
mod in_order;
mod plan;
mod reshape;
mod statement_triples;
pub(super) mod tree;
pub(super) mod turtle;
pub(super) mod xml;

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use roost_model::{EntityKind, Iri, Term, vocab::owl};

pub(super) use self::in_order::{Syntax, renumbering};
use self::{
    in_order::Layout,
    plan::Plan,
    tree::{Block, Entry, Tree},
};
use super::{
    read::graph::Node,
    write::{Description, Property},
};
use crate::patch::{Fate, Job, Splices, Unpatchable};

/// The top-level blocks of a whole file, and the trees of those that the edits may concern.
struct Blocks<'j> {
    touched: HashSet<&'j str>,
    mentioned: HashSet<&'j str>,
    /// All anonymous blocks from here on are relevant.
    general_axioms: usize,
    /// The span, the subject and the declared kind of each block. The first entry stands for the
    /// start of the file.
    outline: Vec<(Range<usize>, Option<Iri>, Option<EntityKind>)>,
    /// The trees that the edits may concern, each with its index in the outline.
    relevant: Vec<(usize, Tree)>,
    labels: Labels,
    /// The places in the outline of the blocks that describe an anonymous individual.
    anonymous_individuals: HashSet<usize>,
}

/// How a file labels its blank nodes.
type Labels = HashMap<Node, String>;

impl<'j> Blocks<'j> {
    fn new(job: &'j Job, layout: Option<&Layout>) -> Self {
        let delta = job.delta;
        let mut touched = HashSet::from_iter([owl::ONTOLOGY]);
        let mut mentioned = HashSet::default();
        let renamed = if layout.is_some() { job.renamed } else { &[] };
        let changed = delta.removed.iter().chain(&delta.added).chain(renamed);
        for statement in changed.clone().chain(&delta.context) {
            statement.each_iri(&mut |iri, _| _ = mentioned.insert(iri.as_str()));
            let subjects = statement.subjects().iter().filter_map(Term::as_iri);
            touched.extend(subjects.clone().map(Iri::as_str));
            if subjects.count() == 0 {
                statement.each_iri(&mut |iri, _| _ = touched.insert(iri));
            }
        }
        Self {
            touched,
            mentioned,
            general_axioms: layout.and_then(|it| it.general_axioms(changed)).unwrap_or(usize::MAX),
            outline: vec![(0..0, None, None)],
            relevant: Vec::new(),
            labels: HashMap::default(),
            anonymous_individuals: HashSet::default(),
        }
    }

    fn take(&mut self, tree: Tree) {
        let root = tree.root();
        self.outline.push((
            root.span.clone(),
            root.subject.as_iri().cloned(),
            root.declared_kind(),
        ));
        if root.describes_anonymous_individual() {
            self.anonymous_individuals.insert(self.outline.len() - 1);
        }
        let is_general = root.span.start >= self.general_axioms && root.subject.as_iri().is_none();
        if is_general || (tree.touches(&self.touched) && !tree.is_unaffected(&self.mentioned)) {
            self.relevant.push((self.outline.len() - 1, tree));
        }
    }

    /// `start` is what comes before the first block, and `end` is where the blocks stop.
    fn enclose(&mut self, start: Range<usize>, end: usize) {
        self.outline[0].0 = start;
        self.outline.push((end..end, None, None));
    }
}

/// A triple for a block that is already in the file.
struct NewEntry {
    property: Property,
    spot: Spot,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spot {
    /// Beside similar entries, wherever the syntax usually puts it.
    ByHabit,
    /// After the entry with this index, or before all.
    After(Option<usize>),
}

/// One token of an entry.
#[derive(Clone, Copy)]
enum Token {
    Predicate,
    Object,
    /// The member in the cell with this index.
    Member(usize),
}

/// A change of one token.
enum TokenSplice {
    Replace(Range<usize>, String),
    Remove(Range<usize>),
}

/// What a syntax must be able to do to its blocks.
trait Editor {
    /// Gives each entry its fate, and puts in `new`. Something is left afterwards, unless the block
    /// is a nested one.
    fn edit(
        &self,
        splices: &mut Splices,
        block: &Block,
        fates: &[Fate],
        new: Vec<NewEntry>,
    ) -> Result<(), Unpatchable>;

    /// Returns how to replace one token, or how to take a member out of its list if `new` is `None`.
    /// Returns `None` where the text says more than that token.
    fn retarget(
        &self,
        tree: &Tree,
        block: &Block,
        entry: &Entry,
        token: Token,
        new: Option<&Node>,
    ) -> Option<TokenSplice>;

    /// Gives the ontology's block its new IRI.
    fn rename(&self, splices: &mut Splices, block: &Block, iri: &Iri) -> Result<(), Unpatchable>;

    /// Returns the text of a new block. `follows` tells that it goes with the block before it.
    fn describe(&self, description: &Description, follows: bool) -> Result<String, Unpatchable>;

    /// Returns the text of a nested block with a name or a label, as it must be at the top level.
    fn hoisted(&self, text: String) -> String {
        text
    }

    /// Whether a new triple joins a block, rather than get one of its own.
    fn joins_blocks(&self) -> bool {
        true
    }
}

fn apply(
    splices: &mut Splices,
    job: &Job,
    blocks: &Blocks,
    layout: Option<Layout>,
    editor: &impl Editor,
) -> Result<(), Unpatchable> {
    match layout.filter(|layout| layout.fits(blocks)) {
        Some(layout) => layout.apply(splices, blocks, editor),
        None => by_habit::apply(
            splices,
            blocks,
            Plan::new(blocks, job.delta, &[], None, editor)?,
            editor,
        ),
    }
}

/// What is left to do at the top level once a tree has been edited.
struct Edited {
    /// If nothing is left of the root: whether its comments stay.
    emptied: Option<bool>,
    /// The text of the nested blocks that are still needed although the text around them is
    /// removed.
    hoisted: Vec<String>,
}

/// Edits the blocks of a tree. `new_entries` is asked for each block by its index.
fn edit_tree(
    splices: &mut Splices,
    tree: &Tree,
    plan: &Plan,
    editor: &impl Editor,
    mut new_entries: impl FnMut(usize) -> Vec<NewEntry>,
) -> Result<Edited, Unpatchable> {
    let mut is_detached = vec![false; tree.blocks.len()];
    is_detached[tree.blocks.len() - 1] = true;
    for block in &tree.blocks {
        let going = block.entries.iter().filter(|entry| plan.fate(&block.triple(entry)).goes());
        going.flat_map(|entry| &entry.nested).for_each(|inner| is_detached[*inner] = true);
    }
    let mut edited = Edited { emptied: None, hoisted: Vec::new() };
    for (index, block) in tree.blocks.iter().enumerate() {
        let is_root = index + 1 == tree.blocks.len();
        let fates: Vec<_> =
            block.entries.iter().map(|entry| plan.fate(&block.triple(entry))).collect();
        let new = new_entries(index);
        if is_detached[index] && new.is_empty() && fates.iter().all(Fate::goes) {
            if is_root && !fates.is_empty() {
                edited.emptied = Some(fates.contains(&Fate::Remove));
            }
            continue;
        }
        if let Some(iri) = plan.new_name(&block.subject) {
            editor.rename(splices, block, iri)?;
        }
        if !new.is_empty() || fates.iter().any(Fate::goes) {
            editor.edit(splices, block, &fates, new)?;
        }
        if is_detached[index] && !is_root {
            edited.hoisted.push(editor.hoisted(splices.extract(block.span.clone())?));
        }
    }
    Ok(edited)
}
