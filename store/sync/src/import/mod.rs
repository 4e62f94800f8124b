//! Importing: first a plan of which files are needed, then one transaction that loads them.

mod load;
mod locate;
mod manage;
mod neighbours;
mod plan;
mod report;

pub use self::{
    manage::{Imports, imports_of},
    plan::{ImportPlan, with_files},
    report::{Import, ImportChange, ImportReport, ImportedFile, Resolution},
};
