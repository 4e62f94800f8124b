//! Carries out a plan, in one transaction.

use std::collections::BTreeMap;

use roost_db::{Bulk, Database, Source};
use roost_formats::{Document, Signature};
use roost_model::{Cancelled, Constructor, Iri, Progress};
use roost_snapshot::{
    Error, Ontology, Result, ontology, ontology::imports_closure, signature::declared_in,
};

use super::{
    plan::{ImportPlan, Lead, Origin, PlannedFile},
    report::{ImportReport, ImportedFile},
};

impl ImportPlan {
    pub(crate) fn load(
        mut self,
        database: &mut Database,
        progress: &Progress,
    ) -> Result<ImportReport> {
        let stored: Vec<_> = database.ontologies()?.into_iter().map(Ontology::from).collect();
        let mut warnings = Vec::new();
        let fresh = self.not_yet_stored(&stored, &mut warnings)?;
        self.refuse_twins(&fresh)?;
        let order = self.complete(&fresh, &stored, progress)?;
        warnings.append(&mut self.warnings);
        let stored_main =
            self.files.first().and_then(|file| file.stored_as(&stored)).map(|it| it.id);
        let files = self.store(database, &order, &stored, progress)?;
        let main = stored_main.or(files.first().map(|file| file.ontology));
        Ok(ImportReport {
            main: main.ok_or(Error::Refused("there is no file to import".to_owned()))?,
            files,
            warnings,
        })
    }

    fn not_yet_stored(
        &self,
        stored: &[Ontology],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let mut fresh = Vec::new();
        for (index, file) in self.files[..self.asked].iter().enumerate() {
            let path = file.source.display();
            match file.stored_as(stored) {
                None => fresh.push(index),
                Some(twin) if twin.source.as_ref() == Some(&file.canonical) => {
                    warnings.push(format!(
                        "{path}: this file is in the database already, and was not read again"
                    ));
                }
                Some(twin) => {
                    let iri = twin.iri.as_deref().unwrap_or_default();
                    return Err(Error::Refused(format!(
                        "{path}: the database has an ontology <{iri}> already; import this file into another one"
                    )));
                }
            }
        }
        Ok(fresh)
    }

    /// Two files that were asked for and name one ontology could not be told apart afterwards.
    fn refuse_twins(&self, asked: &[usize]) -> Result<()> {
        let files: Vec<_> = asked.iter().map(|it| &self.files[*it]).collect();
        let identity =
            |it: &Document| Some((it.header().iri.clone()?, it.header().version_iri.clone()));
        for (index, file) in files.iter().enumerate() {
            if let Some(own) = identity(&file.document)
                && let Some(twin) =
                    files[..index].iter().find(|it| identity(&it.document).as_ref() == Some(&own))
            {
                let (path, twin) = (file.source.display(), twin.source.display());
                return Err(Error::Refused(format!(
                    "{path}: {twin} is the ontology <{}> too; import one of them",
                    own.0
                )));
            }
        }
        Ok(())
    }

    /// What the imports closure of a file declares.
    fn signature(
        &self,
        index: usize,
        database: &Database,
        stored: &[Ontology],
    ) -> Result<Signature> {
        let (mut signature, mut scope) = (Signature::default(), Vec::new());
        for file in self.needed([index], stored) {
            signature.extend(&self.files[file].document.header().signature);
            for (_, origin) in self.origins(file, stored) {
                if let Origin::Stored(ontology) = origin {
                    scope.extend(imports_closure(stored, ontology.id));
                }
            }
        }
        if self.sees_all {
            scope.extend(stored.iter().map(|it| it.id));
        }
        signature.extend(&declared_in(database, &scope)?);
        for file in self.needed([index], stored).into_iter().filter(|it| *it != index) {
            signature.fall_back_on(&self.files[file].document.header().guessed);
        }
        Ok(signature)
    }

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
        // A catalog may lead an import to a file that calls itself otherwise.
        let imports = order.iter().flat_map(|index| self.origins(*index, stored));
        let unknown = imports.filter(|(iri, _)| ontology::imported_as(stored, iri).is_none());
        let aliases: BTreeMap<_, _> = unknown.map(|(iri, origin)| (iri.clone(), origin)).collect();
        let size = order
            .iter()
            .filter_map(|it| self.files[*it].document.path().metadata().ok())
            .map(|it| it.len())
            .sum();
        let name = self.files[order[0]].canonical.file_name().unwrap_or_default().display();
        let summary = match order.len() {
            1 => format!("Import {name}"),
            count => format!("Import {name} and {} more", count - 1),
        };
        let mut planned: Vec<_> = self.files.into_iter().map(Some).collect();
        database.load(&summary, size, progress, |bulk| {
            let mut files = Vec::new();
            for (file, signature) in
                order.iter().filter_map(|it| planned[*it].take()).zip(&signatures)
            {
                files.push(file.store(bulk, signature, progress)?);
            }
            for (iri, origin) in aliases {
                let loaded =
                    |index| order.iter().position(|it| *it == index).map(|it| files[it].ontology);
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

/// The warning for an import that was not found.
pub(super) fn left_out(iri: &Iri, lead: &Lead) -> String {
    let cause = match lead {
        Lead::Failed(cause) => cause,
        _ => "it is not in the database, in a catalog-v001.xml or beside the file",
    };
    format!("the import <{iri}> was left out: {cause}")
}

impl PlannedFile {
    fn store(
        self,
        bulk: &mut Bulk,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<ImportedFile> {
        let (path, format) = (self.source, self.document.format());
        let source =
            Source { path: &self.canonical, format: format.id(), digest: self.document.digest() };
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
        Ok(read.map(|()| file)?)
    }
}
