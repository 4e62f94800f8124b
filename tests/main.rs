//! Tests of the `roost` program and of the library, in one binary because linking is slow. The
//! window's tests are in `app/window/tests`.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod cli;
mod corpus;
mod directory;
mod entailment;
#[cfg(target_os = "linux")]
mod failed_writes;
#[cfg(target_os = "linux")]
mod file_identity;
mod generated;
mod judged;
mod logging;
mod manual;
mod model_edits;
mod models;
mod moving;
mod promises;
mod querying;
mod read_only;
mod reasoning;
mod sandbox;
mod server;
mod sql;
mod together;
mod transcript;
mod undoing;
mod upgrade;
