use std::{fs::File, io::Write, path::PathBuf};

use roost_workspace::SAMPLE;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Failure, Outcome},
};

/// Write the sample ontology, a café's menu in Manchester syntax
#[derive(clap::Args)]
pub struct Sample {
    /// The file, which must not exist yet, or - for standard output
    #[arg(default_value = "cafe.omn")]
    out: PathBuf,
}

impl Sample {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        if self.out.as_os_str() == "-" {
            out.write_all(SAMPLE.as_bytes())?;
            return Ok(Answer::Yes);
        }
        let name = self.out.display();
        let failed = |error| Failure::Message(format!("{name}: {error}"));
        let written = File::create_new(&self.out).map_err(failed)?.write_all(SAMPLE.as_bytes());
        written.inspect_err(|_| _ = std::fs::remove_file(&self.out)).map_err(failed)?;
        commit_to(Answer::Yes);
        writeln!(out, "Wrote {name}")?;
        Ok(Answer::Yes)
    }
}
