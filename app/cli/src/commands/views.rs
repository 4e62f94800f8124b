use std::io::Write;

use roost_db::RuleViews;
use roost_infer::sql;
use roost_snapshot::{Naming, Result, Snapshot, text::describe};

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    output::warn,
    source::Source,
    table::print_table,
};

/// Create an SQL view for each predicate of the rules
///
/// A view is named rule_ and the predicate's local name, and has the columns arg1, arg2 and so on.
/// Any SQL client can read it, with no extension. From then on the views follow each edit.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost views family.roost\n  roost views discount.ruleml --print"
)]
pub struct Views {
    #[command(flatten)]
    source: Source,

    /// Print the script, and create nothing
    #[arg(long)]
    print: bool,

    /// Remove the views
    #[arg(long, conflicts_with = "print")]
    drop: bool,
}

fn warn_of_limits(snapshot: &Snapshot, views: &RuleViews) -> Result<()> {
    for (predicate, rule) in &views.left_out {
        let name = snapshot.entity(predicate)?.name;
        warn(&format!(
            "{name} has no view, as plain SQL cannot say this:\n  {}",
            describe(snapshot, rule)?
        ));
    }
    if let Some(axiom) = &views.equality {
        warn(&format!(
            "the views never take two individuals for one, as the reasoner may by axioms such as:\n  {}",
            describe(snapshot, axiom)?
        ));
    }
    if views.ignores_expressions {
        warn("too many axioms with class expressions feed the rules, so the views leave those out");
    }
    Ok(())
}

impl Views {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (mut connection, _) =
            if self.print { &self.source } else { self.source.as_database()? }.open()?;
        if self.drop {
            sql::drop_rule_views(&mut connection)?;
            commit_to(Answer::Yes);
            writeln!(out, "The views of the rules are gone.")?;
            return Ok(Answer::Yes);
        }
        let views = if self.print {
            sql::plan_rule_views(&connection)
        } else {
            sql::create_rule_views(&mut connection)
        }?;
        if !self.print {
            commit_to(Answer::Yes);
        }
        connection
            .read_scope(None, &Naming::default(), |snapshot| warn_of_limits(snapshot, &views))?;
        if self.print {
            write!(out, "{}", views.script)?;
        } else if views.views.is_empty() {
            writeln!(out, "There is no rule to make a view of.")?;
        } else {
            let rows = views.views.iter().map(|it| {
                let kind = it
                    .materialised
                    .map_or("view".to_owned(), |cause| format!("materialised, as {cause}"));
                Ok(vec![it.name.clone(), it.arity.to_string(), it.predicate.to_string(), kind])
            });
            print_table(out, &["name", "columns", "predicate", "kind"].map(str::to_owned), rows)?;
        }
        Ok(Answer::Yes)
    }
}
