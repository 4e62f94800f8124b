//! The commands that rename, merge, obsolete, delete and revert.

use std::io::Write;

use roost_store::{Edit, Naming, Result, Subtree, View};

use super::{Answer, Outcome, commitment::commit_to, diff::print_review, source::Db};

#[derive(clap::Args)]
pub struct Target {
    #[command(flatten)]
    pub(super) db: Db,

    /// Print what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Target {
    pub(super) fn apply(
        &self,
        out: &mut dyn Write,
        plan: impl FnOnce(&View) -> Result<Edit>,
    ) -> Outcome {
        let (mut connection, ontology) = self.db.open()?;
        let reviewed = |view: &View| {
            let edit = plan(view)?;
            Ok(((view.review(&edit.changes, usize::MAX)?, edit.summary.clone()), edit))
        };
        let (review, summary) = if self.dry_run {
            connection.read(ontology, &Naming::default(), reviewed)?.0
        } else {
            connection.edit(ontology, &Naming::default(), reviewed)?.0
        };
        if !self.dry_run {
            commit_to(Answer::Yes);
        }
        print_review(out, &review)?;
        match (review.is_empty(), self.dry_run) {
            (true, _) => writeln!(out, "Nothing changed: the ontology says that already."),
            (_, true) => writeln!(out, "Not done, as this is a dry run: {summary}"),
            (_, false) => writeln!(out, "Done: {summary}"),
        }?;
        Ok(Answer::Yes)
    }
}

/// Give an entity another IRI, or move a whole namespace
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  roost rename birds.roost 'barn owl' :Tyto\n  \
    roost rename birds.roost --namespace http://old.org/ https://new.org/")]
pub struct Rename {
    #[command(flatten)]
    target: Target,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    entity: String,

    /// An IRI, a prefixed name or an OBO id that is not in use
    iri: String,

    /// Take both for namespaces, and rename every IRI that starts with the first
    #[arg(long)]
    namespace: bool,
}

impl Rename {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.apply(out, |view| match self.namespace {
            true => view.rename_namespace(&self.entity, &self.iri),
            false => Ok(view.rename(&view.find_existing(&self.entity)?.iri, &self.iri)?.1),
        })
    }
}

/// Merge one entity into another
///
/// The first becomes obsolete and is replaced by the second, which takes over its axioms, synonyms
/// and cross-references, and gets its label as a synonym.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost merge so.roost SO:0000987 SO:0000988 --dry-run")]
pub struct Merge {
    #[command(flatten)]
    target: Target,

    /// The entity that goes
    from: String,

    /// The entity that stays
    into: String,
}

impl Merge {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.apply(out, |view| {
            view.merge(&view.find_existing(&self.from)?.iri, &view.find_existing(&self.into)?.iri)
        })
    }
}

/// Make an entity obsolete
///
/// Its label gets `obsolete ` in front, it is marked as deprecated, and its logical axioms go. What
/// refers to it then refers to the replacement, or else does without it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost obsolete so.roost SO:0000987 --replaced-by SO:0000988")]
pub struct Obsolete {
    #[command(flatten)]
    target: Target,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    entity: String,

    /// What to use in its place
    #[arg(long, value_name = "ENTITY")]
    replaced_by: Option<String>,
}

impl Obsolete {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.apply(out, |view| {
            let replacement = self.replaced_by.map(|it| view.find_existing(&it)).transpose()?;
            view.obsolete(
                &view.find_existing(&self.entity)?.iri,
                replacement.as_ref().map(|it| &it.iri),
            )
        })
    }
}

/// Delete entities, with the axioms that mention them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost delete birds.roost Penguin --subtree")]
pub struct Delete {
    #[command(flatten)]
    target: Target,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    #[arg(required = true, value_name = "ENTITY")]
    entities: Vec<String>,

    /// Also delete the entities below, unless they have another parent
    #[arg(long)]
    subtree: bool,
}

impl Delete {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let subtree = if self.subtree { Subtree::Goes } else { Subtree::Stays };
        self.target.apply(out, |view| {
            let entities = self.entities.iter().map(|it| Ok(view.find_existing(it)?.iri));
            view.delete(&entities.collect::<Result<Vec<_>>>()?, subtree)
        })
    }
}

/// Take back a past edit, as far as it is still in force, and keep the later ones
#[derive(clap::Args)]
pub struct Revert {
    #[command(flatten)]
    target: Target,

    /// Its number, as `roost log` prints it
    revision: u64,
}

impl Revert {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.apply(out, |view| view.revert(self.revision))
    }
}
