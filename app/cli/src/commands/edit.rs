use std::io::Write;

use roost_db::{Change, OntologyId};
use roost_edit::{apply, concurrent, concurrent::Keep, net_changes, statements};
use roost_infer::sql;
use roost_model::{Action, Statement};
use roost_snapshot::{Error, Naming, Snapshot, text, text::describe};
use roost_workspace::messages;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Failure, Outcome},
    output::warn,
    review::print_review,
    source::Db,
};

/// Add and remove axioms, all in one transaction
///
/// An axiom is in Manchester or functional syntax. It names entities by label, local name,
/// prefixed name or <IRI>; only the last two can bring in a new entity. Removals come first.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("changes").required(true).multiple(true))]
pub struct Edit {
    #[command(flatten)]
    db: Db,

    /// An axiom to add
    #[arg(long, value_name = "AXIOM", group = "changes")]
    add: Vec<String>,

    /// An axiom to remove, with its annotations. It is an error if it is not there
    #[arg(long, value_name = "AXIOM", group = "changes")]
    remove: Vec<String>,
    /// Refuse the edit if what it changes or builds on has been changed after this revision
    #[arg(long, value_name = "REVISION")]
    based_on: Option<u64>,
}

const EXAMPLES: &str = "\
Examples:
  roost edit birds.roost --add 'Class: :Owl' --add ':Owl rdfs:label \"barn owl\"@en'
  roost edit birds.roost --add \"'barn owl' SubClassOf eats some Mouse\"
  roost edit birds.roost --remove 'SubClassOf(:Owl <http://example.org/Fish>)'";

impl Edit {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (mut connection, ontology) = self.db.open()?;
        let ((review, ill_typed), revision) =
            apply::plan_and_apply(&mut connection, ontology, &Naming::default(), |snapshot| {
                let changes = self.changes(snapshot, ontology)?;
                let effective = net_changes::effective(snapshot, &changes)?;
                let report =
                    (text::review(snapshot, &effective, usize::MAX)?, ill_typed_in(&effective));
                let edit = roost_snapshot::Edit::new(summary(snapshot, &effective)?, changes);
                Ok((report, self.based_on.into_iter().fold(edit, roost_snapshot::Edit::based_on)))
            })?;
        commit_to(Answer::Yes);
        match revision {
            Some(_) => print_review(out, &review)?,
            None => writeln!(out, "Nothing changed: the ontology says that already.")
                .map_err(Failure::from)?,
        }
        ill_typed.iter().for_each(|it| warn(it));
        sql::sql_problem(&connection).ok().flatten().inspect(|it| warn(it));
        Ok(Answer::Yes)
    }

    fn changes(
        &self,
        snapshot: &Snapshot,
        ontology: OntologyId,
    ) -> roost_snapshot::Result<Vec<Change>> {
        let mut changes = Vec::new();
        for text in &self.remove {
            let axiom = parse(snapshot, "--remove", text)?;
            // The conflict tells better why it is gone.
            let stored = statements::matches(snapshot, &axiom).or_else(|error| {
                let removal =
                    roost_snapshot::Edit::new("", vec![Change::remove(ontology, axiom.clone())]);
                self.based_on.map_or(Ok(()), |it| {
                    concurrent::settle(snapshot, removal.based_on(it), &[], Keep::Both).map(drop)
                })?;
                Err(error)
            })?;
            let removals = stored.into_iter().map(|it| Change::remove(ontology, it));
            changes.extend(Vec::from_iter(removals.filter(|it| !changes.contains(it))));
        }
        for text in &self.add {
            changes.push(Change::add(ontology, parse(snapshot, "--add", text)?));
        }
        Ok(changes)
    }
}

fn summary(snapshot: &Snapshot, changes: &[Change]) -> roost_snapshot::Result<String> {
    Ok(match changes {
        [only] if only.action == Action::Add => {
            format!("Add {}", describe(snapshot, &only.statement)?)
        }
        [only] => format!("Remove {}", describe(snapshot, &only.statement)?),
        all => format!("Edit {}", messages::count(all.len(), "axiom")),
    })
}

/// A script may mean to write a wrong value, so it gets a warning where the window refuses.
fn ill_typed_in(changes: &[Change]) -> Vec<String> {
    let mut warnings = Vec::new();
    for change in changes.iter().filter(|it| it.action == Action::Add) {
        change.statement.each_literal(&mut |it| warnings.extend(it.type_error()));
    }
    warnings
}

/// An error points at its place in the argument.
pub(super) fn parse(
    snapshot: &Snapshot,
    flag: &str,
    text: &str,
) -> roost_snapshot::Result<Statement> {
    statements::parse_axiom(snapshot, text).map_err(|error| match error {
        Error::Syntax(error) => {
            Error::Refused(format!("{flag}:{}", messages::pointed_out(&error, text)))
        }
        other => other,
    })
}
