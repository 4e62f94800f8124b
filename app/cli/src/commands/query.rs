use std::{
    io,
    io::{IsTerminal, Write},
    path::PathBuf,
};

use roost_infer::{
    query::{Cursor, Form, LANGUAGES, Language},
    reasoning::{Relation, Relatives},
};
use roost_model::Term;
use roost_query::{ResultFormat, n_triples};
use roost_snapshot::Error;
use roost_workspace::{
    messages,
    operations::query::{Ask, Mode, Reply, Rows},
};

use crate::{
    outcome::{Answer, Failure, Outcome},
    output::{warn, warn_of_all},
    progress::{hide_bar, with_bar},
    reasoning::Choice,
    review::print_review,
    source::Source,
    table::print_table,
};

/// Ask a question in SPARQL or another language, or run an update
///
/// The ontology's prefixes are declared. Each ontology is a named graph, and the default graph has
/// them all. Exits with 1 if the answer is no, and with 3 if the reasoner may have missed answers.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Query {
    #[command(flatten)]
    source: Source,

    /// The file with the query. Without this or -e, it is read from standard input
    file: Option<PathBuf>,

    /// The query itself
    #[arg(
        short = 'e',
        long = "text",
        value_name = "TEXT",
        conflicts_with = "file",
        allow_hyphen_values = true
    )]
    text: Option<String>,

    #[arg(long, value_enum, default_value = "sparql")]
    lang: Lang,

    /// Add the inferences, and reason first if they are out of date
    #[arg(long)]
    inferred: bool,

    /// As a table, CONSTRUCT and DESCRIBE print N-Triples, and a DL query only IRIs
    #[arg(long, value_enum, default_value = "table")]
    format: Output,

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// Print the SQL and its plan, and run nothing
    #[arg(long)]
    explain: bool,

    /// Print what an update would change, and change nothing
    #[arg(long)]
    dry_run: bool,

    /// A further ontology for this query only: a file or a URL
    #[arg(long = "with", value_name = "FILE")]
    further: Vec<PathBuf>,

    /// Make this ontology alone the default graph
    #[arg(long, value_name = "IRI")]
    default_graph: Option<String>,

    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    wanted: Wanted,
}

const EXAMPLES: &str = "\
Examples:
  roost query pizza.owl -e 'SELECT ?class ?label { ?class a owl:Class ; rdfs:label ?label } LIMIT 5'
  roost query go.roost terms.rq --inferred --format csv
  roost query birds.roost -e 'DELETE WHERE { ?class rdfs:comment ?text }' --dry-run
  roost query pizza.owl --lang dl -e 'Pizza and hasTopping some FishTopping'";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Lang {
    Sparql,
    Rdql,
    Rqml,
    /// A class expression in Manchester syntax
    Dl,
    /// OWL sentences with variables
    #[value(alias = "owlql")]
    OwlQl,
    /// SQL may change your own tables, but not those of Roost
    Sql,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Output {
    Table,
    Csv,
    Tsv,
    Json,
    Xml,
}

#[derive(clap::Args)]
#[command(
    next_help_heading = "DL queries, which find subclasses and equivalents unless told otherwise"
)]
#[group(skip)]
struct Wanted {
    /// Find the subclasses alone
    #[arg(long, group = "relation")]
    subclasses: bool,

    /// Find the superclasses
    #[arg(long, group = "relation")]
    superclasses: bool,

    /// Find the equivalent classes alone
    #[arg(long, group = "relation")]
    equivalents: bool,

    /// Find the instances
    #[arg(long, group = "relation")]
    instances: bool,

    /// Find only the direct ones
    #[arg(long)]
    direct: bool,
}

impl Wanted {
    fn relatives(&self) -> Relatives {
        let flags = [
            (self.subclasses, Relation::Subclasses),
            (self.superclasses, Relation::Superclasses),
            (self.equivalents, Relation::Equivalents),
            (self.instances, Relation::Instances),
        ];
        Relatives {
            relation: flags.into_iter().find(|it| it.0).map(|it| it.1).unwrap_or_default(),
            is_direct: self.direct,
        }
    }
}

