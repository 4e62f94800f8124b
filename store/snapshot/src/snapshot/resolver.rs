//! Lets the parsers look up names in a snapshot.

use std::cell::OnceCell;

use roost_db::fold;
use roost_model::{
    Constructor as C, Iri, Kinds,
    syntax::{Name, Names},
};

use super::Snapshot;
use crate::error::{Error, Result, is_name_error};

impl Snapshot<'_> {
    /// Calls `parse` with the names of this snapshot, and returns its result.
    ///
    /// A parser can only report that a name is wrong. If the database fails during a lookup, this
    /// function returns that failure, because the result of `parse` is then meaningless.
    pub fn with_names<T>(&self, parse: impl FnOnce(&dyn Names) -> T) -> Result<T> {
        let resolver = Resolver { snapshot: self, first_failure: OnceCell::new() };
        let parsed = parse(&resolver);
        resolver.first_failure.into_inner().map_or(Ok(parsed), Err)
    }
}

struct Resolver<'a> {
    snapshot: &'a Snapshot<'a>,
    first_failure: OnceCell<Error>,
}

impl Resolver<'_> {
    /// Returns the value, or keeps the error for [`Snapshot::with_names`] and returns a placeholder.
    fn defer_error<T: Default>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| {
            self.first_failure.get_or_init(|| error);
            T::default()
        })
    }

    /// Returns whether `word` is the first of several words in some name.
    fn begins_label(&self, word: &str) -> Result<bool> {
        let start = format!("{} ", fold(word));
        Ok(!self.snapshot.database.names_from(&start, 1)?.is_empty())
    }
}

impl Names for Resolver<'_> {
    fn resolve(&self, name: Name<'_>, wanted: Kinds) -> std::result::Result<(Iri, Kinds), String> {
        self.snapshot.lookup(name, wanted).map_err(|error| match name {
            _ if !is_name_error(&error) => self.defer_error(Err(error)),
            Name::Word(word) if self.defer_error(self.begins_label(word)) => {
                format!("{error}; a label with spaces goes in single quotes")
            }
            _ => error.to_string(),
        })
    }

    fn atoms_of(&self, predicate: &Iri) -> &'static [C] {
        let uses = self.snapshot.database.uses_in_atoms(predicate);
        match self.defer_error(uses.map_err(Error::from)) {
            [true, _] => &[C::PredicateAtom],
            [_, is_built_in] if is_built_in || predicate.contains("built-in") => &[C::BuiltInAtom],
            _ => &[C::ClassAtom, C::ObjectPropertyAtom, C::DataPropertyAtom, C::PredicateAtom],
        }
    }
}
