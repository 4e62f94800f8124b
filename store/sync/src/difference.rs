//! What only a stored ontology says, and what only a document does.

use foldhash::{HashMap, HashSet};
use roost_db::{Database, OntologyId, StatementId};
use roost_formats::{Document, Format, Signature};
use roost_model::{Cluster, Fingerprint, Progress, Statement, match_blank_nodes};
use roost_snapshot::{BATCH, Result};

/// How blank nodes are recognised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Blanks {
    ByLabel,
    /// By what is said about them, as RDF gives them new labels at each reading.
    ByShape,
}

impl Blanks {
    pub fn of(format: Format) -> Self {
        if format.is_rdf() { Self::ByShape } else { Self::ByLabel }
    }
}

/// The hashes of an ontology's statements, ready to be held against others.
pub(crate) struct Contents {
    blanks: Blanks,
    /// Each until it is met in the other.
    unmet: HashMap<Fingerprint, Option<StatementId>>,
    /// Those that are compared by shape.
    pub with_blanks: Vec<Statement>,
}

#[derive(Default)]
pub(crate) struct Difference {
    pub only_stored: Vec<Statement>,
    /// Their blank nodes have labels that no stored one has.
    pub only_other: Vec<Statement>,
    /// What both state with annotations, without those.
    pub annotated: HashSet<Fingerprint>,
}

impl Contents {
    pub fn of(
        database: &Database,
        ontology: OntologyId,
        blanks: Blanks,
        progress: &Progress,
    ) -> Result<Self> {
        let ids = database.all_statements(ontology)?;
        let unmet = HashMap::with_capacity_and_hasher(ids.len(), Default::default());
        let mut contents = Self { blanks, unmet, with_blanks: Vec::new() };
        for ids in ids.chunks(BATCH) {
            for (id, stated) in ids.iter().zip(database.statements(ids)?) {
                if blanks == Blanks::ByShape && stated.statement.has_blank_node() {
                    contents.with_blanks.push(stated.statement);
                } else {
                    contents.unmet.insert(stated.statement.fingerprint(), Some(*id));
                }
            }
            progress.advance(0)?;
        }
        Ok(contents)
    }

    /// `imported` is what the document's imports declare.
    pub fn against_document(
        self,
        database: &Database,
        document: Document,
        imported: &Signature,
        progress: &Progress,
    ) -> Result<Difference> {
        self.against(database, |meet| {
            let sink = |statement| {
                meet(statement);
                Ok(())
            };
            Ok(document.read(imported, progress, sink)?)
        })
    }

    /// `other` gives its statements to the function that it is called with.
    pub fn against(
        mut self,
        database: &Database,
        other: impl FnOnce(&mut dyn FnMut(Statement)) -> Result<()>,
    ) -> Result<Difference> {
        let (mut difference, mut with_blanks) = (Difference::default(), Vec::new());
        other(&mut |statement| {
            if !statement.annotations.is_empty() {
                difference.annotated.insert(statement.bare().shape());
            }
            if self.unmet.insert(statement.fingerprint(), None).is_none() {
                match self.blanks == Blanks::ByShape && statement.has_blank_node() {
                    true => with_blanks.push(statement),
                    false => difference.only_other.push(statement),
                }
            }
        })?;
        let mut unmet: Vec<_> = self.unmet.into_values().flatten().collect();
        unmet.sort_unstable();
        for ids in unmet.chunks(BATCH) {
            difference
                .only_stored
                .extend(database.statements(ids)?.into_iter().map(|it| it.statement));
        }
        difference.add_clusters(&Cluster::all(self.with_blanks), Cluster::all(with_blanks));
        Ok(difference)
    }
}

impl Difference {
    /// Narrows a change inside a blank node from all that is tied to the node to that one change.
    /// The nodes that live on get their stored labels in `only_other` too.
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

    fn add_clusters(&mut self, stored: &[Cluster], mut others: Vec<Cluster>) {
        let mut unmet = HashMap::<_, Vec<_>>::default();
        stored.iter().for_each(|cluster| unmet.entry(cluster.shape).or_default().push(cluster));
        others.retain(|other| unmet.get_mut(&other.shape).and_then(Vec::pop).is_none());
        let labels = Cluster::labels(&others, stored);
        let new = others.iter().flat_map(|cluster| &cluster.statements);
        self.only_other.extend(new.map(|it| it.relabelled(|node| labels[node].clone())));
        let gone = unmet.into_values().flatten().flat_map(|cluster| &cluster.statements);
        self.only_stored.extend(gone.cloned());
    }
}
