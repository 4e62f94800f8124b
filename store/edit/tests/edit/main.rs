//! Tests of `roost-edit` on real databases.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod editing;
mod refactoring;
mod rows;
mod sheets;
