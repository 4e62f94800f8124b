use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use super::Arguments;
use crate::outcome::{Answer, Outcome};

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(roost completions bash)")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        // The generator panics if it cannot write.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "roost", &mut script);
        out.write_all(&script)?;
        Ok(Answer::Yes)
    }
}
