//! Works out, for a delta, which tokens of a file change, which triples are removed, and what is
//! added.

mod header;
mod removal;
mod retarget;
mod unlabelled;

use foldhash::{HashMap, HashSet};
use roost_model::{
    BlankNode, Constructor as C, Fingerprint, Iri, Statement,
    grammar::Category,
    prelude::*,
    vocab::{owl, rdf, swrl},
};

use self::{header::Header, removal::Removal};
use super::{
    Blocks, Editor, TokenSplice,
    blanks::match_nodes,
    reshape::{Reshaper, TargetLabels, has_list_as_object},
    statement_triples::{Occurrence, occurrences},
};
use crate::{
    patch::{Delta, Fate, Replacements, Splices, Unpatchable, first_subject},
    rdf::{
        read::graph::{Node, Triple},
        write::{Description, Value, describe::Describer},
    },
};

pub(super) struct Plan<'b> {
    blocks: &'b Blocks<'b>,
    removed_triples: HashMap<Triple, Removal>,
    /// The triples that change by one token: what each becomes, and how.
    retargeted: HashMap<Triple, (Option<Triple>, Vec<TokenSplice>)>,
    additions: Vec<Addition>,
    /// The unlabelled nodes whose text is removed. They are described anew if they are still
    /// needed.
    detached: HashSet<Node>,
    /// The ontology's node, and its new IRI.
    renamed: Option<(Node, Iri)>,
}

/// Something new to say about one subject.
pub(super) struct Addition {
    pub description: Description,
    /// The entity that the description belongs with.
    pub entity: Option<Iri>,
    /// The statement that the description is a part of, or `None` if the file had it before.
    pub statement: Option<Statement>,
}

fn bare(statement: &Statement) -> Fingerprint {
    statement.bare().fingerprint()
}

impl<'b> Plan<'b> {
    /// Plans a delta. The `misplaced` statements are written anew, whether or not they change. With
    /// a `reshaper`, statements are described as the OWL API would describe them.
    pub fn new(
        blocks: &'b Blocks,
        delta: &Delta,
        misplaced: &[Statement],
        reshaper: Option<&Reshaper>,
        editor: &impl Editor,
    ) -> Result<Self, Unpatchable> {
        let triples = Vec::from_iter(blocks.relevant.iter().flat_map(|(_, tree)| tree.triples()));
        let header = Header::find(&triples, delta);
        let mut plan = Self {
            blocks,
            removed_triples: HashMap::default(),
            retargeted: HashMap::default(),
            additions: Vec::new(),
            detached: HashSet::default(),
            renamed: header.renamed(),
        };
        let in_file = delta.removed.iter().chain(&delta.context).chain(misplaced);
        let occurrences = occurrences(&triples, in_file.chain(&delta.added), header.node.as_ref());
        let delta = with_labels_of_file(delta, &triples, &occurrences);
        let replacements = Replacements::find(&delta);
        let removed: HashSet<_> = delta.removed.iter().map(Statement::fingerprint).collect();
        let moved = Vec::from_iter(
            misplaced.iter().filter(|statement| !removed.contains(&statement.fingerprint())),
        );
        let misplaced: HashSet<_> = misplaced.iter().map(bare).collect();

        let footprints =
            plan.remove(&triples, &occurrences, &delta, &moved, &replacements, reshaper)?;
        plan.removed_triples
            .extend(header.old_version().map(|triple| (triple, Removal::default())));
        let standing = occurrences
            .iter()
            .filter(|it| it.own.len() == 1 && !plan.removed_triples.contains_key(&it.own[0]));
        let labelled = standing
            .clone()
            .filter(|occurrence| blocks.labels.contains_key(&occurrence.own[0].object));
        let labels = labelled
            .map(|occurrence| (bare(&occurrence.statement), value(&occurrence.own[0].object)))
            .collect();
        let mut stated: HashSet<_> =
            standing.map(|occurrence| bare(&occurrence.statement)).collect();
        let edits = delta.removed.iter().filter(|old| !misplaced.contains(&bare(old)));
        let edits = edits.filter_map(|old| replacements.of(old));
        let done = plan.retarget(edits, &footprints, &mut stated, editor);

        let added = delta
            .added
            .iter()
            .filter(|statement| !done.contains(&statement.fingerprint()))
            .chain(moved);
        plan.add(added.collect(), &triples, stated, labels, &header, reshaper);
        plan.detach_unlabelled_nodes();
        Ok(plan)
    }

