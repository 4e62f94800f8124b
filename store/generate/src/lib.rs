//! Generates a Rust or Java project from an ontology: typed objects in memory, with a rule engine.
//!
//! Statements become a `Design` of types and a program of rules, which both languages share. Each
//! language adds its runtime from `runtime/`, which is the same for every ontology. No text of the
//! ontology becomes code: it appears only in comments and in escaped strings.

mod comments;
mod constraints;
mod design;
mod java;
mod n_triples;
mod names;
mod program;
mod rust;

use roost_model::{Prefixes, Statement};

pub use self::{comments::NOTICE, program::BadRule};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CodeLanguage {
    Rust,
    Java,
}

#[derive(Debug)]
pub struct Code {
    /// The path of each file within the project, and its text.
    pub files: Vec<(String, String)>,
    /// Rules that the engine cannot run, and axioms that would make two names one individual.
    pub left_out: Vec<Statement>,
}

/// Generates a project. `name` is the name of the crate or the package, and defaults to the last
/// segment of the ontology's IRI.
pub fn generate(
    statements: &[Statement],
    prefixes: &Prefixes,
    language: CodeLanguage,
    name: Option<&str>,
) -> Result<Code, BadRule> {
    let program = program::Program::of(statements)?;
    let design = design::Design::new(statements, prefixes, name, &program);
    let files = match language {
        CodeLanguage::Rust => rust::files(&design, &program.text),
        CodeLanguage::Java => java::files(&design, &program.text),
    };
    Ok(Code { files, left_out: program.left_out })
}

#[cfg(test)]
mod tests;
