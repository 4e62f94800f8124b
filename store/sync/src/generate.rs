//! Writes an ontology as a Rust or Java project.

use std::{
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use foldhash::HashSet;
use roost_generate::{BadRule, CodeLanguage, NOTICE};
use roost_model::Constructor;
use roost_snapshot::{Error, Result, Snapshot, error::write_failed, text::describe};

use crate::replacement::write_all_or_none;

/// The result of generating code.
#[derive(Debug, Clone)]
pub struct Generated {
    /// The number of files in the project.
    pub files: usize,
    /// The rules and axioms that the generated engine does not implement.
    pub left_out: Vec<String>,
}

/// Generates code in `folder`. Only files that Roost generated earlier are replaced. `name` is the
/// name of the crate or the package.
pub fn generate(
    snapshot: &Snapshot,
    folder: &Path,
    language: CodeLanguage,
    name: Option<&str>,
) -> Result<Generated> {
    let id = snapshot.statements_of_type(Constructor::OntologyId, &snapshot.scope[..1])?;
    let annotations =
        snapshot.statements_of_type(Constructor::OntologyAnnotation, &snapshot.scope[..1])?;
    let body = snapshot.database.statements(&snapshot.database.body(&snapshot.scope)?)?;
    let statements = Vec::from_iter(
        [id, annotations, body].into_iter().flatten().map(|stated| stated.statement),
    );
    let code = match roost_generate::generate(&statements, snapshot.prefixes()?, language, name) {
        Ok(code) => code,
        Err(BadRule { rule, cause }) => {
            return Err(Error::Refused(format!("`{}` {cause}", describe(snapshot, &rule)?)));
        }
    };
    let files = Vec::from_iter(code.files.iter().map(|(path, text)| (folder.join(path), text)));
    for (path, _) in &files {
        if path.exists() && !is_generated(path)? {
            return Err(Error::Refused(format!(
                "{}: Roost did not generate this file, and will not replace it",
                path.display()
            )));
        }
    }
    let obsolete = match language {
        CodeLanguage::Java => obsolete_java_files(&files.iter().map(|(path, _)| path).collect())?,
        _ => Vec::new(),
    };
    let left_out =
        code.left_out.iter().map(|axiom| describe(snapshot, axiom)).collect::<Result<_>>()?;
    write_all_or_none(&files, &obsolete)?;
    Ok(Generated { files: files.len(), left_out })
}

/// Returns the generated Java files that lie beside the `current` ones without being among them.
/// The file of a deleted class would no longer compile.
fn obsolete_java_files(current: &HashSet<&PathBuf>) -> Result<Vec<PathBuf>> {
    let mut obsolete = Vec::new();
    for folder in HashSet::from_iter(current.iter().filter_map(|path| path.parent())) {
        let entries = match fs::read_dir(folder) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                continue;
            }
            entries => entries.map_err(|error| write_failed(folder, error))?,
        };
        for entry in entries {
            let path = entry.map_err(|error| write_failed(folder, error))?.path();
            let is_java = path.extension().is_some_and(|extension| extension == "java");
            if is_java && !current.contains(&path) && is_generated(&path)? {
                obsolete.push(path);
            }
        }
    }
    Ok(obsolete)
}

/// Whether `path` is a file that starts with the notice of generated code.
fn is_generated(path: &Path) -> Result<bool> {
    if !path.is_file() {
        return Ok(false);
    }
    let bytes = fs::read(path).map_err(|error| write_failed(path, error))?;
    Ok(String::from_utf8_lossy(&bytes).lines().next().is_some_and(|line| line.ends_with(NOTICE)))
}
