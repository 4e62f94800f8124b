//! The sandbox in which these tests prepare databases, and check what the window has done.

use roost_test_support::sandbox::{self, Program};

pub struct CommandLine;

impl Program for CommandLine {
    const PATH: &str = env!("CARGO_BIN_EXE_roost-for-window-tests");
}

pub type Sandbox = sandbox::Sandbox<CommandLine>;
