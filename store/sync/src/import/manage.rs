//! Adds, refreshes and redirects the imports of a stored ontology.

use std::path::{Path, PathBuf};

use roost_db::{Change, OntologyId, history::Origin};
use roost_formats::{Catalog, file_path};
use roost_model::{Constructor, Iri, Progress, vocab};
use roost_snapshot::{
    Connection, Error, Ontology, Result,
    ontology::{self, imported_as, imports_closure, web_url},
    signature::declared_in,
};
use roost_web::Directory;

use super::{
    plan::{ImportPlan, Location, PlannedFile, SearchContext, missing_import_warning},
    report::ImportChange,
};
use crate::merge::{Reloaded, merge};

/// Changes the imports of one ontology of a database.
pub struct Imports<'a> {
    connection: &'a mut Connection,
    importer: OntologyId,
    directory: &'a Directory,
    progress: &'a Progress,
    stored: Vec<Ontology>,
    context: SearchContext,
    warnings: Vec<String>,
}

/// Prepares to change what `importer` imports. Removing an import is an ordinary edit instead.
pub fn imports_of<'a>(
    connection: &'a mut Connection,
    importer: OntologyId,
    directory: &'a Directory,
    progress: &'a Progress,
) -> Result<Imports<'a>> {
    let stored = connection.ontologies()?;
    let source = ontology::with_id(&stored, importer)?.source.as_deref();
    let context = SearchContext::new(stored[0].source.as_deref(), source);
    let warnings = Vec::new();
    Ok(Imports { connection, importer, directory, progress, stored, context, warnings })
}

