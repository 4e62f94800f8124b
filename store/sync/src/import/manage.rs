//! Adding, refreshing and redirecting the imports of a stored ontology.

use std::path::{Path, PathBuf};

use roost_db::{Change, OntologyId};
use roost_formats::{Catalog, file_path};
use roost_model::{Constructor, Iri, Progress, vocab};
use roost_snapshot::{
    Connection, Error, Ontology, Result, ontology,
    ontology::{imports_closure, web_url},
    signature::declared_in,
};
use roost_web::Directory;

use super::{
    load::left_out,
    locate::Vicinity,
    plan::{ImportPlan, Lead, PlannedFile},
    report::ImportChange,
};
use crate::merge::{RELOAD_SUMMARY, Reloaded, merge};

/// The imports of one ontology of a database.
pub struct Imports<'a> {
    connection: &'a mut Connection,
    importer: OntologyId,
    directory: &'a Directory,
    progress: &'a Progress,
    stored: Vec<Ontology>,
    vicinity: Vicinity,
    warnings: Vec<String>,
}

/// For changing what `importer` imports. To remove an import is an edit like any other.
pub fn imports_of<'a>(
    connection: &'a mut Connection,
    importer: OntologyId,
    directory: &'a Directory,
    progress: &'a Progress,
) -> Result<Imports<'a>> {
    let stored = connection.ontologies()?;
    let source = ontology::with_id(&stored, importer)?.source.as_deref();
    let vicinity = Vicinity::new(stored[0].source.as_deref(), source);
    let warnings = Vec::new();
    Ok(Imports { connection, importer, directory, progress, stored, vicinity, warnings })
}

