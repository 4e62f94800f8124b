//! The command line, with one module for each command.

mod check;
mod commitment;
mod copy;
mod diagram;
mod diff;
mod edit;
mod entails;
mod explain;
mod export;
mod extract;
mod generate;
mod import;
mod index;
mod log;
mod manual;
mod map;
mod new;
mod progress;
mod query;
mod reason;
mod reasoning;
mod refactor;
mod relink;
mod reload;
mod report;
mod sample;
mod save;
mod search;
mod sheet;
mod show;
mod source;
mod stats;
mod table;
mod tree;
mod undo;
mod views;

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
    process::ExitCode,
};

use clap::{Parser, Subcommand};
use roost_store::{Directory, unstable::Server};

use crate::passwords::without_password;

/// An ontology editor that keeps OWL 2 in relational tables.
///
/// Without a command, Roost opens its window.
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP)]
struct Arguments {
    /// A database, a project, an ontology file or a URL to open in the window
    source: Option<PathBuf>,

    /// Download nothing, as with ROOST_OFFLINE=1
    #[arg(long, global = true)]
    offline: bool,

    #[command(subcommand)]
    command: Option<Command>,
}

const AFTER_HELP: &str = "\
Examples:
  roost sample
  roost import cafe.roost cafe.omn
  roost edit cafe.roost --add 'mocha SubClassOf servedIn some mug'
  roost save cafe.roost

Exit status: 0 done, 1 no (different, not entailed, inconsistent, problems found, nothing to undo),
2 an error, 3 unknown, as the reasoner is incomplete for the ontology.";

/// Each command is a `clap::Args` with a method `run`.
macro_rules! commands {
    ($($(#[$option:meta])* $name:ident($arguments:ty),)*) => {
        #[derive(Subcommand)]
        enum Command {
            $($(#[$option])* $name($arguments),)*
        }

        impl Command {
            fn run(self, out: &mut dyn Write) -> Outcome {
                match self { $(Self::$name(command) => command.run(out),)* }
            }
        }
    };
}

commands! {
    New(new::New),
    Import(import::Import),
    #[command(visible_alias = "convert")] Export(export::Export),
    Stats(stats::Stats),
    Show(show::Show),
    Tree(tree::Tree),
    Search(search::Search),
    Edit(edit::Edit),
    Save(save::Save),
    Reload(reload::Reload),
    Relink(relink::Relink),
    Diff(diff::Diff),
    Rename(refactor::Rename),
    Merge(refactor::Merge),
    Obsolete(refactor::Obsolete),
    Delete(refactor::Delete),
    Sheet(sheet::Sheet),
    Extract(extract::Extract),
    Report(report::Report),
    Reason(reason::Reason),
    Entails(entails::Entails),
    Explain(explain::Explain),
    Query(query::Query),
    Index(index::Index),
    Views(views::Views),
    Map(map::Map),
    Generate(generate::Generate),
    Diagram(diagram::Diagram),
    Revert(refactor::Revert),
    Log(log::Log),
    Undo(undo::Undo),
    Redo(undo::Redo),
    Copy(copy::Copy),
    Check(check::Check),
    Sample(sample::Sample),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// How a command that did not fail has answered.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    Yes,
    No,
    /// No reasoner at hand is complete for the question.
    Unknown,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Store(#[from] roost_store::Error),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}")]
    Message(String),
}

impl Failure {
    /// Whether the reader of the output has gone, as `head` does.
    fn is_broken_pipe(&self) -> bool {
        match self {
            Self::Output(error) => error.kind() == io::ErrorKind::BrokenPipe,
            Self::Store(error) => error.is_broken_pipe(),
            Self::Message(_) => false,
        }
    }
}

type Outcome = Result<Answer, Failure>;

pub fn run() -> ExitCode {
    let arguments = match std::env::args_os()
        .map(|it| without_password(it.into()))
        .collect::<Result<Vec<_>, _>>()
    {
        Ok(all) => Arguments::parse_from(all),
        Err(error) => {
            tell(&error.to_string());
            return ExitCode::from(2);
        }
    };
    let outcome = match (arguments.command, arguments.source) {
        (None, source) => open_window(source, arguments.offline),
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

fn open_window(source: Option<PathBuf>, is_offline: bool) -> Outcome {
    if let Some(missing) = source
        .as_ref()
        .filter(|path| !path.exists() && Directory::url(path).is_none() && !Server::is_url(path))
    {
        let missing = missing.display();
        return Err(Failure::Message(format!(
            "{missing}: no such file or command; `roost --help` lists the commands"
        )));
    }
    crate::window::run(source, is_offline).map_err(Failure::Message)?;
    Ok(Answer::Yes)
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
fn tell(message: &str) {
    writeln!(io::stderr(), "{message}").ok();
}

fn warn(message: &str) {
    tell(&format!("warning: {message}"));
}

fn print_json(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}
