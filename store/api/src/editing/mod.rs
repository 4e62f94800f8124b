//! From what a user asks for to a list of changes. Nothing here writes, so all can be previewed.

mod annotation;
mod assist;
mod batch;
mod concurrent;
mod entity;
mod facts;
mod field;
mod id_ranges;
mod mint;

pub use annotation::{AnnotationChoices, AnnotationForm, AnnotationSite, Purpose, ValueForm};
pub(crate) use annotation::{reference, tagged};
pub use assist::{Assistance, Highlight, Suggestion, highlight};
pub(crate) use batch::Batch;
pub use concurrent::Keep;
pub(crate) use entity::Creator;
pub use entity::NewEntity;
pub use facts::{Input, Offer};
pub use field::Field;
pub use mint::{IriScheme, Minting};
use roost_db::{Change, OntologyId, Stated};
use roost_model::{Constructor, Iri, Statement, Term};

use crate::{Error, Result, View, ontology};

/// Changes that are made, logged and undone as one.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// What the history calls it.
    pub summary: String,
    /// In the order in which they are made.
    pub changes: Vec<Change>,
    /// The ontologies that it needs made, with their names.
    pub(crate) new_graphs: Vec<(OntologyId, Iri)>,
    pub(crate) base: Option<u64>,
}

/// Longer summaries are cut.
const SUMMARY_CHARACTERS: usize = 120;

impl Edit {
    /// The summary is put on one line, and cut at 120 characters.
    pub fn new(summary: impl AsRef<str>, changes: Vec<Change>) -> Self {
        let mut summary = summary.as_ref().split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some((cut, _)) = summary.char_indices().nth(SUMMARY_CHARACTERS) {
            summary.replace_range(cut.., "…");
        }
        Self { summary, changes, new_graphs: Vec::new(), base: None }
    }
}

impl View<'_> {
    /// Reads an axiom in functional syntax, or in Manchester syntax with entities by name.
    pub fn axiom(&self, text: &str) -> Result<Statement> {
        self.parse(&Field::Statement, text)
    }

    /// Adds `new` to the active ontology, or puts it in the place of `old`. It is refused if it
    /// brings in a literal that is no value of its datatype.
    pub fn put(&self, old: Option<&Stated>, new: Statement) -> Result<Edit> {
        old.map_or(Ok(()), |old| self.refuse_imported(old))?;
        refuse_ill_typed(&new, old.map(|it| &it.statement))?;
        let summary =
            format!("{} {}", if old.is_some() { "Change to" } else { "Add" }, self.describe(&new)?);
        let removal = old.map(|old| Change::remove(old.ontology, old.statement.clone()));
        let addition = Change::add(self.active, new);
        Ok(Edit::new(summary, removal.into_iter().chain([addition]).collect()))
    }

    /// Removes a statement, which the active ontology must make.
    pub fn remove(&self, stated: &Stated) -> Result<Edit> {
        self.refuse_imported(stated)?;
        let summary = format!("Remove {}", self.describe(&stated.statement)?);
        Ok(Edit::new(summary, vec![Change::remove(stated.ontology, stated.statement.clone())]))
    }

    fn refuse_imported(&self, stated: &Stated) -> Result<()> {
        match self.ontology(stated.ontology).filter(|it| it.id != self.active) {
            Some(owner) => Err(Error::Refused(format!(
                "this is stated in {}, which is imported; make that the active ontology to change it",
                owner.name()
            ))),
            None => Ok(()),
        }
    }

    /// The stored statements of the active ontology that `axiom` means. Without annotations of
    /// its own, it also means an annotated one, as a user sees both as the same row.
    pub fn matches(&self, axiom: &Statement) -> Result<Vec<Statement>> {
        if self.database.contains(self.active, axiom)? {
            return Ok(vec![axiom.clone()]);
        }
        let mut iris = Vec::from_iter(axiom.subjects().iter().filter_map(|it| it.as_iri()));
        axiom.each_iri(&mut |iri, _| iris.push(iri));
        let anchor = iris.first().map(|iri| self.database.iri_id(iri)).transpose()?.flatten();
        let mut ids = anchor
            .map(|id| self.database.mentioning(id, &self.scope[..1]))
            .transpose()?
            .unwrap_or_default();
        let as_owl =
            |it: Constructor| if it.is_declaration() { Constructor::Declaration } else { it };
        ids.retain(|id| id.constructor().map(as_owl) == Some(as_owl(axiom.constructor)));
        let bare = |it: &Statement| as_owl(it.constructor).of(it.args.clone()).fingerprint();
        let candidates = self.database.statements(&ids)?.into_iter().map(|it| it.statement);
        let found: Vec<_> = candidates
            .filter(|it| axiom.annotations.is_empty() && bare(it) == bare(axiom))
            .collect();
        if found.is_empty() {
            for &ontology in &self.scope[1..] {
                if self.database.contains(ontology, axiom)? {
                    self.refuse_imported(&Stated { ontology, statement: axiom.clone() })?;
                }
            }
            return Err(Error::Refused(format!(
                "the ontology does not contain {}",
                self.describe(axiom)?
            )));
        }
        Ok(found)
    }

    /// Sets the ontology's IRI and version IRI. Either may be empty.
    #[doc(hidden)]
    pub fn set_identity(&self, iri: &str, version_iri: &str) -> Result<Edit> {
        let new = ontology::identity(iri, version_iri)?;
        let is_taken = self.ontologies.iter().any(|it| {
            it.id != self.active
                && it.iri.is_some()
                && [&it.iri, &it.version_iri].map(|iri| Term::from(iri.as_ref())) == *new.args
        });
        if is_taken {
            return Err(Error::Refused(
                "another ontology of this database has that IRI".to_owned(),
            ));
        }
        let old = self.listed(Constructor::OntologyId, &self.scope[..1])?.pop();
        Ok(Edit::new("Change the ontology's IRI", self.put(old.as_ref(), new)?.changes))
    }
}

#[cfg(test)]
mod tests;

/// A wrong value that a file has brought may stay, but none is typed in by mistake.
fn refuse_ill_typed(new: &Statement, old: Option<&Statement>) -> Result<()> {
    let mut fresh = Vec::new();
    new.each_literal(&mut |it| fresh.push(it));
    old.inspect(|old| old.each_literal(&mut |known| fresh.retain(|it| *it != known)));
    fresh.iter().find_map(|it| it.type_error()).map_or(Ok(()), |it| Err(Error::Refused(it)))
}
