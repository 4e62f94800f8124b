//! What the tests of the command line and of the window share.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

pub mod cluster;
pub mod environment;
pub mod imports;
pub mod released;
pub mod sandbox;
