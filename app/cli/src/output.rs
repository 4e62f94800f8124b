//! Writes messages to standard error, and JSON to the output.

use std::io::{self, Write};

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn tell(message: &str) {
    writeln!(io::stderr(), "{message}").ok();
}

pub fn warn(message: &str) {
    tell(&format!("warning: {message}"));
}

pub fn print_json(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}
