//! Streams the axioms of a snapshot to a reasoner.

use roost_db::{OntologyId, StatementId};
use roost_model::{
    BlankNode, Constructor as C, EntityKind, Kinds, Progress, Statement, prelude::*, vocab,
};
use roost_reason::AxiomSource;
use roost_snapshot::{Result, Snapshot, ontology};

/// The axioms of a snapshot, as the input of a reasoner.
pub(super) struct Axioms<'a> {
    pub snapshot: &'a Snapshot<'a>,
    /// Whether no ontology in scope has an OWL header, as in plain RDFS.
    pub is_plain: bool,
    progress: &'a Progress,
}

/// Puts the ontology's id into the labels of a statement's blank nodes. Blank nodes of different
/// ontologies are different, even if they have the same label.
pub(super) fn with_scoped_blank_nodes(ontology: OntologyId, statement: Statement) -> Statement {
    match statement.has_blank_node() {
        true => statement.relabelled(|node| {
            BlankNode::new(&format!("o{}-{}", roost_db::ontology_number(ontology), node.label()))
        }),
        false => statement,
    }
}

impl<'a> Axioms<'a> {
    pub fn of(snapshot: &'a Snapshot, progress: &'a Progress) -> Result<Self> {
        Ok(Self {
            snapshot,
            is_plain: snapshot.statements_of_type(C::OntologyId, &snapshot.scope)?.is_empty(),
            progress,
        })
    }

    /// Passes each axiom to `take`. An import of a missing ontology is passed too, so that the
    /// reasoner knows that its input is incomplete.
    pub fn each_with_id(
        &self,
        is_for_rdfs: bool,
        mut take: impl FnMut(StatementId, Statement),
    ) -> Result<()> {
        let Snapshot { database, scope, ontologies, .. } = self.snapshot;
        let is_wanted = |constructor: C| {
            constructor.is_logical()
                || constructor.is_declaration()
                || matches!(constructor, C::OtherTriple | C::Import)
                || is_for_rdfs && constructor.is_axiom()
        };
        let counts = database.counts(scope)?.statements;
        self.progress.begin(
            "Reading the axioms",
            counts
                .into_iter()
                .filter(|(constructor, _)| is_wanted(*constructor))
                .map(|(_, count)| count)
                .sum(),
        );
        Ok(database.each_bare_statement(scope, is_wanted, |id, ontology, statement| {
            let import = statement.args[0].as_iri().filter(|_| statement.constructor == C::Import);
            if import.is_none_or(|iri| {
                ontology::imported_as(ontologies, iri).is_none()
                    && !vocab::is_built_in_ontology(iri)
            }) {
                take(id, with_scoped_blank_nodes(ontology, statement));
            }
            Ok(self.progress.advance(1)?)
        })?)
    }
}

/// Returns annotations that may have been meant as logical axioms.
///
/// A triple whose property is not declared is read as an annotation. If other axioms give that
/// property a meaning, such as a domain, the result has one such triple as an example.
pub(super) fn ambiguous_annotations(snapshot: &Snapshot) -> Result<Vec<Statement>> {
    let database = snapshot.database;
    let scope = &snapshot.scope;
    let mut found = Vec::new();
    let mut with_domain_or_range =
        snapshot.statements_of_type(C::AnnotationPropertyDomain, scope)?;
    with_domain_or_range.extend(snapshot.statements_of_type(C::AnnotationPropertyRange, scope)?);
    let with_domain_or_range: foldhash::HashSet<_> = with_domain_or_range
        .iter()
        .filter_map(|stated| stated.statement.args[0].as_iri())
        .collect();
    for property in
        snapshot.entities(&database.entities(EntityKind::AnnotationProperty.into(), scope)?)?
    {
        let Some(id) = property.id.filter(|_| !vocab::is_reserved(&property.iri)) else {
            continue;
        };
        if with_domain_or_range.contains(&property.iri)
            || property.kinds.intersects(Kinds::LOGICAL_PROPERTIES)
        {
            let mut declarations = database.about(id, scope)?;
            declarations.retain(|statement| statement.constructor() == Some(C::Declaration));
            let declaration =
                Statement::declaration(EntityKind::AnnotationProperty, property.iri.clone());
            let is_declared = database
                .statements(&declarations)?
                .iter()
                .any(|stated| stated.statement.args == declaration.args);
            found.extend(
                database
                    .sample(&property.iri, scope)?
                    .filter(|_| !is_declared)
                    .map(|stated| stated.statement.bare()),
            );
        }
    }
    Ok(found)
}

impl AxiomSource for Axioms<'_> {
    fn each(
        &self,
        is_for_rdfs: bool,
        take: &mut dyn FnMut(&Statement),
    ) -> roost_reason::Result<()> {
        self.each_with_id(is_for_rdfs, |_, statement| take(&statement))
            .map_err(|error| roost_reason::Error::AxiomSource(error.into()))
    }

    fn is_plain(&self) -> bool {
        self.is_plain
    }
}
