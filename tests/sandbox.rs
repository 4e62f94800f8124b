//! The sandbox in which these tests run `roost`.

use roost_test_support::sandbox::{self, Program};
pub use roost_test_support::{
    environment::*,
    sandbox::{Run, axioms},
};

pub struct Roost;

impl Program for Roost {
    const PATH: &str = env!("CARGO_BIN_EXE_roost");
}

pub type Sandbox = sandbox::Sandbox<Roost>;
