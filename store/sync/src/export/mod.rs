//! Writing an ontology as a file.

mod declarations;
mod order;
mod prefixes;

use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
};

use foldhash::HashSet;
use roost_db::{Listing, OntologyId, Stated, StatementId};
use roost_formats::{Format, Omission, Writer};
use roost_infer::{query::Cursor, reasoning};
use roost_model::{BlankNode, Constructor, Iri, Progress, Statement};
use roost_query::ResultFormat;
use roost_snapshot::{
    BATCH, Connection, Naming, Ontology, Result, error::write_failed, ontology,
    ontology::imports_closure,
};

pub(crate) use self::declarations::needed_in_rdf;
use self::order::Sorter;
use crate::{health, replacement::Replacement};

/// What an export holds, and how it is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The syntax to write.
    pub format: Format,
    /// Writes the axioms of the whole imports closure, and only the imports that are missing.
    pub merge_imports: bool,
    /// Writes the stored conclusions too, which must be up to date.
    pub inferred: bool,
}

impl ExportOptions {
    /// The asserted statements of one ontology.
    pub fn new(format: Format) -> Self {
        Self { format, merge_imports: false, inferred: false }
    }
}

/// Writes an ontology to a file, which is replaced only once the new one is whole. Tells what
/// had to be left out.
pub fn export(
    connection: &Connection,
    ontology: OntologyId,
    path: &Path,
    options: ExportOptions,
    progress: &Progress,
) -> Result<Vec<Omission>> {
    let job = Job::new(connection, ontology, options, path, progress);
    // A device or a pipe cannot be replaced.
    if path.metadata().is_ok_and(|file| !file.is_file()) {
        let out = File::create(path).map_err(|error| write_failed(path, error))?;
        return job.run(BufWriter::new(out));
    }
    health::refuse_damaged_export_to(connection, path, progress)?;
    let replacement = Replacement::of(path)?;
    let omissions = replacement.write(roost_formats::is_named_gzip(path), |out| job.run(out))?;
    replacement.commit().map(|()| omissions)
}

/// As [`Self::export`], into any writer.
pub fn export_to(
    connection: &Connection,
    ontology: OntologyId,
    out: impl Write,
    options: ExportOptions,
    progress: &Progress,
) -> Result<Vec<Omission>> {
    Job::new(connection, ontology, options, Path::new("output"), progress).run(out)
}

