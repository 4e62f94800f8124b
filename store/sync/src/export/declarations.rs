//! The declarations that an export to RDF cannot do without.
//!
//! RDF tells the kind of a property or a datatype only by its declaration. Where an edit or
//! another syntax has stated the kind, readers would otherwise drop axioms or take them for others.

use foldhash::HashSet;
use roost_db::{Change, Database, IriId, OntologyId};
use roost_formats::Format;
use roost_model::{Action, Constructor, EntityKind, Iri, Kinds, Statement, vocab};
use roost_snapshot::{BATCH, Ontology, Result};

/// What came from RDF undeclared goes back undeclared.
pub(crate) fn needed_in_rdf(
    database: &Database,
    all: &[Ontology],
    scope: &[OntologyId],
    closure: &[OntologyId],
) -> Result<Vec<Statement>> {
    let mut exported = all.iter().filter(|ontology| scope.contains(&ontology.id));
    let came_from_rdf = exported.all(|ontology| ontology.format.is_some_and(Format::is_rdf));
    let (mut added, mut removed) = (HashSet::default(), Vec::new());
    for &ontology in scope {
        for Change { action, statement, .. } in database.unsaved(ontology)? {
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
        for (id, iri) in database.iris(&used)?.into_iter().filter(|it| !vocab::is_reserved(&it.1)) {
            let matters = |it: &Statement| kind_matters(it, &iri, kind);
            let any = |test: &dyn Fn(&Statement) -> bool| any_mention(database, id, scope, test);
            let was_in_file = || -> Result<_> {
                Ok(removed.iter().any(matters)
                    || any(&|it| matters(it) && !added.contains(&it.fingerprint()))?)
            };
            if any(&matters)? && !(came_from_rdf && was_in_file()?) {
                declarations.push(Statement::declaration(kind, iri));
            }
        }
    }
    Ok(declarations)
}

/// It does not for the property of a plain annotation.
fn kind_matters(statement: &Statement, iri: &Iri, kind: EntityKind) -> bool {
    let mut is_used_so = false;
    statement.each_iri(&mut |own, its| is_used_so |= own == iri && its == Some(kind));
    let is_annotation = match statement.constructor {
        // The OWL API drops a link from the ontology whose property is undeclared.
        Constructor::OntologyAnnotation => statement.args[1].as_literal().is_some(),
        other => other == Constructor::AnnotationAssertion,
    };
    is_used_so && !(is_annotation && statement.args[0].is_iri(iri))
}

/// The datatype of a literal is no mention.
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
