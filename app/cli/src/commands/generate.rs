use std::{io::Write, path::PathBuf};

use roost_generate::CodeLanguage;
use roost_workspace::{messages, operations};

use crate::{
    outcome::{Answer, Outcome},
    source::Source,
};

/// Write the ontology as a Rust or Java project: typed objects in memory, with a rule engine
///
/// The project needs nothing but its compiler. Files that Roost did not generate are left alone.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  roost generate family.ofn family --lang rust && cd family && cargo run"
)]
pub struct Generate {
    #[command(flatten)]
    source: Source,
    /// The folder to write into
    dir: PathBuf,
    #[arg(long, value_enum)]
    lang: Language,
    /// The name of the crate or the package [default: from the ontology's IRI]
    #[arg(long)]
    name: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    Rust,
    Java,
}

impl Generate {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let language = match self.lang {
            Language::Rust => CodeLanguage::Rust,
            Language::Java => CodeLanguage::Java,
        };
        let generate = operations::export::Generate { folder: self.dir, language, name: self.name };
        let files = self.source.open()?.run(&generate)?;
        writeln!(out, "Wrote {} to {}", messages::count(files, "file"), generate.folder.display())?;
        Ok(Answer::Yes)
    }
}