/// The export of the header and the first `statements` statements.
pub fn preview_export(
    connection: &Connection,
    ontology: OntologyId,
    options: ExportOptions,
    statements: usize,
) -> Result<String> {
    let (mut bytes, progress) = (Vec::new(), &Progress::default());
    Job {
        limit: statements,
        ..Job::new(connection, ontology, options, Path::new("preview"), progress)
    }
    .run(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub(crate) struct Job<'a> {
    connection: &'a Connection,
    ontology: OntologyId,
    options: ExportOptions,
    /// What errors call the output.
    name: &'a Path,
    progress: &'a Progress,
    limit: usize,
    /// A file that is saved must have the labels that later edits know its blank nodes by.
    keeps_labels: bool,
}

impl<'a> Job<'a> {
    fn new(
        connection: &'a Connection,
        ontology: OntologyId,
        options: ExportOptions,
        name: &'a Path,
        progress: &'a Progress,
    ) -> Self {
        Self {
            connection,
            ontology,
            options,
            name,
            progress,
            limit: usize::MAX,
            keeps_labels: false,
        }
    }

    pub fn saving(
        connection: &'a Connection,
        ontology: OntologyId,
        format: Format,
        name: &'a Path,
        progress: &'a Progress,
    ) -> Self {
        Self {
            keeps_labels: !format.is_rdf(),
            ..Self::new(connection, ontology, ExportOptions::new(format), name, progress)
        }
    }

    pub fn run(&self, out: impl Write) -> Result<Vec<Omission>> {
        let (database, format) = (&self.connection.database, self.options.format);
        let failed = |error| write_failed(self.name, error);
        database.snapshot(|| {
            self.progress.begin("Sorting", 1);
            let all = self.connection.ontologies()?;
            let closure = imports_closure(&all, self.ontology);
            let scope = if self.options.merge_imports { &closure } else { &closure[..1] };
            let kind_of = |iri: &Iri| {
                let id = database.iri_id(iri).ok()??;
                database.kinds(&[id], &closure).ok()?.get(&id)?.first()
            };
            let with_blanks = self.load(&database.with_blank_nodes(scope)?)?;
            let mut sorter =
                Sorter::new(if self.keeps_labels { Vec::new() } else { with_blanks.clone() });
            let [header, with_blanks] =
                [self.header(&all, scope)?, with_blanks].map(|it| sorter.sorted(it));
            let mut writer =
                Writer::new(out, format, &header, &with_blanks, &kind_of).map_err(failed)?;
            let mut write = |group: Vec<_>| {
                group.into_iter().try_for_each(|it| writer.write(it)).map_err(failed)
            };
            if format.is_rdf() {
                write(sorter.sorted(needed_in_rdf(database, &all, scope, &closure)?))?;
            }
            let (mut body, mut seen) = (database.body(scope)?, HashSet::default());
            body.truncate(self.limit);
            self.progress.begin("Writing", body.len() as u64);
            for ids in body.chunks(BATCH) {
                for statement in self.load(ids)? {
                    if scope.len() == 1 || seen.insert(statement.fingerprint()) {
                        write(sorter.push(statement))?;
                    }
                }
                self.progress.advance(ids.len() as u64)?;
            }
            if self.options.inferred {
                let naming = Naming::default();
                let inferred = self.connection.read(self.ontology, &naming, |snapshot| {
                    reasoning::unstated_conclusions(snapshot, &closure)
                })?;
                inferred.into_iter().take(self.limit).try_for_each(|it| write(sorter.push(it)))?;
            }
            write(sorter.finish())?;
            writer.finish().map_err(failed)
        })
    }

    fn load(&self, ids: &[StatementId]) -> Result<Vec<Statement>> {
        let statements = self.connection.database.statements(ids)?;
        Ok(statements.into_iter().map(|it| self.kept_apart(it)).collect())
    }

    fn header(&self, all: &[Ontology], scope: &[OntologyId]) -> Result<Vec<Statement>> {
        let database = &self.connection.database;
        let listed = |constructor, scope| -> Result<Vec<_>> {
            Ok(database.statements(&database.listing(Listing::Of(constructor), scope)?)?)
        };
        // Of two prefixes with one name, the ontology's own wins.
        let (mut prefixes, mut names) = (listed(Constructor::Prefix, scope)?, HashSet::default());
        prefixes.sort_by_key(|it| (it.ontology != self.ontology, it.ontology));
        prefixes.retain(|it| names.insert(it.statement.args[0].clone()));
        let mut imports = listed(Constructor::Import, scope)?;
        if self.options.merge_imports {
            let mut seen = HashSet::default();
            imports.retain(|it| {
                let iri = it.statement.args[0].as_iri().cloned();
                iri.is_some_and(|iri| {
                    ontology::imported_as(all, &iri).is_none() && seen.insert(iri)
                })
            });
        }
        let own = [Constructor::OntologyId, Constructor::OntologyAnnotation]
            .map(|it| listed(it, &scope[..1]));
        let [id, annotations] = own;
        let parts = [prefixes, id?, imports, annotations?];
        let mut header: Vec<_> = parts.into_iter().flatten().map(|it| it.statement).collect();
        // OBO has ids in the place of prefixed names.
        if self.options.format != Format::Obo {
            header.extend(prefixes::missing(database, scope, &header)?);
        }
        Ok(header)
    }

    /// Blank nodes of different ontologies are different, even where their labels agree.
    fn kept_apart(&self, Stated { ontology, statement }: Stated) -> Statement {
        if ontology == self.ontology {
            return statement;
        }
        let number = ontology.number();
        statement.relabelled(|node| BlankNode::new(&format!("import{number}-{}", node.label())))
    }
}

/// As [`Self::write`]. The file is replaced only if all goes well.
pub fn export_results(cursor: Cursor, format: ResultFormat, path: &Path) -> Result<u64> {
    let replacement = Replacement::unless_ontology(path)?;
    let count = replacement.write(false, |out| cursor.write(format, out))?;
    replacement.commit().map(|()| count)
}
