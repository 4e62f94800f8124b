//! Finds the declarations that an export to RDF must add.
//!
//! RDF shows the kind of a property or a datatype only by its declaration. If the kind is known
//! only from an edit or from another syntax, readers of the RDF would drop axioms or misread them.

use foldhash::HashSet;
use roost_db::{Change, Database, IriId, OntologyId, source_file};
use roost_formats::Format;
use roost_model::{Action, Constructor, EntityKind, Iri, Kinds, Statement, vocab};
use roost_snapshot::{BATCH, Ontology, Result};

/// Returns the declarations that `scope` needs and that no ontology of `closure` has. An entity
/// that was undeclared in the RDF file that it came from stays undeclared.
pub(crate) fn needed_in_rdf(
    database: &Database,
    all: &[Ontology],
    scope: &[OntologyId],
    closure: &[OntologyId],
) -> Result<Vec<Statement>> {
    let mut exported = all.iter().filter(|ontology| scope.contains(&ontology.id));
    let came_from_rdf = exported.all(|ontology| ontology.format.is_some_and(Format::is_rdf));
    let mut added = HashSet::default();
    let mut removed = Vec::new();
    for &ontology in scope {
        for Change { action, statement, .. } in source_file::unsaved(database, ontology)? {
            match action {
                Action::Add => _ = added.insert(statement.fingerprint()),
                Action::Remove => removed.push(statement),
            }
        }
    }
    let mut declarations = Vec::new();
    for kind in (Kinds::PROPERTIES | EntityKind::Datatype).iter() {
        let mut used = database.entities(kind.into(), scope)?;
        let declared: HashSet<_> = database.declared(&used, closure)?.into_iter().collect();
        used.retain(|id| !declared.contains(id) && (!came_from_rdf || !added.is_empty()));
        for (id, iri) in
            database.iris(&used)?.into_iter().filter(|(_, iri)| !vocab::is_reserved(iri))
        {
            let matters = |statement: &Statement| kind_matters(statement, &iri, kind);
            let any = |test: &dyn Fn(&Statement) -> bool| any_mention(database, id, scope, test);
            let was_in_file = || -> Result<_> {
                Ok(removed.iter().any(matters)
                    || any(&|statement| {
                        matters(statement) && !added.contains(&statement.fingerprint())
                    })?)
            };
            if any(&matters)? && !(came_from_rdf && was_in_file()?) {
                declarations.push(Statement::declaration(kind, iri));
            }
        }
    }
    Ok(declarations)
}

/// Whether `statement` uses `iri` as an entity of `kind` in a way that needs a declaration. The
/// property of a plain annotation needs none.
fn kind_matters(statement: &Statement, iri: &Iri, kind: EntityKind) -> bool {
    let mut is_used_as_kind = false;
    statement
        .each_iri(&mut |used, used_kind| is_used_as_kind |= used == iri && used_kind == Some(kind));
    let is_annotation = match statement.constructor {
        // The OWL API drops a link from the ontology whose property is undeclared.
        Constructor::OntologyAnnotation => statement.args[1].as_literal().is_some(),
        other => other == Constructor::AnnotationAssertion,
    };
    is_used_as_kind && !(is_annotation && statement.args[0].is_iri(iri))
}

/// Whether any statement that mentions `id` passes `test`. A literal does not count as a mention
/// of its datatype.
fn any_mention(
    database: &Database,
    id: IriId,
    scope: &[OntologyId],
    test: &dyn Fn(&Statement) -> bool,
) -> Result<bool> {
    for ids in database.mentioning(id, scope)?.chunks(BATCH) {
        if database.statements(ids)?.iter().any(|it| test(&it.statement)) {
            return Ok(true);
        }
    }
    Ok(false)
}
