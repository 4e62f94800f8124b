//! Roost's command line. This crate knows nothing about the window but a function that opens it.

mod commands;
mod commitment;
mod outcome;
mod output;
mod progress;
mod reasoning;
mod review;
mod session;
mod source;
mod table;
mod target;

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
    process::ExitCode,
};

use clap::Parser;
use roost_db::Server;
use roost_snapshot::ontology::web_url;
use roost_workspace::source::passwords::without_password;

use crate::{
    commands::Arguments,
    outcome::{Answer, Failure, Outcome},
    output::tell,
};

/// Opens the window on an optional source, and returns when the window is closed. The error says why
/// the window could not open.
pub type OpenWindow = fn(source: Option<PathBuf>, is_offline: bool) -> Result<(), String>;

const NO_WINDOW: &str = "This build of Roost has no window, because it was built without the feature \
                         `window`. `roost --help` lists the commands.";

/// Runs the command that the arguments of the process name, or else opens the window, if this build
/// has one.
pub fn run(window: Option<OpenWindow>) -> ExitCode {
    let arguments = roost_workspace::logging::start().and_then(|()| {
        std::env::args_os()
            .map(|argument| without_password(argument.into()))
            .collect::<Result<Vec<_>, _>>()
    });
    let arguments = match arguments {
        Ok(arguments) => Arguments::parse_from(arguments),
        Err(error) => {
            tell(&error.to_string());
            return ExitCode::from(2);
        }
    };
    let outcome = match (arguments.command, arguments.source) {
        (None, source) => open_window(window, source, arguments.offline),
        (Some(command), None) => {
            let mut out = BufWriter::new(io::stdout());
            let outcome = command.run(&mut out);
            commitment::settle(outcome, out.flush())
        }
        (Some(_), Some(stray)) => {
            Err(Failure::Message(format!("the command goes before `{}`", stray.display())))
        }
    };
    match outcome {
        Ok(Answer::Yes) => ExitCode::SUCCESS,
        Ok(Answer::No) => ExitCode::from(1),
        Ok(Answer::Unknown) => ExitCode::from(3),
        Err(failure) if failure.is_broken_pipe() => ExitCode::SUCCESS,
        Err(failure) => {
            tell(&failure.to_string());
            ExitCode::from(2)
        }
    }
}

fn open_window(window: Option<OpenWindow>, source: Option<PathBuf>, is_offline: bool) -> Outcome {
    if let Some(missing) = source
        .as_ref()
        .filter(|path| !path.exists() && web_url(path).is_none() && !Server::is_url(path))
    {
        let missing = missing.display();
        return Err(Failure::Message(format!(
            "{missing}: no such file or command; `roost --help` lists the commands"
        )));
    }
    let open = window.ok_or_else(|| Failure::Message(NO_WINDOW.to_owned()))?;
    open(source, is_offline).map_err(Failure::Message)?;
    Ok(Answer::Yes)
}
