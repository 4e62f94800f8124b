//! Renames an entity or a namespace.

use std::collections::BTreeSet;

use roost_model::{Constructor, Iri, Statement, Term, rdf_form::RULE_IRI, vocab};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use super::{
    lookup::{active_ids_with_subject, own_statements_where},
    model_parts::refuse_external,
    ownership::own_entity,
    statement_set::referring_statements,
};
use crate::{
    batch::Batch,
    iri_mapping::{with_iri_replaced, with_iris_mapped},
};

/// Gives an entity another IRI. Returns the new IRI and the edit.
///
/// `new` is an IRI, a prefixed name or an OBO id, and must be unused.
pub fn rename(snapshot: &Snapshot, old: &Iri, new: &str) -> Result<(Iri, Edit)> {
    let new = snapshot.expand_iri(new)?;
    let entity = own_entity(snapshot, old)?;
    let statements = referring_statements(snapshot, &entity)?;
    refuse_external(snapshot, &entity.name, &snapshot.about_in_active(old)?)?;
    refuse_taken(snapshot, &new)?;
    let mut batch = Batch::new(snapshot);
    for statement in statements {
        batch.replace(&statement, [with_iri_replaced(&statement, old, &new)]);
    }
    let edit = batch.finish(format!("Rename {} to <{new}>", entity.name))?;
    Ok((new, edit))
}

/// Replaces `old` with `new` at the start of every IRI and in the prefixes. The ontology's own IRI,
/// its imports and the names of its rules are not changed.
pub fn rename_namespace(snapshot: &Snapshot, old: &str, new: &str) -> Result<Edit> {
    let old = snapshot.expand_iri(old)?;
    let new = snapshot.expand_iri(new)?;
    if old == new {
        return Err(Error::Refused("the two namespaces are the same".to_owned()));
    }
    let moved = |iri: &str| {
        Some([&new, iri.strip_prefix(old.as_str()).filter(|_| !vocab::is_reserved(iri))?].concat())
    };
    let rule_names = rule_names(snapshot)?;
    let new_name = |iri: &Iri| moved(iri).filter(|_| !rule_names.contains(iri)).map(Iri::new);
    let changed = |statement: &Statement| match (statement.constructor, statement.args.as_slice()) {
        (Constructor::OntologyId | Constructor::Import, _) => statement.clone(),
        (Constructor::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
            Statement::prefix(name, moved(namespace).as_deref().unwrap_or(namespace))
        }
        _ => with_iris_mapped(statement, &new_name),
    };
    let statements = own_statements_where(snapshot, |statement| changed(statement) != *statement)?;
    let mut batch = Batch::new(snapshot);
    if statements.is_empty() {
        return Err(Error::Refused(format!("no IRI of the ontology starts with <{old}>")));
    }
    let mut new_names = BTreeSet::new();
    for statement in statements {
        statement.each_iri(&mut |iri, _| new_names.extend(new_name(iri)));
        batch.replace(&statement, [changed(&statement)]);
    }
    // A new IRI may be in use if that IRI is itself being renamed,
    // or if only an import describes it.
    for iri in new_names.iter().filter(|iri| moved(iri).is_none()) {
        if vocab::is_reserved(iri) || !active_ids_with_subject(snapshot, iri)?.is_empty() {
            refuse_taken(snapshot, iri)?;
        }
    }
    batch.finish(format!("Rename the namespace <{old}> to <{new}>"))
}

/// Returns the names of the rules. A rule stores its name as text, which a rename does not change,
/// so the statements about that name must not change either.
fn rule_names(snapshot: &Snapshot) -> Result<BTreeSet<Iri>> {
    if snapshot.database.iri_id(RULE_IRI)?.is_none() {
        return Ok(BTreeSet::new());
    }
    let rules = own_statements_where(snapshot, |statement| {
        statement.constructor == Constructor::DLSafeRule
    })?;
    let annotations = rules.iter().flat_map(|rule| &rule.annotations);
    let names = annotations.filter(|annotation| annotation.args[0].is_iri(RULE_IRI));
    Ok(names
        .filter_map(|annotation| Some(Iri::new(&*annotation.args[1].as_literal()?.lexical)))
        .collect())
}

fn refuse_taken(snapshot: &Snapshot, iri: &Iri) -> Result<()> {
    let cause = match snapshot.kinds_of(iri)? {
        _ if vocab::is_reserved(iri) => "is in a namespace that OWL reserves",
        Some(_) => "is in use; to make one entity of two, merge them",
        None => return Ok(()),
    };
    Err(Error::Refused(format!("<{iri}> {cause}")))
}
