//! Writing an ontology as a project in Rust or Java.

use std::{
    fs,
    path::{Path, PathBuf},
};

use foldhash::HashSet;
use roost_generate::{BadRule, CodeLanguage, NOTICE};
use roost_snapshot::{Error, Result, Snapshot, text::describe};

use crate::replacement::write_all_or_none;

/// What generating has done.
#[derive(Debug, Clone)]
pub struct Generated {
    pub files: usize,
    /// The rules and axioms that the generated engine does not follow.
    pub left_out: Vec<String>,
}

/// Replaces what was generated into `folder` before, and nothing else. `name` is that of the
/// crate or the package.
pub fn generate(
    snapshot: &Snapshot,
    folder: &Path,
    language: CodeLanguage,
    name: Option<&str>,
) -> Result<Generated> {
    let id = snapshot.listed(roost_model::Constructor::OntologyId, &snapshot.scope[..1])?;
    let notes =
        snapshot.listed(roost_model::Constructor::OntologyAnnotation, &snapshot.scope[..1])?;
    let body = snapshot.database.statements(&snapshot.database.body(&snapshot.scope)?)?;
    let statements = Vec::from_iter([id, notes, body].into_iter().flatten().map(|it| it.statement));
    let code = match roost_generate::generate(&statements, snapshot.prefixes()?, language, name) {
        Ok(code) => code,
        Err(BadRule { rule, cause }) => {
            return Err(Error::Refused(format!("`{}` {cause}", describe(snapshot, &rule)?)));
        }
    };
    let files = Vec::from_iter(code.files.iter().map(|(path, text)| (folder.join(path), text)));
    if let Some((path, _)) = files.iter().find(|it| it.0.exists() && !is_generated(&it.0)) {
        return Err(Error::Refused(format!(
            "{}: Roost did not generate this file, and will not replace it",
            path.display()
        )));
    }
    // The file of a class that has gone would not compile.
    let current = HashSet::from_iter(files.iter().map(|(path, _)| path));
    let is_obsolete = |path: &PathBuf| {
        language == CodeLanguage::Java
            && path.extension().is_some_and(|extension| extension == "java")
            && !current.contains(path)
            && is_generated(path)
    };
    let folders = HashSet::from_iter(files.iter().filter_map(|(path, _)| path.parent()));
    let entries = folders.into_iter().flat_map(fs::read_dir).flatten().flatten();
    let obsolete = Vec::from_iter(entries.map(|entry| entry.path()).filter(is_obsolete));
    let left_out = code.left_out.iter().map(|it| describe(snapshot, it)).collect::<Result<_>>()?;
    write_all_or_none(&files, &obsolete)?;
    Ok(Generated { files: files.len(), left_out })
}

fn is_generated(path: &Path) -> bool {
    fs::read_to_string(path)
        .is_ok_and(|text| text.lines().next().is_some_and(|it| it.ends_with(NOTICE)))
}
