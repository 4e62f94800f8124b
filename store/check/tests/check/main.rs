//! Tests of `roost-check` on real databases.

mod checks;
mod profiles;
