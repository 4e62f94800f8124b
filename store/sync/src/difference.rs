//! Finds the statements in which a stored ontology and a document differ.

use foldhash::{HashMap, HashSet};
use roost_db::{Database, OntologyId, StatementId};
use roost_formats::{Document, Format, Saving, Signature};
use roost_model::{Cluster, Fingerprint, Progress, Statement, match_blank_nodes, prelude::*};
use roost_snapshot::{BATCH, Result};

/// How the blank nodes of one side are matched with those of the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BlankMatching {
    ByLabel,
    /// By the statements about them, because RDF gives them new labels each time it is read.
    ByShape,
}

impl BlankMatching {
    pub fn of(format: Format) -> Self {
        if Saving::of(format).needs().blank_nodes_by_shape { Self::ByShape } else { Self::ByLabel }
    }
}

/// The fingerprints of a stored ontology's statements, ready to be compared with other statements.
pub(crate) struct Fingerprints {
    blanks: BlankMatching,
    /// The id of each statement.
    /// An id is cleared once the other side is found to have the statement.
    unmatched: HashMap<Fingerprint, Option<StatementId>>,
    /// The statements with blank nodes, if those are matched by shape.
    pub with_blanks: Vec<Statement>,
}

/// The statements that only one of the two sides has.
#[derive(Default)]
pub(crate) struct Difference {
    pub only_stored: Vec<Statement>,
    /// The blank nodes of these statements have labels that no stored blank node has.
    pub only_other: Vec<Statement>,
    /// The shape, without its annotations, of each annotated statement of the other side.
    pub annotated: HashSet<Fingerprint>,
}

impl Fingerprints {
    pub fn of(
        database: &Database,
        ontology: OntologyId,
        blanks: BlankMatching,
        progress: &Progress,
    ) -> Result<Self> {
        let ids = database.all_statements(ontology)?;
        let unmatched = HashMap::with_capacity_and_hasher(ids.len(), Default::default());
        let mut fingerprints = Self { blanks, unmatched, with_blanks: Vec::new() };
        for ids in ids.chunks(BATCH) {
            for (id, stated) in ids.iter().zip(database.statements(ids)?) {
                if blanks == BlankMatching::ByShape && stated.statement.has_blank_node() {
                    fingerprints.with_blanks.push(stated.statement);
                } else {
                    fingerprints.unmatched.insert(stated.statement.fingerprint(), Some(*id));
                }
            }
            progress.advance(0)?;
        }
        Ok(fingerprints)
    }

    /// Compares the ontology with a document. `imported` is what the document's imports declare.
    pub fn against_document(
        self,
        database: &Database,
        document: Document,
        imported: &Signature,
        progress: &Progress,
    ) -> Result<Difference> {
        self.against(database, |visit| {
            let sink = |statement| {
                visit(statement);
                Ok(())
            };
            Ok(document.read(imported, progress, sink)?)
        })
    }

    /// Compares the ontology with the statements that `other` passes to its argument.
    pub fn against(
        mut self,
        database: &Database,
        other: impl FnOnce(&mut dyn FnMut(Statement)) -> Result<()>,
    ) -> Result<Difference> {
        let mut difference = Difference::default();
        let mut with_blanks = Vec::new();
        other(&mut |statement| {
            if !statement.annotations.is_empty() {
                difference.annotated.insert(statement.bare().shape());
            }
            if self.unmatched.insert(statement.fingerprint(), None).is_none() {
                match self.blanks == BlankMatching::ByShape && statement.has_blank_node() {
                    true => with_blanks.push(statement),
                    false => difference.only_other.push(statement),
                }
            }
        })?;
        let mut unmatched: Vec<_> = self.unmatched.into_values().flatten().collect();
        unmatched.sort_unstable();
        for ids in unmatched.chunks(BATCH) {
            difference
                .only_stored
                .extend(database.statements(ids)?.into_iter().map(|stated| stated.statement));
        }
        difference.add_clusters(&Cluster::all(self.with_blanks), Cluster::all(with_blanks));
        Ok(difference)
    }
}

impl Difference {
    /// Keeps only the statements that have changed, where a change to a blank node had listed all
    /// statements about that node. A node that both sides have gets its stored label in
    /// `only_other`.
    pub fn narrow_to_changed_statements(&mut self) {
        let labels = match_blank_nodes(&self.only_other, &self.only_stored);
        for statement in self.only_other.iter_mut().filter(|it| it.has_blank_node()) {
            *statement = statement.relabelled(|node| labels.get(node).unwrap_or(node).clone());
        }
        let [stored, other] = [&self.only_stored, &self.only_other]
            .map(|statements| HashSet::from_iter(statements.iter().map(Statement::fingerprint)));
        self.only_stored.retain(|statement| !other.contains(&statement.fingerprint()));
        self.only_other.retain(|statement| !stored.contains(&statement.fingerprint()));
    }

    /// Adds the statements of the clusters that have no cluster of the same shape on the other
    /// side.
    fn add_clusters(&mut self, stored: &[Cluster], mut others: Vec<Cluster>) {
        let mut unmatched = HashMap::<_, Vec<_>>::default();
        stored.iter().for_each(|cluster| unmatched.entry(cluster.shape).or_default().push(cluster));
        others.retain(|other| unmatched.get_mut(&other.shape).and_then(Vec::pop).is_none());
        let labels = Cluster::labels(&others, stored);
        let new = others.iter().flat_map(|cluster| &cluster.statements);
        self.only_other.extend(new.map(|it| it.relabelled(|node| labels[node].clone())));
        let gone = unmatched.into_values().flatten().flat_map(|cluster| &cluster.statements);
        self.only_stored.extend(gone.cloned());
    }
}
