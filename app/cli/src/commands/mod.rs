//! The arguments of the command line, with one module for each command.

mod add;
mod check;
mod completions;
mod copy;
mod define;
mod delete;
mod diagram;
mod diff;
mod disjoint;
mod edit;
mod entails;
mod explain;
mod export;
mod extract;
mod generate;
mod import;
mod index;
mod log;
mod man;
mod map;
mod merge;
mod move_entity;
mod new;
mod obsolete;
mod query;
mod reason;
mod redo;
mod relink;
mod reload;
mod rename;
mod report;
mod revert;
mod sample;
mod save;
mod search;
mod sheet;
mod show;
mod stats;
mod tree;
mod undo;
mod views;

use std::{io::Write, path::PathBuf};

use clap::{Parser, Subcommand};

use crate::outcome::Outcome;

/// An ontology editor that keeps OWL 2 in relational tables.
///
/// Without a command, Roost opens its window.
#[derive(Parser)]
#[command(name = "roost", version, after_help = AFTER_HELP)]
pub struct Arguments {
    /// A database, a project, an ontology file or a URL to open in the window
    pub source: Option<PathBuf>,

    /// Download nothing, as with ROOST_OFFLINE=1
    #[arg(long, global = true)]
    pub offline: bool,

    #[command(subcommand)]
    pub command: Option<Command>,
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
        pub enum Command {
            $($(#[$option])* $name($arguments),)*
        }

        impl Command {
            pub fn run(self, out: &mut dyn Write) -> Outcome {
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
    Add(add::Add),
    Save(save::Save),
    Reload(reload::Reload),
    Relink(relink::Relink),
    Diff(diff::Diff),
    Rename(rename::Rename),
    Move(move_entity::Move),
    Merge(merge::Merge),
    Obsolete(obsolete::Obsolete),
    Delete(delete::Delete),
    Define(define::Define),
    Disjoint(disjoint::Disjoint),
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
    Revert(revert::Revert),
    Log(log::Log),
    Undo(undo::Undo),
    Redo(redo::Redo),
    Copy(copy::Copy),
    Check(check::Check),
    Sample(sample::Sample),
    Completions(completions::Completions),
    Man(man::Man),
}
