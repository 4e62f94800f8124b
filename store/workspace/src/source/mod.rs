//! Finds and opens what a path or a URL stands for: a database, a project or ontology files.

mod home;
mod location;
mod origin;
pub mod passwords;
mod project;

pub use home::Home;
pub use location::{Source, connect, open_file};
pub use origin::{Opened, Origin, OtherDatabase};
pub use project::{Conventions, Project, ProjectOntology};
