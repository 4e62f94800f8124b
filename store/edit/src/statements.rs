//! Adds, replaces and removes single statements.

use roost_db::{Change, Stated};
use roost_model::{Constructor, Statement, Term, prelude::*};
use roost_snapshot::{
    Edit, Error, Result, Snapshot,
    ontology::identity,
    text::{self, Field, describe},
};

/// Reads an axiom in functional syntax, or in Manchester syntax with entities by name.
pub fn parse_axiom(snapshot: &Snapshot, text: &str) -> Result<Statement> {
    text::parse(snapshot, &Field::Statement, text)
}

/// Adds `new` to the active ontology, or replaces `old` with it. This is refused if `new` brings in
/// a literal that is not valid for its datatype.
pub fn put(snapshot: &Snapshot, old: Option<&Stated>, new: Statement) -> Result<Edit> {
    old.map_or(Ok(()), |old| refuse_imported(snapshot, old))?;
    refuse_ill_typed(&new, old.map(|old| &old.statement))?;
    let summary = format!(
        "{} {}",
        if old.is_some() { "Change to" } else { "Add" },
        describe(snapshot, &new)?
    );
    let removal = old.map(|old| Change::remove(old.ontology, old.statement.clone()));
    let addition = Change::add(snapshot.active, new);
    Ok(Edit::new(summary, removal.into_iter().chain([addition]).collect()))
}

/// Removes a statement, which must be in the active ontology.
pub fn remove(snapshot: &Snapshot, stated: &Stated) -> Result<Edit> {
    refuse_imported(snapshot, stated)?;
    let summary = format!("Remove {}", describe(snapshot, &stated.statement)?);
    Ok(Edit::new(summary, vec![Change::remove(stated.ontology, stated.statement.clone())]))
}

fn refuse_imported(snapshot: &Snapshot, stated: &Stated) -> Result<()> {
    match snapshot.ontology(stated.ontology).filter(|ontology| ontology.id != snapshot.active) {
        Some(owner) => Err(Error::Refused(format!(
            "this is stated in {}, which is imported; make that the active ontology to change it",
            owner.name()
        ))),
        None => Ok(()),
    }
}

/// Works like [`stored_matches`], but fails if the active ontology does not contain `axiom`.
pub fn require_stored_matches(snapshot: &Snapshot, axiom: &Statement) -> Result<Vec<Statement>> {
    let found = stored_matches(snapshot, axiom)?;
    if found.is_empty() {
        for &ontology in &snapshot.scope[1..] {
            if snapshot.database.contains(ontology, axiom)? {
                refuse_imported(snapshot, &Stated { ontology, statement: axiom.clone() })?;
            }
        }
        return Err(Error::Refused(format!(
            "the ontology does not contain {}",
            describe(snapshot, axiom)?
        )));
    }
    Ok(found)
}

/// Returns the statements of the active ontology that `axiom` stands for. An axiom without
/// annotations also stands for its annotated versions, because a user sees them as the same row.
pub fn stored_matches(snapshot: &Snapshot, axiom: &Statement) -> Result<Vec<Statement>> {
    if snapshot.database.contains(snapshot.active, axiom)? {
        return Ok(vec![axiom.clone()]);
    }
    let mut iris = Vec::from_iter(axiom.subjects().iter().filter_map(|subject| subject.as_iri()));
    axiom.each_iri(&mut |iri, _| iris.push(iri));
    let anchor = iris.first().map(|iri| snapshot.database.iri_id(iri)).transpose()?.flatten();
    let mut ids = anchor
        .map(|id| snapshot.database.mentioning(id, &snapshot.scope[..1]))
        .transpose()?
        .unwrap_or_default();
    let as_owl = |constructor: Constructor| {
        if constructor.is_declaration() { Constructor::Declaration } else { constructor }
    };
    ids.retain(|id| id.constructor().map(as_owl) == Some(as_owl(axiom.constructor)));
    let bare = |statement: &Statement| {
        as_owl(statement.constructor).of(statement.args.clone()).fingerprint()
    };
    let candidates = snapshot.database.statements(&ids)?.into_iter().map(|stated| stated.statement);
    Ok(candidates
        .filter(|stored| axiom.annotations.is_empty() && bare(stored) == bare(axiom))
        .collect())
}

/// Sets the ontology's IRI and version IRI. Either may be empty.
pub fn set_identity(snapshot: &Snapshot, iri: &str, version_iri: &str) -> Result<Edit> {
    let new = identity(iri, version_iri)?;
    let is_taken = snapshot.ontologies.iter().any(|other| {
        other.id != snapshot.active
            && other.iri.is_some()
            && [&other.iri, &other.version_iri].map(|iri| Term::from(iri.as_ref())) == *new.args
    });
    if is_taken {
        return Err(Error::Refused("another ontology of this database has that IRI".to_owned()));
    }
    let old = snapshot.statements_of_type(Constructor::OntologyId, &snapshot.scope[..1])?.pop();
    Ok(Edit::new("Change the ontology's IRI", put(snapshot, old.as_ref(), new)?.changes))
}

/// Refuses an ill-typed literal that `old` does not have. One that came from a file may stay.
fn refuse_ill_typed(new: &Statement, old: Option<&Statement>) -> Result<()> {
    let mut fresh = Vec::new();
    new.each_literal(&mut |literal| fresh.push(literal));
    old.inspect(|old| old.each_literal(&mut |known| fresh.retain(|literal| *literal != known)));
    fresh
        .iter()
        .find_map(|literal| literal.type_error())
        .map_or(Ok(()), |cause| Err(Error::Refused(cause)))
}

/// Adds the statement that `text` is read as, or replaces `old` with it and keeps its annotations.
pub fn edit_row(
    snapshot: &Snapshot,
    field: &Field,
    old: Option<&Stated>,
    text: &str,
) -> Result<Edit> {
    let mut new = text::parse(snapshot, field, text)?;
    if let Some(old) = old.filter(|_| new.constructor.takes_annotations()) {
        if new.bare().fingerprint() == old.statement.bare().fingerprint()
            && new.annotations.is_empty()
        {
            return Ok(Edit::new("", Vec::new()));
        }
        new.annotations.splice(0..0, old.statement.annotations.iter().cloned());
    }
    if new.constructor == Constructor::Prefix {
        let mut others = snapshot
            .statements_of_type(Constructor::Prefix, &snapshot.scope[..1])?
            .into_iter()
            .filter(|prefix| Some(prefix) != old);
        if others.any(|prefix| prefix.statement.args[0] == new.args[0]) {
            return Err(Error::Refused("this prefix is already declared".to_owned()));
        }
    }
    put(snapshot, old, new)
}
