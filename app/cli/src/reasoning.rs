//! What the commands that reason have in common.

use roost_infer::reasoning::ReasonOptions;
use roost_reason::Logic;
use roost_snapshot::Result;
use roost_workspace::operations::reason::{EnsureInferences, ReasonerSettings};

use crate::{outcome::Answer, output::warn, session::Session};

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
    pub fn settings(&self) -> ReasonerSettings {
        let logic = match self.profile {
            Profile::Auto => None,
            Profile::El => Some(Logic::El),
            Profile::Rl => Some(Logic::Rl),
            Profile::Rdfs => Some(Logic::Rdfs),
            Profile::Dl => Some(Logic::Dl),
        };
        ReasonerSettings { logic, time_limit_seconds: Some(self.time_limit) }
    }
}

/// Reasons unless the stored inferences are up to date. The answer is no if the ontology is inconsistent.
pub fn ensure_inferences(session: &mut Session) -> Result<Answer> {
    let answer = session.run(&EnsureInferences)?.into();
    if answer == Answer::No {
        warn("the ontology is inconsistent, so anything follows; `roost explain` tells why");
    }
    Ok(answer)
}
