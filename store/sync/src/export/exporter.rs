//! Streams the statements of an ontology from the database into a format's writer.

use std::{cell::OnceCell, io::Write, path::Path};

use foldhash::HashSet;
use roost_db::{Listing, OntologyId, Stated, StatementId};
use roost_formats::{Format, Omission, Writer};
use roost_infer::reasoning;
use roost_model::{BlankNode, Constructor, Iri, Progress, Statement, prelude::*};
use roost_snapshot::{
    BATCH, Connection, Naming, Ontology, Result,
    error::write_failed,
    ontology::{imported_as, imports_closure},
};

use super::{declarations::needed_in_rdf, options::ExportOptions, order::Sorter, prefixes};

/// One export of one ontology.
pub(crate) struct Exporter<'a> {
    connection: &'a Connection,
    ontology: OntologyId,
    options: ExportOptions,
    /// The name of the output in error messages.
    name: &'a Path,
    progress: &'a Progress,
    /// The greatest number of statements to write after the header.
    limit: usize,
    /// Whether blank nodes keep their labels. A saved file needs the labels that later edits use.
    keeps_labels: bool,
}

impl<'a> Exporter<'a> {
    pub(super) fn new(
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

    /// Returns the export that saves an ontology to its own file.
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

    pub(super) fn limited_to(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// Writes the ontology to `out`, and returns what the format could not express.
    pub fn run(&self, out: impl Write) -> Result<Vec<Omission>> {
        let database = &self.connection.database;
        let format = self.options.format;
        let failed = |error| write_failed(self.name, error);
        database.snapshot(|| {
            self.progress.begin("Sorting", 1);
            let all = self.connection.ontologies()?;
            let closure = imports_closure(&all, self.ontology);
            let scope = if self.options.merge_imports { &closure } else { &closure[..1] };
            let look_up_kind = |iri: &Iri| -> Result<_> {
                let Some(id) = database.iri_id(iri)? else { return Ok(None) };
                Ok(database.kinds(&[id], &closure)?.get(&id).and_then(|kinds| kinds.first()))
            };
            // The writer's callback cannot return an error, so the first one is kept for later.
            let first_error = OnceCell::new();
            let kind_of = |iri: &Iri| {
                look_up_kind(iri).unwrap_or_else(|error| {
                    first_error.get_or_init(|| error);
                    None
                })
            };
            let with_blanks = self.load(&database.with_blank_nodes(scope)?)?;
            let mut sorter =
                Sorter::new(if self.keeps_labels { Vec::new() } else { with_blanks.clone() });
            let [header, with_blanks] = [self.header(&all, scope)?, with_blanks]
                .map(|statements| sorter.sorted(statements));
            let mut writer =
                Writer::new(out, format, &header, &with_blanks, &kind_of).map_err(failed)?;
            let mut write = |group: Vec<_>| {
                group.into_iter().try_for_each(|statement| writer.write(statement)).map_err(failed)
            };
            if format.is_rdf() {
                write(sorter.sorted(needed_in_rdf(database, &all, scope, &closure)?))?;
            }
            let mut body = database.body(scope)?;
            let mut seen = HashSet::default();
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
                    reasoning::unasserted_inferences(snapshot, &closure)
                })?;
                for statement in inferred.into_iter().take(self.limit) {
                    write(sorter.push(statement))?;
                }
            }
            write(sorter.finish())?;
            let omissions = writer.finish().map_err(failed);
            first_error.into_inner().map_or(omissions, Err)
        })
    }

    fn load(&self, ids: &[StatementId]) -> Result<Vec<Statement>> {
        let statements = self.connection.database.statements(ids)?;
        Ok(statements.into_iter().map(|stated| self.with_distinct_blank_nodes(stated)).collect())
    }

    fn header(&self, all: &[Ontology], scope: &[OntologyId]) -> Result<Vec<Statement>> {
        let database = &self.connection.database;
        let listed = |constructor, scope| -> Result<Vec<_>> {
            Ok(database.statements(&database.listing(Listing::Of(constructor), scope)?)?)
        };
        // If two prefixes have the same name, the one of the exported ontology wins.
        let mut prefixes = listed(Constructor::Prefix, scope)?;
        let mut names = HashSet::default();
        prefixes.sort_by_key(|prefix| (prefix.ontology != self.ontology, prefix.ontology));
        prefixes.retain(|prefix| names.insert(prefix.statement.args[0].clone()));
        let mut imports = listed(Constructor::Import, scope)?;
        if self.options.merge_imports {
            let mut seen = HashSet::default();
            imports.retain(|import| {
                let iri = import.statement.args[0].as_iri().cloned();
                iri.is_some_and(|iri| imported_as(all, &iri).is_none() && seen.insert(iri))
            });
        }
        let id = listed(Constructor::OntologyId, &scope[..1])?;
        let annotations = listed(Constructor::OntologyAnnotation, &scope[..1])?;
        let parts = [prefixes, id, imports, annotations];
        let mut header: Vec<_> = parts.into_iter().flatten().map(|it| it.statement).collect();
        // OBO uses ids instead of prefixed names.
        if self.options.format != Format::Obo {
            header.extend(prefixes::missing(database, scope, &header)?);
        }
        Ok(header)
    }

    /// Relabels the blank nodes of an imported statement, because blank nodes of different
    /// ontologies are different even if their labels are the same.
    fn with_distinct_blank_nodes(&self, Stated { ontology, statement }: Stated) -> Statement {
        if ontology == self.ontology {
            return statement;
        }
        let number = roost_db::ontology_number(ontology);
        statement.relabelled(|node| BlankNode::new(&format!("import{number}-{}", node.label())))
    }
}
