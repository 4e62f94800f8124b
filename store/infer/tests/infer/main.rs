//! Tests of `roost-infer` on real databases.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod query;
mod reasoning;
mod sparql_suite;
mod sql;
