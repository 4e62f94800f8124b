//! Loads the files of an import plan into a database, in one transaction.

use std::{collections::BTreeMap, path::Path};

use roost_db::{Bulk, Database, SourceFile, bulk, copy};
use roost_formats::{Document, Signature};
use roost_model::{Cancelled, Constructor, Progress};
use roost_snapshot::{
    Connection, Error, Ontology, Result,
    ontology::{imported_as, imports_closure},
    signature::declared_in,
};

use super::{
    plan::{ImportPlan, Origin, PlannedFile},
    report::{ImportReport, ImportedFile},
};

/// Returns a temporary copy of the database with `files` imported into it, for queries that span
/// both. The copy, and any change to it, is deleted when the connection is dropped.
pub fn with_files(
    connection: &Connection,
    mut files: ImportPlan,
    progress: &Progress,
) -> Result<(Connection, ImportReport)> {
    let mut database = copy::temporary(&connection.database, progress)?;
    files.reads_with_all_stored = true;
    let report = files.load(&mut database, progress)?;
    Ok((Connection { database }, report))
}

impl ImportPlan {
    /// Imports into the database at `path`, which is created if it is missing.
    pub fn run(self, path: &Path, progress: &Progress) -> Result<(Connection, ImportReport)> {
        Connection::open_or_create(path, |database| self.load(database, progress))
    }

    /// Imports into a temporary database, which is deleted when the connection is dropped.
    pub fn open(self, progress: &Progress) -> Result<(Connection, ImportReport)> {
        let mut database = Database::temporary()?;
        let report = self.load(&mut database, progress)?;
        Ok((Connection { database }, report))
    }

    fn load(mut self, database: &mut Database, progress: &Progress) -> Result<ImportReport> {
        let stored: Vec<_> = database.ontologies()?.into_iter().map(Ontology::from).collect();
        let mut warnings = Vec::new();
        let new_files = self.not_yet_stored(&stored, &mut warnings)?;
        self.refuse_duplicates(&new_files)?;
        let order = self.complete(&new_files, &stored, progress)?;
        warnings.append(&mut self.warnings);
        let stored_main =
            self.files.first().and_then(|file| file.stored_as(&stored)).map(|ontology| ontology.id);
        let files = self.store(database, &order, &stored, progress)?;
        let main = stored_main.or(files.first().map(|file| file.ontology));
        Ok(ImportReport {
            main: main.ok_or(Error::Refused("there is no file to import".to_owned()))?,
            files,
            warnings,
        })
    }

    /// Returns the requested files that the database does not have yet.
    fn not_yet_stored(
        &self,
        stored: &[Ontology],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let mut new_files = Vec::new();
        for (index, file) in self.files[..self.requested].iter().enumerate() {
            let path = file.source.display();
            match file.stored_as(stored) {
                None => new_files.push(index),
                Some(duplicate) if duplicate.source.as_ref() == Some(&file.canonical) => {
                    warnings.push(format!(
                        "{path}: this file is already in the database, and was not read again"
                    ));
                }
                Some(duplicate) => {
                    let iri = duplicate.iri.as_deref().unwrap_or_default();
                    return Err(Error::Refused(format!(
                        "{path}: the database already has an ontology <{iri}>; import this file into another database"
                    )));
                }
            }
        }
        Ok(new_files)
    }

    /// Refuses two requested files with the same ontology IRI and version IRI, because they could
    /// not be told apart afterwards.
    fn refuse_duplicates(&self, requested: &[usize]) -> Result<()> {
        let files: Vec<_> = requested.iter().map(|index| &self.files[*index]).collect();
        let identity = |document: &Document| {
            Some((document.header().iri.clone()?, document.header().version_iri.clone()))
        };
        for (index, file) in files.iter().enumerate() {
            if let Some(own) = identity(&file.document)
                && let Some(duplicate) = files[..index]
                    .iter()
                    .find(|earlier| identity(&earlier.document).as_ref() == Some(&own))
            {
                let (path, duplicate) = (file.source.display(), duplicate.source.display());
                return Err(Error::Refused(format!(
                    "{path}: {duplicate} also contains the ontology <{}>; import only one of the two files",
                    own.0
                )));
            }
        }
        Ok(())
    }

