//! The axioms of a view, as a reasoner gets them.

use roost_db::{OntologyId, StatementId};
use roost_model::{BlankNode, Constructor as C, EntityKind, Kinds, Progress, Statement, vocab};
use roost_reason::Source;
use roost_snapshot::{Result, Snapshot, ontology};

pub(super) struct Axioms<'a> {
    pub snapshot: &'a Snapshot<'a>,
    pub is_plain: bool,
    progress: &'a Progress,
}

/// Blank nodes of different ontologies are different, even where their labels agree.
pub(super) fn kept_apart(ontology: OntologyId, statement: Statement) -> Statement {
    match statement.has_blank_node() {
        true => statement
            .relabelled(|node| BlankNode::new(&format!("o{}-{}", ontology.number(), node.label()))),
        false => statement,
    }
}

impl<'a> Axioms<'a> {
    pub fn of(snapshot: &'a Snapshot, progress: &'a Progress) -> Result<Self> {
        Ok(Self {
            snapshot,
            is_plain: snapshot.listed(C::OntologyId, &snapshot.scope)?.is_empty(),
            progress,
        })
    }

    /// An import is among them if it is missing, as nothing is known of what it says.
    pub fn each_with_id(
        &self,
        is_for_rdfs: bool,
        mut take: impl FnMut(StatementId, Statement),
    ) -> Result<()> {
        let Snapshot { database, scope, ontologies, .. } = self.snapshot;
        let is_wanted = |it: C| {
            it.is_logical()
                || it.is_declaration()
                || matches!(it, C::OtherTriple | C::Import)
                || is_for_rdfs && it.is_axiom()
        };
        let counts = database.counts(scope)?.statements;
        self.progress.begin(
            "Reading the axioms",
            counts.into_iter().filter(|it| is_wanted(it.0)).map(|it| it.1).sum(),
        );
        Ok(database.each_bare_statement(scope, is_wanted, |id, ontology, statement| {
            let import = statement.args[0].as_iri().filter(|_| statement.constructor == C::Import);
            if import.is_none_or(|it| {
                ontology::imported_as(ontologies, it).is_none() && !vocab::is_built_in_ontology(it)
            }) {
                take(id, kept_apart(ontology, statement));
            }
            Ok(self.progress.advance(1)?)
        })?)
    }
}

/// A triple whose property is not declared is read as an annotation. Where other axioms give that
/// property a meaning, this has one such triple for it.
pub(super) fn doubtful_annotations(snapshot: &Snapshot) -> Result<Vec<Statement>> {
    let (database, scope, mut found) = (snapshot.database, &snapshot.scope, Vec::new());
    let mut bounded = snapshot.listed(C::AnnotationPropertyDomain, scope)?;
    bounded.extend(snapshot.listed(C::AnnotationPropertyRange, scope)?);
    let bounded: foldhash::HashSet<_> =
        bounded.iter().filter_map(|it| it.statement.args[0].as_iri()).collect();
    for property in
        snapshot.entities(&database.entities(EntityKind::AnnotationProperty.into(), scope)?)?
    {
        let Some(id) = property.id.filter(|_| !vocab::is_reserved(&property.iri)) else {
            continue;
        };
        if bounded.contains(&property.iri) || property.kinds.intersects(Kinds::LOGICAL_PROPERTIES) {
            let mut about = database.about(id, scope)?;
            about.retain(|it| it.constructor() == Some(C::Declaration));
            let declaration =
                Statement::declaration(EntityKind::AnnotationProperty, property.iri.clone());
            let is_declared =
                database.statements(&about)?.iter().any(|it| it.statement.args == declaration.args);
            found.extend(
                database
                    .sample(&property.iri, scope)?
                    .filter(|_| !is_declared)
                    .map(|it| it.statement.bare()),
            );
        }
    }
    Ok(found)
}

impl Source for Axioms<'_> {
    fn each(
        &self,
        is_for_rdfs: bool,
        take: &mut dyn FnMut(&Statement),
    ) -> roost_reason::Result<()> {
        self.each_with_id(is_for_rdfs, |_, statement| take(&statement))
            .map_err(|it| roost_reason::Error::Source(it.into()))
    }

    fn is_plain(&self) -> bool {
        self.is_plain
    }
}
