//! Helpers that the tests of several crates share.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

pub mod cluster;
pub mod corpus;
pub mod documents;
pub mod environment;
pub mod imports;
pub mod owl_suite;
pub mod released;
pub mod sandbox;