impl Imports<'_> {
    /// Imports the IRI that a user has typed, and loads its ontology if that can be found.
    pub fn import(mut self, iri: &str) -> Result<ImportChange> {
        let iri = Iri::parse(iri.trim().trim_matches(['<', '>']))?;
        self.find_and_load(std::slice::from_ref(&iri), &self.context.clone())?;
        let summary = format!("Import <{iri}>");
        let addition = Change::add(self.importer, Constructor::Import.of([iri.into()]));
        let revision = self.connection.database.apply(&summary, vec![addition])?;
        Ok(self.finish(
            revision.map_or_else(|| "Nothing changed".to_owned(), |revision| revision.summary),
        ))
    }

    /// Reads an import again from its source, or looks again for an import that is missing.
    pub fn refresh(mut self, iri: &Iri) -> Result<ImportChange> {
        let Some(old) = self.replaceable(iri)? else {
            self.find_and_load(std::slice::from_ref(iri), &self.context.clone())?;
            let is_found = imported_as(&self.connection.ontologies()?, iri).is_some();
            let verb = if is_found { "Loaded" } else { "Did not find" };
            return Ok(self.finish(format!("{verb} <{iri}>")));
        };
        let source = old.source.clone().ok_or_else(|| {
            Error::Refused(format!("<{iri}> was created in this database, and has no file to read"))
        })?;
        let (mut plan, index) = self.scan(&source)?;
        let summary = format!("Refresh <{iri}>");
        let reloaded = self.replace(&old, plan.files.swap_remove(index), None, &summary)?;
        let summary =
            if reloaded.changes.is_empty() { format!("<{iri}> is up to date") } else { summary };
        if !reloaded.conflicts.is_empty() {
            self.warnings.push(format!(
                "unsaved edits of {} conflict with its file; both are kept",
                old.name()
            ));
        }
        Ok(self.finish(summary))
    }

    /// Resolves `iri` to a file or a URL from now on, in the database and in the catalog beside the
    /// importer. A relative path starts from the importer's folder.
    pub fn redirect(mut self, iri: &Iri, target: &Path) -> Result<ImportChange> {
        let old = self.replaceable(iri)?;
        let target = self.absolute(target);
        let (mut plan, index) = self.scan(&target)?;
        // The history and the catalog are shared with others, so neither may hold a login.
        let target = web_url(&target)
            .map_or_else(|| target.clone(), |url| roost_web::without_login(url).into());
        let summary = format!("Redirect <{iri}> to {}", target.display());
        if let Some(old) = old {
            self.replace(&old, plan.files.swap_remove(index), None, &summary)?;
        } else {
            self.load(plan, vec![(iri.clone(), index)])?;
        }
        let cause = match &self.context.importer {
            Some(file) => {
                Catalog::redirect(file, iri, &target).err().map(|error| error.to_string())
            }
            None => Some("the importing ontology has no file".to_owned()),
        };
        self.warnings.extend(cause.map(|cause| format!("no catalog was updated: {cause}")));
        Ok(self.finish(summary))
    }

    /// Reads the importer itself again.
    pub(crate) fn reload(mut self, own: &Ontology) -> Result<Reloaded> {
        let (mut plan, index) = self.scan(own.source.as_deref().unwrap_or(Path::new("")))?;
        let summary = format!("Reload {}", own.name());
        let reloaded =
            self.replace(own, plan.files.swap_remove(index), Some(Origin::Reload), &summary)?;
        Ok(Reloaded { warnings: self.warnings, ..reloaded })
    }

    fn finish(self, summary: String) -> ImportChange {
        ImportChange { summary, warnings: self.warnings }
    }

    fn absolute(&self, target: &Path) -> PathBuf {
        if web_url(target).is_some() {
            return target.to_owned();
        }
        let path = target.to_str().and_then(file_path).unwrap_or_else(|| target.to_owned());
        let folder = self.context.importer.as_deref().and_then(Path::parent);
        let path = folder.unwrap_or(Path::new("")).join(path);
        path.canonicalize().unwrap_or(path)
    }

    /// Returns the stored ontology that `iri` resolves to. In an import cycle this may be the
    /// importer or the database's first ontology, and replacing those is refused.
    fn replaceable(&self, iri: &Iri) -> Result<Option<Ontology>> {
        match imported_as(&self.stored, iri) {
            Some(found) if [self.importer, self.stored[0].id].contains(&found.id) => {
                Err(Error::Refused(format!(
                    "<{iri}> leads back to {}, whose edits would be lost",
                    found.name()
                )))
            }
            found => Ok(found.cloned()),
        }
    }

    fn scan(&self, source: &Path) -> Result<(ImportPlan, usize)> {
        let mut plan = ImportPlan::new(self.directory);
        let index = plan.scan_uncached(source, self.context.root.as_deref(), self.progress)?;
        Ok((plan, index))
    }

    /// Loads the ontologies among `iris` that the database lacks, with their own imports.
    fn find_and_load(&mut self, iris: &[Iri], context: &SearchContext) -> Result<()> {
        let mut plan = ImportPlan::new(self.directory);
        let mut found = Vec::new();
        for iri in iris.iter().filter(|iri| imported_as(&self.stored, iri).is_none()) {
            let location = plan.locate(iri, context, self.progress)?;
            match plan.download(iri, location, context.root.as_deref(), self.progress)? {
                Location::File(index) => found.push((iri.clone(), index)),
                _ if vocab::is_built_in_ontology(iri) => {}
                location => self.warnings.push(missing_import_warning(iri, &location)),
            }
        }
        self.load(plan, found)
    }

    /// Loads the files of `plan` that were `found` for some IRIs,
    /// and makes each IRI resolve to its file.
    fn load(&mut self, mut plan: ImportPlan, found: Vec<(Iri, usize)>) -> Result<()> {
        let duplicate =
            |index: usize| plan.files[index].stored_as(&self.stored).map(|stored| stored.id);
        let duplicates: Vec<_> = found.iter().map(|(_, index)| duplicate(*index)).collect();
        let mut new: Vec<_> = found
            .iter()
            .map(|(_, index)| *index)
            .filter(|index| duplicate(*index).is_none())
            .collect();
        new.sort_unstable();
        new.dedup();
        let order = plan.complete(&new, &self.stored, self.progress)?;
        self.warnings.append(&mut plan.warnings);
        let database = &mut self.connection.database;
        let files = plan.store(database, &order, &self.stored, self.progress)?;
        for ((iri, index), duplicate) in found.iter().zip(duplicates) {
            let position = order.iter().position(|file| file == index);
            let loaded = position.map(|position| files[position].ontology);
            if let Some(ontology) = duplicate.or(loaded) {
                self.ensure_alias(iri, ontology)?;
            }
        }
        Ok(())
    }

    /// Makes `iri` an alias of `ontology`, unless it already resolves to a stored ontology.
    fn ensure_alias(&mut self, iri: &Iri, ontology: OntologyId) -> Result<()> {
        if imported_as(&self.connection.ontologies()?, iri).is_none() {
            self.connection.database.set_alias(iri, ontology)?;
        }
        Ok(())
    }

    /// Makes `file` the source of `old`, and merges its contents into the database.
    fn replace(
        &mut self,
        old: &Ontology,
        file: PlannedFile,
        origin: Option<Origin>,
        summary: &str,
    ) -> Result<Reloaded> {
        if let Some(duplicate) = file.stored_as(&self.stored).filter(|stored| stored.id != old.id) {
            return Err(Error::Refused(format!(
                "{}: the database already has this ontology, as {}; import that instead",
                file.source.display(),
                duplicate.name()
            )));
        }
        let means_old =
            |iri: &&Iri| imported_as(&self.stored, iri).is_some_and(|found| found.id == old.id);
        let names: Vec<_> = self
            .stored
            .iter()
            .flat_map(|importer| &importer.imports)
            .filter(means_old)
            .cloned()
            .collect();

        // A new import may refer back to the file by its new IRI,
        // and must not load it a second time.
        let header = file.document.header();
        let mut renamed = old.clone();
        renamed.iri = header.iri.clone();
        renamed.version_iri = header.version_iri.clone();
        renamed.source = Some(file.canonical.clone());
        self.stored.push(renamed);
        let new: Vec<_> =
            header.imports.iter().filter(|iri| !old.imports.contains(iri)).cloned().collect();
        self.find_and_load(&new, &file.context)?;

        let stored = self.connection.ontologies()?;
        let imported = header.imports.iter().filter_map(|iri| imported_as(&stored, iri));
        let mut scope: Vec<_> =
            imported.flat_map(|import| imports_closure(&stored, import.id)).collect();
        scope.retain(|id| *id != old.id);
        let database = &self.connection.database;
        let source = (file.canonical.as_path(), file.document);
        let signature = declared_in(database, &scope)?;
        let mut reloaded =
            merge(database, old.id, source, &signature, (origin, summary), self.progress)?;
        self.warnings.append(&mut reloaded.warnings);
        names.iter().try_for_each(|iri| self.ensure_alias(iri, old.id))?;
        Ok(reloaded)
    }
}