impl Imports<'_> {
    /// Imports the IRI that a user has typed, and loads its ontology if that can be found.
    pub fn import(mut self, iri: &str) -> Result<ImportChange> {
        let iri = Iri::parse(iri.trim().trim_matches(['<', '>']))?;
        self.find_and_load(std::slice::from_ref(&iri), &self.vicinity.clone())?;
        let summary = format!("Import <{iri}>");
        let addition = Change::add(self.importer, Constructor::Import.of([iri.into()]));
        let revision = self.connection.database.apply(&summary, vec![addition])?;
        Ok(self.finish(revision.map_or_else(|| "Nothing changed".to_owned(), |it| it.summary)))
    }

    /// Reads an import again from where it came, or looks again for one that is missing.
    pub fn refresh(mut self, iri: &Iri) -> Result<ImportChange> {
        let Some(old) = self.replaceable(iri)? else {
            self.find_and_load(std::slice::from_ref(iri), &self.vicinity.clone())?;
            let is_found = ontology::imported_as(&self.connection.ontologies()?, iri).is_some();
            let verb = if is_found { "Loaded" } else { "Did not find" };
            return Ok(self.finish(format!("{verb} <{iri}>")));
        };
        let source = old.source.clone().ok_or_else(|| {
            Error::Refused(format!("<{iri}> was made in this database, and has no file to read"))
        })?;
        let (mut plan, index) = self.scan(&source)?;
        let summary = format!("Refresh <{iri}>");
        let reloaded = self.replace(&old, plan.files.swap_remove(index), &summary)?;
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

    /// Has `iri` stand for a file or a URL, here and in the catalog beside the importer. A
    /// relative path starts from the importer's folder.
    pub fn redirect(mut self, iri: &Iri, target: &Path) -> Result<ImportChange> {
        let (old, target) = (self.replaceable(iri)?, self.absolute(target));
        let (mut plan, index) = self.scan(&target)?;
        let summary = format!("Redirect <{iri}> to {}", target.display());
        if let Some(old) = old {
            self.replace(&old, plan.files.swap_remove(index), &summary)?;
        } else {
            self.load(plan, vec![(iri.clone(), index)])?;
        }
        let cause = match &self.vicinity.importer {
            Some(file) => Catalog::redirect(file, iri, &target).err().map(|it| it.to_string()),
            None => Some("the importing ontology has no file".to_owned()),
        };
        self.warnings.extend(cause.map(|cause| format!("no catalog was updated: {cause}")));
        Ok(self.finish(summary))
    }

    /// Reads the importer itself again.
    pub(crate) fn reload(mut self, own: &Ontology) -> Result<Reloaded> {
        let (mut plan, index) = self.scan(own.source.as_deref().unwrap_or(Path::new("")))?;
        let summary = format!("{}{}", RELOAD_SUMMARY, own.name());
        let reloaded = self.replace(own, plan.files.swap_remove(index), &summary)?;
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
        let folder = self.vicinity.importer.as_deref().and_then(Path::parent);
        let path = folder.unwrap_or(Path::new("")).join(path);
        path.canonicalize().unwrap_or(path)
    }

    /// The ontology that `iri` stands for. In a cycle it may be the one that is being worked on.
    fn replaceable(&self, iri: &Iri) -> Result<Option<Ontology>> {
        match ontology::imported_as(&self.stored, iri) {
            Some(it) if [self.importer, self.stored[0].id].contains(&it.id) => Err(Error::Refused(
                format!("<{iri}> leads back to {}, whose edits would be lost", it.name()),
            )),
            found => Ok(found.cloned()),
        }
    }

    fn scan(&self, source: &Path) -> Result<(ImportPlan, usize)> {
        let mut plan = ImportPlan::new(self.directory);
        let index = plan.fresh(source, self.vicinity.root.as_deref(), self.progress)?;
        Ok((plan, index))
    }

    /// Loads those of `iris` that the database lacks, with their own imports.
    fn find_and_load(&mut self, iris: &[Iri], near: &Vicinity) -> Result<()> {
        let (mut plan, mut found) = (ImportPlan::new(self.directory), Vec::new());
        for iri in iris.iter().filter(|it| ontology::imported_as(&self.stored, it).is_none()) {
            let lead = plan.locate(iri, near, self.progress)?;
            match plan.follow(iri, lead, near.root.as_deref(), self.progress)? {
                Lead::File(index) => found.push((iri.clone(), index)),
                _ if vocab::is_built_in_ontology(iri) => {}
                lead => self.warnings.push(left_out(iri, &lead)),
            }
        }
        self.load(plan, found)
    }

    /// Loads the files of `plan` that stand for some IRIs, and sees to it that those mean them.
    fn load(&mut self, mut plan: ImportPlan, found: Vec<(Iri, usize)>) -> Result<()> {
        let twin = |index: usize| plan.files[index].stored_as(&self.stored).map(|it| it.id);
        let twins: Vec<_> = found.iter().map(|(_, index)| twin(*index)).collect();
        let mut new: Vec<_> =
            found.iter().map(|it| it.1).filter(|it| twin(*it).is_none()).collect();
        new.sort_unstable();
        new.dedup();
        let order = plan.complete(&new, &self.stored, self.progress)?;
        self.warnings.append(&mut plan.warnings);
        let database = &mut self.connection.database;
        let files = plan.store(database, &order, &self.stored, self.progress)?;
        for ((iri, index), twin) in found.iter().zip(twins) {
            let loaded = order.iter().position(|it| it == index).map(|it| files[it].ontology);
            if let Some(ontology) = twin.or(loaded) {
                self.keep_meaning(iri, ontology)?;
            }
        }
        Ok(())
    }

    fn keep_meaning(&mut self, iri: &Iri, ontology: OntologyId) -> Result<()> {
        if ontology::imported_as(&self.connection.ontologies()?, iri).is_none() {
            self.connection.database.set_alias(iri, ontology)?;
        }
        Ok(())
    }

    /// Puts `file` in the place of that of `old`.
    fn replace(&mut self, old: &Ontology, file: PlannedFile, summary: &str) -> Result<Reloaded> {
        if let Some(twin) = file.stored_as(&self.stored).filter(|it| it.id != old.id) {
            return Err(Error::Refused(format!(
                "{}: the database has this ontology already, as {}; import that instead",
                file.source.display(),
                twin.name()
            )));
        }
        let means_old =
            |iri: &&Iri| ontology::imported_as(&self.stored, iri).is_some_and(|it| it.id == old.id);
        let names: Vec<_> =
            self.stored.iter().flat_map(|it| &it.imports).filter(means_old).cloned().collect();

        // A new import that leads back to the file by its new name must not load it a second time.
        let (header, mut renamed) = (file.document.header(), old.clone());
        (renamed.iri, renamed.version_iri) = (header.iri.clone(), header.version_iri.clone());
        renamed.source = Some(file.canonical.clone());
        self.stored.push(renamed);
        let new: Vec<_> =
            header.imports.iter().filter(|it| !old.imports.contains(it)).cloned().collect();
        self.find_and_load(&new, &file.vicinity)?;

        let stored = self.connection.ontologies()?;
        let imported = header.imports.iter().filter_map(|iri| ontology::imported_as(&stored, iri));
        let mut scope: Vec<_> = imported.flat_map(|it| imports_closure(&stored, it.id)).collect();
        scope.retain(|id| *id != old.id);
        let (database, source) =
            (&self.connection.database, (file.canonical.as_path(), file.document));
        let signature = declared_in(database, &scope)?;
        let mut reloaded = merge(database, old.id, source, &signature, summary, self.progress)?;
        self.warnings.append(&mut reloaded.warnings);
        names.iter().try_for_each(|iri| self.keep_meaning(iri, old.id))?;
        Ok(reloaded)
    }
}
