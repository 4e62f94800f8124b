//! What a patch has to write into a file.

use foldhash::{HashMap, HashSet};
use roost_model::{Action, Constructor, Iri, Kinds, Literal, Statement};

use super::renames::{self, Renames};

/// How the ontology differs from what its file says.
#[derive(Debug, Clone, Default)]
pub struct Delta {
    pub removed: Vec<Statement>,
    pub added: Vec<Statement>,
    /// The other statements of the file about the changed blank nodes. In RDF, they identify those
    /// nodes.
    pub context: Vec<Statement>,
    /// The present kinds and labels of the subjects of the changed statements.
    pub subjects: HashMap<Iri, Subject>,
    /// The entities in the added statements that neither the ontology nor its imports declare.
    pub undeclared: HashSet<Iri>,
    /// The declarations that the OWL API would add, for undeclared entities that are new to the file.
    pub missing_declarations: Vec<Statement>,
    renames: Renames,
}

/// The facts that decide where the OWL API writes about an IRI, and under which heading.
#[derive(Debug, Clone, Default)]
pub struct Subject {
    /// The kinds that the IRI has in the ontology itself.
    pub kinds: Kinds,
    /// The IRI's values of `rdfs:label`, including those in the imports.
    pub labels: Vec<Literal>,
}

impl Delta {
    pub fn new(removed: Vec<Statement>, added: Vec<Statement>) -> Self {
        Self { removed, added, ..Self::default() }
    }

    pub fn side(&mut self, action: Action) -> &mut Vec<Statement> {
        if action == Action::Add { &mut self.added } else { &mut self.removed }
    }

    /// Returns the delta without repetitions, and without the statements that are both removed and
    /// added.
    #[must_use]
    pub fn without_opposites(mut self) -> Self {
        let hashes =
            |all: &[Statement]| -> HashSet<_> { all.iter().map(Statement::fingerprint).collect() };
        let mut not_removed = hashes(&self.added);
        let mut not_added = hashes(&self.removed);
        self.removed.retain(|it| not_removed.insert(it.fingerprint()));
        self.added.retain(|it| not_added.insert(it.fingerprint()));
        self
    }

    pub fn into_changes(self) -> impl Iterator<Item = (Action, Statement)> {
        let removals = self.removed.into_iter().map(|it| (Action::Remove, it));
        removals.chain(self.added.into_iter().map(|it| (Action::Add, it)))
    }

    /// Looks for IRIs that have been replaced everywhere. `confirm` is given each likely pair. It
    /// must check that the ontology no longer has the old IRI, and that the file lacks the new one.
    pub fn find_renames<E>(
        &mut self,
        mut confirm: impl FnMut(&Iri, &Iri) -> Result<bool, E>,
    ) -> Result<(), E> {
        for (old, new) in renames::infer(&self.removed, &self.added) {
            if confirm(&old, &new)? {
                self.renames.insert(old, new);
            }
        }
        Ok(())
    }

    /// Returns the new IRI for each old one that [`Self::find_renames`] has found.
    pub(crate) fn renames(&self) -> &Renames {
        &self.renames
    }

    /// Returns the entities that seem deleted but may have been renamed. Their comments must stay.
    pub(crate) fn possibly_renamed(&self) -> HashSet<&Iri> {
        renames::possibly_renamed(&self.removed, &self.added)
    }

    /// Adds the missing declarations, except for entities that have only been renamed.
    pub(super) fn declare_new_entities(&mut self) {
        let renamed: HashSet<_> = self.renames.values().collect();
        let is_new = |statement: &&Statement| {
            statement.declared().is_some_and(|(_, iri)| !renamed.contains(iri))
        };
        let added: HashSet<_> = self.added.iter().map(Statement::fingerprint).collect();
        let missing = self.missing_declarations.iter().filter(is_new);
        self.added.extend(missing.filter(|it| !added.contains(&it.fingerprint())).cloned());
    }

    /// Whether the spelling of names has to change, before any statement does.
    pub(super) fn changes_names(&self) -> bool {
        !self.renames.is_empty() || self.removed.iter().chain(&self.added).any(is_prefix)
    }

    /// Returns what is left to do once the renames and the prefixes are in the text, and the
    /// statements that the renames have already put right.
    pub(super) fn after_renaming(&self) -> (Self, Vec<Statement>) {
        let renamed = |all: &[Statement]| -> Vec<_> {
            let statements = all.iter().filter(|statement| !is_prefix(statement));
            statements.map(|statement| renames::renamed(statement, &self.renames)).collect()
        };
        let mut rest = Self {
            removed: renamed(&self.removed),
            added: self.added.iter().filter(|it| !is_prefix(it)).cloned().collect(),
            context: renamed(&self.context),
            subjects: self.subjects.clone(),
            undeclared: self.undeclared.clone(),
            missing_declarations: self.missing_declarations.clone(),
            renames: self.renames.clone(),
        };
        let added: HashSet<_> = rest.added.iter().map(Statement::fingerprint).collect();
        let is_done = |statement: &&Statement| added.contains(&statement.fingerprint());
        let done: Vec<_> = rest.removed.iter().filter(is_done).cloned().collect();
        rest.context.extend(done.iter().filter(|it| it.has_blank_node()).cloned());
        (rest.without_opposites(), done)
    }
}

fn is_prefix(statement: &Statement) -> bool {
    statement.constructor == Constructor::Prefix
}
