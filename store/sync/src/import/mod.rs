//! Imports files in two steps: a plan finds the files that are needed,
//! and one transaction loads them.

mod load;
mod locate;
mod manage;
mod neighbours;
mod plan;
mod report;

pub use self::{
    load::with_files,
    manage::{Imports, imports_of},
    plan::ImportPlan,
    report::{Import, ImportChange, ImportReport, ImportedFile, Resolution},
};
