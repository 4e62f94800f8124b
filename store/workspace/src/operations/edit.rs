//! The operations that change an ontology in one step of its history.

use std::path::PathBuf;

use roost_db::Change;
use roost_edit::{
    apply::plan_and_apply,
    concurrent::{self, Keep},
    create::{self, NewEntity},
    net_changes, sheet, statements,
};
use roost_formats::Sheet;
use roost_infer::sql;
use roost_model::{Action, EntityKind, Iri, Statement, prelude::*};
use roost_snapshot::{Edit, Entity, Error, Result, Snapshot, text};
use serde::{Deserialize, Serialize};

use super::changes::Changes;
use crate::{
    context::{Context, Operation, Target},
    messages,
    refactoring::{Refactoring, Request},
    selection::{Selected, Selection},
};

/// What an edit has changed, or would change in a dry run.
#[derive(Debug, Serialize)]
pub struct Edited {
    /// The name of the step in the history.
    pub summary: String,
    /// The number of the new revision. There is none after a dry run, or if nothing has changed.
    pub revision: Option<u64>,
    /// The entity that the edit has created, renamed, merged into or moved.
    pub iri: Option<Iri>,
    #[serde(flatten)]
    pub changes: Changes,
}

struct Plan {
    edit: Edit,
    iri: Option<Iri>,
    /// The changes to report, if some changes of the edit will have no effect.
    effective: Option<Vec<Change>>,
}

impl Plan {
    fn of(edit: Edit, iri: Option<Iri>) -> Self {
        Self { edit, iri, effective: None }
    }
}

/// Plans an edit, and applies it in the same transaction unless this is a dry run.
fn perform(
    context: &mut Context,
    dry_run: bool,
    plan: impl FnOnce(&Snapshot, &Target, &mut Vec<String>) -> Result<Plan>,
) -> Result<Edited> {
    let Context { connection, target, effects, .. } = context;
    let reviewed = |snapshot: &Snapshot| {
        let Plan { edit, iri, effective } = plan(snapshot, target, &mut effects.warnings)?;
        let review =
            text::review(snapshot, effective.as_ref().unwrap_or(&edit.changes), usize::MAX)?;
        Ok((
            Edited { summary: edit.summary.clone(), revision: None, iri, changes: Changes(review) },
            edit,
        ))
    };
    if dry_run {
        return Ok(connection.read(target.ontology, &target.naming, reviewed)?.0);
    }
    let (edited, revision) = plan_and_apply(connection, target.ontology, &target.naming, reviewed)?;
    context.note_written();
    Ok(Edited { revision: revision.map(|revision| revision.number), ..edited })
}

/// Applies a [`Refactoring`] to the entities with these names.
#[derive(Debug, Serialize, Deserialize)]
pub struct Refactor {
    #[serde(default)]
    pub entities: Vec<String>,
    #[serde(flatten)]
    pub refactoring: Refactoring,
    #[serde(default)]
    pub dry_run: bool,
}

impl Operation for Refactor {
    type Output = Edited;

    fn run(&self, context: &mut Context) -> Result<Edited> {
        perform(context, self.dry_run, |snapshot, _, _| {
            // Only a move needs a kind, to choose the hierarchy. Other refactorings cover every
            // kind of a punned entity.
            let needs_kind = matches!(self.refactoring, Refactoring::Move { .. });
            let select = |name: &String| {
                let entity = snapshot.find_existing(name)?;
                Ok(Selection { kind: entity.kind().filter(|_| needs_kind), iri: entity.iri })
            };
            let subjects = self.entities.iter().map(select).collect::<Result<Selected>>()?;
            if needs_kind && subjects.kind().is_none() {
                return Err(Error::Refused(
                    "only classes, properties, individuals and concepts can be moved, and only one kind at a time".to_owned(),
                ));
            }
            let (result, edit) =
                Request { refactoring: self.refactoring.clone(), subjects }.plan(snapshot)?;
            Ok(Plan::of(edit, result.map(|selection| selection.iri)))
        })
    }
}

/// Creates an entity, with an IRI that follows the conventions of its ontology.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Add {
    pub label: String,
    /// The superclass, the superproperty, the class of an individual, or the broader concept.
    pub under: Option<String>,
    /// Without a kind, the entity is of its parent's kind, or else a class.
    pub kind: Option<EntityKind>,
    /// Without an IRI, one is minted.
    pub iri: Option<String>,
    /// Without a language, the label gets that of its neighbours.
    pub language: Option<String>,
    pub dry_run: bool,
}

impl Operation for Add {
    type Output = Edited;

    fn run(&self, context: &mut Context) -> Result<Edited> {
        perform(context, self.dry_run, |snapshot, target, warnings| {
            if self.label.trim().is_empty() && self.iri.is_none() {
                return Err(Error::Refused("a new entity needs a label or an IRI".to_owned()));
            }
            let parent =
                self.under.as_ref().map(|name| snapshot.find_existing(name)).transpose()?;
            let kind =
                self.kind.or(parent.as_ref().and_then(|it| it.kind())).unwrap_or(EntityKind::Class);
            if let Some(parent) = &parent {
                check_parent(kind, parent)?;
            }
            let mut new = NewEntity::new(kind, parent.map(|parent| parent.iri));
            new.label.clone_from(&self.label);
            new.iri = self.iri.clone().unwrap_or_default();
            new.language.clone_from(&self.language);
            new.minting.clone_from(&target.conventions.new_entities);
            if snapshot.is_taken(&new.label, kind)? {
                warnings.push(format!("another {} has the name `{}`", kind.noun(), new.label));
            }
            create::create(snapshot, &new).map(|(iri, edit)| Plan::of(edit, Some(iri)))
        })
    }
}

