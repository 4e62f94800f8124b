//! What the commands that reason have in common.

use std::time::Duration;

use roost_db::OntologyId;
use roost_infer::{
    reasoning,
    reasoning::{Gap, ReasonOptions, Verdict},
};
use roost_model::Statement;
use roost_reason::Logic;
use roost_snapshot::{Connection, Naming, Result, Snapshot, text, text::Row};
use roost_workspace::messages;

use crate::{outcome::Answer, output::warn, progress::with_bar};

#[derive(clap::Args)]
pub struct Choice {
    /// The reasoner; auto is the cheapest that is complete for the ontology
    #[arg(long, value_enum, default_value = "auto")]
    profile: Profile,

    /// How long each run of Konclude may take
    #[arg(long, value_name = "SECONDS", default_value_t = ReasonOptions::default().time_limit.as_secs())]
    time_limit: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Profile {
    Auto,
    El,
    /// With SWRL rules
    Rl,
    Rdfs,
    /// By Konclude
    Dl,
}

impl Choice {
    pub fn options(&self) -> ReasonOptions {
        let mut options = ReasonOptions::default();
        options.time_limit = Duration::from_secs(self.time_limit);
        options.logic = match self.profile {
            Profile::Auto => None,
            Profile::El => Some(Logic::El),
            Profile::Rl => Some(Logic::Rl),
            Profile::Rdfs => Some(Logic::Rdfs),
            Profile::Dl => Some(Logic::Dl),
        };
        options
    }
}

pub fn one_line(snapshot: &Snapshot, statement: &Statement) -> Result<String> {
    let text = String::from_iter(text::rows(snapshot, [statement.clone()])?.iter().map(Row::text));
    Ok(text.replace('\n', "\\n").replace('\r', "\\r"))
}

pub fn warn_of(snapshot: &Snapshot, gap: &Gap) -> Result<()> {
    let mut text = format!(
        "this may be incomplete, as {} could not be used in full:",
        messages::count(gap.count, "axiom")
    );
    for statement in &gap.unused {
        text += &format!("\n  {}", one_line(snapshot, statement)?);
    }
    if gap.count > gap.unused.len() {
        text += &format!("\n  and {} more", messages::number(gap.count - gap.unused.len()));
    }
    (gap.count > 0).then_some(&text).into_iter().chain(&gap.obstacle).for_each(|it| warn(it));
    Ok(())
}

/// Warns if the stored conclusions may be incomplete.
pub fn answer(snapshot: &Snapshot, verdict: &Verdict) -> Result<Answer> {
    reasoning::gap(snapshot)?.map_or(Ok(()), |gap| warn_of(snapshot, &gap))?;
    Ok(match verdict.unused {
        _ if verdict.is_inconsistent => Answer::No,
        0 => Answer::Yes,
        _ => Answer::Unknown,
    })
}

/// Reasons, unless the stored conclusions are up to date.
pub fn ensure_conclusions(connection: &Connection, ontology: OntologyId) -> Result<Answer> {
    let current = || {
        connection.read(ontology, &Naming::default(), |snapshot| {
            reasoning::verdict(snapshot)?
                .filter(|it| it.is_current)
                .map(|it| answer(snapshot, &it))
                .transpose()
        })
    };
    loop {
        match current()? {
            Some(Answer::No) => {
                warn(
                    "the ontology is inconsistent, so anything follows; `roost explain` tells why",
                );
                return Ok(Answer::No);
            }
            Some(answer) => return Ok(answer),
            None => with_bar(|it| {
                reasoning::reason(connection, Some(ontology), &ReasonOptions::default(), it)
            })?,
        };
    }
}