    fn add(
        &mut self,
        mut added: Vec<&Statement>,
        triples: &[Triple],
        mut stated: HashSet<Fingerprint>,
        mut labels: TargetLabels,
        header: &Header,
        reshaper: Option<&Reshaper>,
    ) {
        let variables =
            triples.iter().filter(|triple| triple.object.as_str() == Some(swrl::VARIABLE));
        let variables = variables.filter_map(|triple| triple.subject.as_iri().cloned());
        let mut describer = Describer::for_patch(variables.collect());
        added.sort_by_key(|statement| {
            // If several statements share one triple, an annotated one decides how it is written.
            let waits = statement.annotations.is_empty()
                && reshaper.is_some_and(|it| it.ties_triple_to_reification(statement));
            (first_subject(statement), statement.constructor, waits)
        });
        let ontology = match (header.name(), &header.node) {
            (Some(name), _) => Value::Iri(name.clone()),
            (None, Some(node)) => value(node),
            (None, None) => Value::Blank(BlankNode::new("ontology")),
        };
        let is_of_header =
            |statement: &Statement| statement.constructor.category() == Category::Header;
        if header.node.is_none() && added.iter().any(|statement| is_of_header(statement)) {
            let properties = vec![(Iri::new(rdf::TYPE), Value::Iri(Iri::new(owl::ONTOLOGY)))];
            let description = Description { subject: Some(ontology.clone()), properties };
            self.additions.push(Addition { description, entity: None, statement: None });
        }
        for statement in added.into_iter().filter(|it| it.constructor != C::Prefix) {
            let statement = reshaper.map_or_else(|| statement.clone(), |own| own.sorted(statement));
            let repeats_triple = reshaper.is_some()
                && has_list_as_object(&statement)
                && !statement.annotations.is_empty();
            let has_triple = !stated.insert(bare(&statement)) && !repeats_triple;
            let entity =
                if is_of_header(&statement) { header.name() } else { first_subject(&statement) };
            let mut descriptions = describer.addition(&statement, &ontology, has_triple);
            reshaper.inspect(|it| it.reshape(&statement, &mut descriptions, &mut labels));
            for description in descriptions {
                let entity = entity.cloned();
                let statement = Some(statement.clone());
                self.additions.push(Addition { description, entity, statement });
            }
        }
    }

    pub fn take_additions(&mut self) -> Vec<Addition> {
        std::mem::take(&mut self.additions)
    }

    pub fn make_token_edits(&self, splices: &mut Splices) {
        let staying = self
            .retargeted
            .iter()
            .filter(|(triple, _)| !self.removed_triples.contains_key(*triple));
        for splice in staying.flat_map(|(_, (_, own))| own) {
            match splice {
                TokenSplice::Replace(span, new) => splices.replace(span.clone(), new),
                TokenSplice::Remove(span) => splices.remove(span.clone()),
            }
        }
    }

    pub fn fate(&self, triple: &Triple) -> Fate {
        self.removed_triples
            .get(triple)
            .map_or(Fate::Keep, |removal| Fate::of_removal(removal.keeps_comments))
    }

    /// Returns the entity whose statement a triple that goes was a part of.
    pub fn entity_of(&self, triple: &Triple) -> Option<&Iri> {
        self.removed_triples.get(triple)?.entity.as_ref()
    }

    pub fn new_name(&self, subject: &Node) -> Option<&Iri> {
        self.renamed.as_ref().filter(|(old, _)| old == subject).map(|(_, new)| new)
    }

    /// Returns what the additions call a subject of the file, unless its text is going.
    pub fn value_of(&self, subject: &Node) -> Option<Value> {
        Some(match (self.new_name(subject), self.blocks.labels.get(subject)) {
            _ if self.detached.contains(subject) => return None,
            (Some(iri), _) => Value::Iri(iri.clone()),
            (None, Some(label)) => Value::Blank(BlankNode::new(label)),
            (None, None) => value(subject),
        })
    }
}

/// Returns a node as a value. A blank node is labelled with its number in the file.
fn value(node: &Node) -> Value {
    match node {
        Node::Iri(iri) => Value::Iri(iri.clone()),
        Node::Literal(literal) => Value::Literal(literal.clone()),
        Node::Blank(number) => Value::Blank(BlankNode::new(&format!("b{number}"))),
    }
}

/// Returns the delta with each blank node labelled as in the occurrences, or marked as new.
fn with_labels_of_file(delta: &Delta, triples: &[Triple], occurrences: &[Occurrence]) -> Delta {
    let mut weights = HashMap::<_, usize>::default();
    for node in triples.iter().flat_map(|triple| [&triple.subject, &triple.object]) {
        if matches!(node, Node::Blank(_)) {
            *weights.entry(node).or_default() += 1;
        }
    }
    let weight =
        |label: &BlankNode| Node::from_blank(label).and_then(|it| weights.get(&it).copied());
    let known = || delta.removed.iter().chain(&delta.context);
    let shapes: HashSet<_> =
        known().filter(|it| it.has_blank_node()).map(Statement::shape).collect();
    let in_text = occurrences.iter().map(|occurrence| &occurrence.statement);
    let in_text = in_text.filter(|it| it.has_blank_node() && shapes.contains(&it.shape()));
    let labels = match_nodes(known(), in_text, |label| weight(label).unwrap_or(0));
    let label = |node: &BlankNode| {
        labels
            .get(node)
            .cloned()
            .unwrap_or_else(|| BlankNode::new(&format!("new-{}", node.label())))
    };
    let relabelled = |all: &[Statement]| all.iter().map(|it| it.relabelled(label)).collect();
    Delta::new(relabelled(&delta.removed), relabelled(&delta.added))
}