impl Query {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let ask = self.request()?;
        let refuse = |cause: &str| Err(Failure::Message(cause.to_owned()));
        if ask.relatives != Relatives::default() && ask.language != Language::Dl {
            return refuse("the flags for relatives of a class go with --lang dl");
        }
        if self.source.ontology.is_some() && !self.further.is_empty() {
            return refuse("--ontology would leave out what --with adds");
        }
        let mut session = self.source.open()?;
        // The query that an SQL script ends with may fail after the script has been committed.
        let fallback = if ask.language == Language::Sql { Answer::No } else { Answer::Yes };
        let shown = with_bar(|progress| {
            session.in_context(&mut io::sink(), progress, fallback, |context| {
                ask.run(context, |reply| {
                    hide_bar();
                    self.print(out, reply)
                })
            })
        });
        match shown.map_err(Failure::from).flatten() {
            Err(Failure::Store(error @ Error::Inconsistent)) => {
                warn(&format!("{error}; `roost explain` tells why"));
                Ok(Answer::No)
            }
            other => other,
        }
    }

    fn request(&self) -> Result<Ask, Failure> {
        let file = self.file.as_ref().filter(|file| file.as_os_str() != "-");
        let (text, name) = match (&self.text, file) {
            (Some(text), _) => (text.clone(), "-e".to_owned()),
            (_, Some(file)) => {
                (roost_formats::read_text(file).map_err(Error::from)?, file.display().to_string())
            }
            _ if self.file.is_none() && io::stdin().is_terminal() => {
                return Err(Failure::Message(
                    "give the query with -e, or the file that has it".to_owned(),
                ));
            }
            _ => {
                let text = io::read_to_string(io::stdin())
                    .map_err(|error| Failure::Message(format!("standard input: {error}")))?;
                (text.trim_start_matches('\u{feff}').to_owned(), "standard input".to_owned())
            }
        };
        Ok(Ask {
            language: LANGUAGES[self.lang as usize],
            text,
            name,
            base: file.cloned(),
            inferred: self.inferred,
            reasoner: self.choice.settings(),
            relatives: self.wanted.relatives(),
            with_files: self.further.clone(),
            default_graph: self.default_graph.clone(),
            mode: match (self.explain, self.dry_run) {
                (true, _) => Mode::Explain,
                (_, true) => Mode::DryRun,
                _ => Mode::Run,
            },
        })
    }

    fn print(&self, out: &mut dyn Write, reply: Reply) -> Outcome {
        match reply {
            Reply::Rows(rows) => return self.print_rows(out, rows),
            Reply::Plan(plan) => write!(out, "{plan}"),
            Reply::Preview(changes, total) => {
                print_review(out, &changes.0)?;
                writeln!(out, "Not done, as this is a dry run: {total}")
            }
            Reply::Updated(Some(total)) => writeln!(out, "Done: {total}"),
            Reply::Updated(None) => writeln!(out, "Nothing changed."),
            Reply::ScriptDone => writeln!(out, "Done."),
        }?;
        Ok(Answer::Yes)
    }

    fn print_rows(
        &self,
        out: &mut dyn Write,
        Rows { cursor, abbreviate, caveats }: Rows,
    ) -> Outcome {
        let answer = match (cursor.form(), cursor.gap()) {
            (Form::Boolean(true), _) => Answer::Yes,
            (_, Some(_)) => Answer::Unknown,
            (form, None) => (form != Form::Boolean(false)).into(),
        };
        match if self.json { Output::Json } else { self.format } {
            Output::Table => self.print_plainly(out, cursor, abbreviate)?,
            Output::Csv => _ = cursor.write(ResultFormat::Csv, &mut *out)?,
            Output::Tsv => _ = cursor.write(ResultFormat::Tsv, &mut *out)?,
            Output::Json => _ = cursor.write(ResultFormat::Json, &mut *out)?,
            Output::Xml => _ = cursor.write(ResultFormat::Xml, &mut *out)?,
        }
        out.flush()?;
        warn_of_all(&caveats);
        Ok(answer)
    }

    fn print_plainly(
        &self,
        out: &mut dyn Write,
        mut cursor: Cursor,
        abbreviate: &dyn Fn(&str) -> String,
    ) -> Result<(), Failure> {
        match cursor.form() {
            Form::Boolean(false) if cursor.gap().is_some() => Ok(writeln!(out, "unknown")?),
            Form::Boolean(answer) => Ok(writeln!(out, "{answer}")?),
            Form::Triples => cursor.try_for_each(|record| {
                let terms = Vec::from_iter(record?.values().iter().flatten().map(n_triples));
                Ok(writeln!(out, "{} .", terms.join(" "))?)
            }),
            _ if matches!(self.lang, Lang::Dl) => cursor
                .try_for_each(|record| Ok(writeln!(out, "{}", record?.get::<String>("iri")?)?)),
            _ => {
                let cell = |term: &Option<Term>| match term {
                    Some(Term::Iri(iri)) => abbreviate(iri),
                    other => other.as_ref().map(messages::value).unwrap_or_default(),
                };
                let header = cursor.columns().to_vec();
                print_table(
                    out,
                    &header,
                    cursor.map(|record| Ok(record?.values().iter().map(cell).collect())),
                )
            }
        }
    }
}
