use std::{
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
};

use roost_db::OntologyId;
use roost_infer::{
    query,
    query::{Cursor, Form, LANGUAGES, Language, Prepared},
    reasoning::{Relation, Relatives},
    sql,
};
use roost_model::Term;
use roost_present::completion;
use roost_query::{ResultFormat, n_triples};
use roost_snapshot::{Connection, Error, Naming, text};
use roost_sync::{import, import::ImportPlan};
use roost_workspace::messages;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Failure, Outcome},
    output::warn,
    progress::with_bar,
    reasoning::{Choice, warn_of},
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

    /// Add the conclusions, and reason first if they are out of date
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
    /// It may change your own tables, but not those of Roost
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
    fn language(&self) -> Language {
        LANGUAGES[self.lang as usize]
    }

    /// With what errors call it.
    fn read(&self) -> Result<(query::Query, String), Failure> {
        let given = |text: &str| {
            query::with_base_path(query::Query::new(self.language(), text), Path::new("."))
        };
        Ok(match (&self.text, self.file.as_deref().filter(|it| *it != "-")) {
            (Some(text), _) => (given(text), "-e".to_owned()),
            (_, Some(file)) => {
                (query::Query::read(self.language(), file)?, file.display().to_string())
            }
            _ if self.file.is_none() && io::stdin().is_terminal() => {
                return Err(Failure::Message(
                    "give the query with -e, or the file that has it".to_owned(),
                ));
            }
            _ => {
                let text = io::read_to_string(io::stdin())
                    .map_err(|it| Failure::Message(format!("standard input: {it}")))?;
                (given(text.trim_start_matches('\u{feff}')), "standard input".to_owned())
            }
        })
    }

    fn with_files(
        &self,
        connection: Connection,
        files: &[PathBuf],
    ) -> roost_snapshot::Result<Connection> {
        if files.is_empty() {
            return Ok(connection);
        }
        let (copy, report) = with_bar(|it| {
            import::with_files(
                &connection,
                ImportPlan::scan_with(files, &self.source.directory(), it)?,
                it,
            )
        })?;
        report.warnings.iter().for_each(|it| warn(it));
        Ok(copy)
    }

    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let ((mut query, name), relatives) = (self.read()?, self.wanted.relatives());
        if query.text().trim().is_empty() {
            return Err(Failure::Message(format!("{name}: the query is empty")));
        }
        if relatives != Relatives::default() && self.language() != Language::Dl {
            return Err(Failure::Message(
                "the flags for relatives of a class go with --lang dl".to_owned(),
            ));
        }
        let (connection, scope) = self.source.open_scope()?;
        if scope.is_some() && !self.further.is_empty() {
            return Err(Failure::Message("--ontology would leave out what --with adds".to_owned()));
        }
        let mut connection = self.with_files(connection, &self.further)?;
        let script = query.text().to_owned();
        let placed = |error| match error {
            Error::Syntax(own) => {
                Failure::Message(format!("{name}:{}", messages::pointed_out(&own, &script)))
            }
            other => other.into(),
        };
        if self.is_script(&connection, &query) {
            match self.run_script(&mut connection, &script, placed)? {
                Some(last) => query = query::Query::new(Language::Sql, last),
                None => return Ok(writeln!(out, "Done.").map(|()| Answer::Yes)?),
            }
        }
        query = query::with_relatives(query, relatives)
            .reasoning(self.choice.options())
            .directory(self.source.directory());
        query = if self.inferred { query.inferred() } else { query };
        query = scope.into_iter().fold(query, query::Query::within);
        if let Some(graph) = &self.default_graph {
            query = query.default_graph(connection.ontology(Some(graph))?);
        }
        let prepared = query::prepare(&connection, &query).map_err(placed)?;
        let mut files = Vec::new();
        for (graph, file) in query::missing_graphs(&connection, &prepared)? {
            file.map_or_else(
                || warn(&format!("there is no ontology <{graph}> here, so it counts as empty")),
                |it| files.push(it),
            );
        }
        let mut connection = self.with_files(connection, &files)?;
        match self.answer(out, &mut connection, scope, &prepared) {
            Err(Failure::Store(error @ Error::Inconsistent)) => {
                warn(&format!("{error}; `roost explain` tells why"));
                Ok(Answer::No)
            }
            other => other,
        }
    }

    /// Whether it is SQL that is more than one query.
    fn is_script(&self, connection: &Connection, query: &query::Query) -> bool {
        self.language() == Language::Sql
            && !self.explain
            && !self.dry_run
            && connection.why_read_only().is_none()
            && query::prepare(connection, query).is_err()
    }

    /// Returns the query that it ends with.
    fn run_script<'s>(
        &self,
        connection: &mut Connection,
        script: &'s str,
        placed: impl Fn(Error) -> Failure,
    ) -> Result<Option<&'s str>, Failure> {
        let last = with_bar(|it| sql::run_sql(connection, script, it)).map_err(placed)?;
        if last.is_none() && (!self.further.is_empty() || self.source.as_database().is_err()) {
            return Err(Failure::Message(
                "tables are kept only in a database, and without --with: import the file first"
                    .to_owned(),
            ));
        }
        if self.further.is_empty() && self.source.as_database().is_ok() {
            // The query that a script ends with may still fail.
            commit_to(if last.is_some() { Answer::No } else { Answer::Yes });
        }
        Ok(last)
    }

    fn answer(
        &self,
        out: &mut dyn Write,
        connection: &mut Connection,
        scope: Option<OntologyId>,
        prepared: &Prepared,
    ) -> Outcome {
        if self.explain {
            write!(
                out,
                "{}",
                messages::explained(&with_bar(|it| query::explain_query(
                    connection, prepared, it
                ))?)
            )?;
            return Ok(Answer::Yes);
        }
        if prepared.is_update() {
            return self.update(out, connection, prepared);
        }
        let abbreviate =
            connection.read_scope(scope, &Naming::default(), completion::abbreviator)?;
        let cursor = with_bar(|it| query::run(connection, prepared, it))?;
        let (form, gap) = (cursor.form(), cursor.gap().cloned());
        match if self.json { Output::Json } else { self.format } {
            Output::Table => self.print(out, cursor, abbreviate)?,
            other => _ = cursor.write(ResultFormat::ALL[other as usize - 1], &mut *out)?,
        }
        out.flush()?;
        let Some(gap) = gap else {
            return Ok(if form == Form::Boolean(false) { Answer::No } else { Answer::Yes });
        };
        connection.read_scope(scope, &Naming::default(), |snapshot| warn_of(snapshot, &gap))?;
        Ok(if form == Form::Boolean(true) { Answer::Yes } else { Answer::Unknown })
    }

    fn print(
        &self,
        out: &mut dyn Write,
        mut cursor: Cursor,
        abbreviate: impl Fn(&str) -> String,
    ) -> Result<(), Failure> {
        match cursor.form() {
            Form::Boolean(false) if cursor.gap().is_some() => Ok(writeln!(out, "unknown")?),
            Form::Boolean(answer) => Ok(writeln!(out, "{answer}")?),
            Form::Triples => cursor.try_for_each(|record| {
                let terms = Vec::from_iter(record?.values().iter().flatten().map(n_triples));
                Ok(writeln!(out, "{} .", terms.join(" "))?)
            }),
            _ if self.language() == Language::Dl => cursor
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
                    cursor.map(|it| Ok(it?.values().iter().map(cell).collect())),
                )
            }
        }
    }

    fn update(
        &self,
        out: &mut dyn Write,
        connection: &mut Connection,
        update: &Prepared,
    ) -> Outcome {
        if self.dry_run {
            let edit = with_bar(|it| query::plan_update(connection, update, it))?;
            print_review(
                out,
                &connection.read_scope(None, &Naming::default(), |snapshot| {
                    text::review(snapshot, &edit.changes, usize::MAX)
                })?,
            )?;
            writeln!(out, "Not done, as this is a dry run: {}", messages::changes(&edit.changes))?;
        } else if !self.further.is_empty() || self.source.as_database().is_err() {
            return Err(Failure::Message("an update needs a database, without --with: import the file first, or pass --dry-run".to_owned()));
        } else if let Some(revision) = with_bar(|it| query::execute(connection, update, it))? {
            commit_to(Answer::Yes);
            writeln!(out, "Done: {}", messages::changes(&connection.changes(&revision)?))?;
        } else {
            writeln!(out, "Nothing changed.")?;
        }
        Ok(Answer::Yes)
    }
}
