//! Roost: an ontology editor that keeps OWL 2 in relational tables.

use std::process::ExitCode;

// Imports allocate on one thread and free on another, which the system allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[cfg(feature = "window")]
const WINDOW: Option<roost_cli::OpenWindow> = Some(roost_window::run);
#[cfg(not(feature = "window"))]
const WINDOW: Option<roost_cli::OpenWindow> = None;

fn main() -> ExitCode {
    roost_cli::run(WINDOW)
}
