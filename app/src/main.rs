//! Roost: an ontology editor that keeps OWL 2 in relational tables.

use std::process::ExitCode;

// Imports allocate on one thread and free on another, which the system allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    roost::cli::run()
}
