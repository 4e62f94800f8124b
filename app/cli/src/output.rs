//! Writes messages to standard error, and JSON to the output.

use std::io::{self, Write};

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn tell(message: &str) {
    writeln!(io::stderr(), "{message}").ok();
}

pub fn warn(message: &str) {
    tell(&format!("warning: {message}"));
}

pub fn warn_of_all(warnings: &[String]) {
    warnings.iter().for_each(|warning| warn(warning));
}

/// Prints the result of an operation. The keys are sorted, so that their order does not depend on the code.
pub fn print_json(out: &mut dyn Write, result: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, &serde_json::to_value(result)?)?;
    writeln!(out)
}
