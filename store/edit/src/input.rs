//! Reads names and texts that a user has typed, and tells the user's mistakes from other errors.

use roost_model::{Iri, Kinds, Literal, prelude::*};
use roost_snapshot::{Error, ErrorKind, Result, Snapshot};

/// Whether the user's input caused `error`, as opposed to a failure of the database or of Roost.
pub fn is_bad_input(error: &Error) -> bool {
    !matches!(error, Error::Database(_))
        && matches!(error.kind(), ErrorKind::BadInput | ErrorKind::NotFound)
}

/// Turns an error in the user's input into `None`, and passes every other error on.
pub(crate) fn none_if_bad_input<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if is_bad_input(&error) => Ok(None),
        other => other.map(Some),
    }
}

/// Whether typing `name`, where one of the `wanted` kinds is expected, means `iri`.
pub fn resolves_to(snapshot: &Snapshot, name: &str, wanted: Kinds, iri: &Iri) -> Result<bool> {
    Ok(none_if_bad_input(snapshot.find(name, wanted))?.is_some_and(|entity| entity.iri == *iri))
}

/// Returns the most readable name that [`Snapshot::find`] resolves to `iri`.
pub(crate) fn typeable_name(snapshot: &Snapshot, iri: &Iri, wanted: Kinds) -> Result<String> {
    let entity = snapshot.entity(iri)?;
    for name in [entity.name, entity.short_name, iri.to_string()] {
        if resolves_to(snapshot, &name, wanted, iri)? {
            return Ok(name);
        }
    }
    Ok(format!("<{iri}>"))
}

/// Returns `text` as a literal in the language that a user has typed. The language may be empty.
pub(crate) fn tagged(text: &str, language: &str) -> Result<Literal> {
    match language.trim().trim_start_matches('@') {
        "" => Ok(Literal::plain(text)),
        tag if Literal::is_language_tag(tag) => Ok(Literal::tagged(text, tag)),
        other => {
            Err(Error::Refused(format!("`{other}` is not a valid language tag; try en or de-CH")))
        }
    }
}