fn check_parent(kind: EntityKind, parent: &Entity) -> Result<()> {
    let fits = match kind {
        EntityKind::Datatype => false,
        EntityKind::NamedIndividual => {
            parent.kinds.contains(kind) || parent.kinds.contains(EntityKind::Class)
        }
        _ => parent.kinds.contains(kind),
    };
    let refusal = || {
        Error::Refused(format!("{} cannot be placed under {}", kind.with_article(), parent.name))
    };
    fits.then_some(()).ok_or_else(refusal)
}

/// Removes some axioms and then adds others. Each is in Manchester or functional syntax.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct EditAxioms {
    pub add: Vec<String>,
    pub remove: Vec<String>,
    /// The edit is refused if something that it changes or builds on has changed after this revision.
    pub based_on: Option<u64>,
}

impl Operation for EditAxioms {
    type Output = Edited;

    fn run(&self, context: &mut Context) -> Result<Edited> {
        let mut type_errors = Vec::new();
        let edited = perform(context, false, |snapshot, _, _| {
            let changes = self.changes(snapshot)?;
            let effective = net_changes::effective(snapshot, &changes)?;
            // A script may mean to write a wrong value, so it gets a warning where the window refuses.
            for change in effective.iter().filter(|change| change.action == Action::Add) {
                change
                    .statement
                    .each_literal(&mut |literal| type_errors.extend(literal.type_error()));
            }
            let edit = Edit::new(summary_of(snapshot, &effective)?, changes);
            let edit = self.based_on.into_iter().fold(edit, Edit::based_on);
            Ok(Plan { edit, iri: None, effective: Some(effective) })
        })?;
        context.warn(type_errors);
        context.warn(sql::sql_problem(context.connection)?);
        Ok(edited)
    }
}

impl EditAxioms {
    fn changes(&self, snapshot: &Snapshot) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for text in &self.remove {
            for stored in self.stored_forms(snapshot, parse_axiom(snapshot, "--remove", text)?)? {
                let removal = Change::remove(snapshot.active, stored);
                if !changes.contains(&removal) {
                    changes.push(removal);
                }
            }
        }
        for text in &self.add {
            changes.push(Change::add(snapshot.active, parse_axiom(snapshot, "--add", text)?));
        }
        Ok(changes)
    }

    fn stored_forms(&self, snapshot: &Snapshot, axiom: Statement) -> Result<Vec<Statement>> {
        let found = statements::require_stored_matches(snapshot, &axiom);
        // If someone else has removed the axiom meanwhile, the conflict is the better explanation.
        if let (Err(_), Some(revision)) = (&found, self.based_on) {
            let removal = Edit::new("", vec![Change::remove(snapshot.active, axiom)]);
            concurrent::resolve_conflicts(snapshot, removal.based_on(revision), &[], Keep::Both)?;
        }
        found
    }
}

fn summary_of(snapshot: &Snapshot, changes: &[Change]) -> Result<String> {
    let [only] = changes else {
        return Ok(format!("Edit {}", messages::count(changes.len(), "axiom")));
    };
    let verb = if only.action == Action::Add { "Add" } else { "Remove" };
    Ok(format!("{verb} {}", text::describe(snapshot, &only.statement)?))
}

/// Parses an axiom. A syntax error names the `argument`, and points at the place in it.
pub(super) fn parse_axiom(snapshot: &Snapshot, argument: &str, text: &str) -> Result<Statement> {
    statements::parse_axiom(snapshot, text)
        .map_err(|error| messages::located(error, argument, text))
}

/// Creates and updates terms from the rows of a CSV or TSV file.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ImportSheet {
    pub file: PathBuf,
    /// Pairs of a column's title and what the column holds. An empty name skips the column.
    pub columns: Vec<(String, String)>,
    /// The number of the row with the titles. Without one, it is guessed.
    pub header: Option<usize>,
    pub individuals: bool,
    pub dry_run: bool,
}

impl Operation for ImportSheet {
    type Output = Edited;

    fn run(&self, context: &mut Context) -> Result<Edited> {
        let path = self.file.display();
        let refused = |cause| Error::Refused(format!("{path}: {cause}"));
        let mut sheet = Sheet::read(&self.file)?;
        context.warn(sheet.warnings.iter().map(|warning| format!("{path}: {warning}")));
        if let Some(wanted) = self.header {
            let position = sheet.rows.iter().position(|(number, _)| *number == wanted);
            sheet.header = position.ok_or_else(|| refused(format!("row {wanted} is blank")))?;
        }
        perform(context, self.dry_run, |snapshot, target, warnings| {
            let mut import = sheet::guess_columns(snapshot, &sheet)?;
            for (title, name) in &self.columns {
                let position = sheet.titles().iter().position(|own| own == title.trim());
                let position = position
                    .ok_or_else(|| refused(format!("no column has the title `{title}`")))?;
                import.columns[position].clone_from(name);
            }
            for (title, name) in sheet.titles().iter().zip(&import.columns) {
                if name.is_empty() && self.columns.iter().all(|(mapped, _)| mapped.trim() != title)
                {
                    warnings.push(format!(
                        "{path}: the column `{title}` is skipped; map it with --column"
                    ));
                }
            }
            import.kind =
                if self.individuals { EntityKind::NamedIndividual } else { EntityKind::Class };
            import.minting.clone_from(&target.conventions.new_entities);
            let plan = sheet::import_sheet(snapshot, &sheet, &import)?;
            let problems =
                plan.problems.iter().map(|it| format!("{path}:{}: {}", it.row, it.cause));
            let edit =
                plan.edit.ok_or_else(|| Error::Refused(Vec::from_iter(problems).join("\n")))?;
            Ok(Plan::of(edit, None))
        })
    }
}
