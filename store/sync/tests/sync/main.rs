//! Tests of `roost-sync` on real databases.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod comparing;
mod saving;
mod storing;