    /// Returns the entities that the imports closure of a file declares.
    fn signature(
        &self,
        index: usize,
        database: &Database,
        stored: &[Ontology],
    ) -> Result<Signature> {
        let mut signature = Signature::default();
        let mut scope = Vec::new();
        for file in self.needed([index], stored) {
            signature.extend(&self.files[file].document.header().signature);
            for (_, origin) in self.origins(file, stored) {
                if let Origin::Stored(ontology) = origin {
                    scope.extend(imports_closure(stored, ontology.id));
                }
            }
        }
        if self.reads_with_all_stored {
            scope.extend(stored.iter().map(|it| it.id));
        }
        signature.extend(&declared_in(database, &scope)?);
        for file in self.needed([index], stored).into_iter().filter(|file| *file != index) {
            signature.fall_back_on(&self.files[file].document.header().guessed);
        }
        Ok(signature)
    }

    /// Stores the files whose indexes are in `order`.
    pub(super) fn store(
        self,
        database: &mut Database,
        order: &[usize],
        stored: &[Ontology],
        progress: &Progress,
    ) -> Result<Vec<ImportedFile>> {
        if order.is_empty() {
            return Ok(Vec::new());
        }
        let signatures = order.iter().map(|index| self.signature(*index, database, stored));
        let signatures = signatures.collect::<Result<Vec<_>>>()?;
        // A catalog may map an import to a file whose ontology has a different IRI.
        let imports = order.iter().flat_map(|index| self.origins(*index, stored));
        let unknown = imports.filter(|(iri, _)| imported_as(stored, iri).is_none());
        let aliases: BTreeMap<_, _> = unknown.map(|(iri, origin)| (iri.clone(), origin)).collect();
        // The size is only a hint. A file that cannot be read is reported when it is loaded.
        let size = order
            .iter()
            .filter_map(|index| self.files[*index].document.path().metadata().ok())
            .map(|metadata| metadata.len())
            .sum();
        let name = self.files[order[0]].canonical.file_name().unwrap_or_default().display();
        let summary = match order.len() {
            1 => format!("Import {name}"),
            count => format!("Import {name} and {} more", count - 1),
        };
        let mut planned: Vec<_> = self.files.into_iter().map(Some).collect();
        bulk::load(database, &summary, size, progress, |bulk| {
            let mut files = Vec::new();
            for (file, signature) in
                order.iter().filter_map(|index| planned[*index].take()).zip(&signatures)
            {
                files.push(file.store(bulk, signature, progress)?);
            }
            for (iri, origin) in aliases {
                let loaded = |index| {
                    let position = order.iter().position(|file| *file == index)?;
                    Some(files[position].ontology)
                };
                match origin {
                    Origin::File(index) if let Some(ontology) = loaded(index) => {
                        bulk.alias(&iri, ontology)
                    }
                    Origin::Stored(ontology) => bulk.alias(&iri, ontology.id),
                    _ => {}
                }
            }
            Ok(files)
        })
    }
}

impl PlannedFile {
    fn store(
        self,
        bulk: &mut Bulk,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<ImportedFile> {
        let path = self.source;
        let format = self.document.format();
        let source = SourceFile {
            path: &self.canonical,
            format: format.id(),
            digest: self.document.digest(),
        };
        let ontology = bulk.ontology(Some(source));
        let mut file = ImportedFile { path, format, ontology, axioms: 0, other_triples: 0 };
        let mut failure = None;
        let read = self.document.read(signature, progress, |statement| {
            let is_new = bulk.add(&statement).map_err(|error| {
                failure = Some(error);
                Cancelled
            })?;
            if is_new {
                file.axioms += u64::from(statement.constructor.is_axiom());
                file.other_triples += u64::from(statement.constructor == Constructor::OtherTriple);
            }
            Ok(())
        });
        failure.map_or(Ok(()), Err)?;
        read?;
        // The path of a planned file never contains the login of a URL.
        tracing::info!(
            source = %file.path.display(),
            format = format.id(),
            axioms = file.axioms,
            "read a file to import"
        );
        Ok(file)
    }
}
