//! Tests of `roost-sync` on real databases.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod comparing;
mod corpus_saving;
mod downloads;
mod error_kinds;
mod random_undo;
mod saving;
mod storing;
mod w3c;
