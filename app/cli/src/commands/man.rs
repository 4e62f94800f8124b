use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use clap::{Command, CommandFactory};
use roost_sync::replacement::write_all_or_none;

use super::Arguments;
use crate::outcome::{Answer, Outcome};

/// Write a manual page for each command
#[derive(clap::Args)]
pub struct Man {
    /// The folder, which is created if need be
    dir: PathBuf,
}

impl Man {
    pub(super) fn run(self, _: &mut dyn Write) -> Outcome {
        let mut roost = Arguments::command().disable_help_subcommand(true);
        roost.build();
        let pages = roost.get_subcommands().chain([&roost]).map(|command| page(command, &self.dir));
        write_all_or_none(&pages.collect::<io::Result<Vec<_>>>()?, &[])?;
        Ok(Answer::Yes)
    }
}

/// Returns the path and the text of a command's page.
fn page(command: &Command, folder: &Path) -> io::Result<(PathBuf, Vec<u8>)> {
    // The generator would reflow the examples.
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let page = clap_mangen::Man::new(command.clone().after_help(None::<&str>))
        .source(concat!("Roost ", env!("CARGO_PKG_VERSION")));
    let mut text = Vec::new();
    page.render(&mut text)?;
    if let Some((_, lines)) = examples.split_once('\n') {
        let escaped = lines.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq");
        writeln!(text, ".SH EXAMPLES\n.nf\n{escaped}\n.fi")?;
    }
    Ok((folder.join(page.get_filename()), text))
}
