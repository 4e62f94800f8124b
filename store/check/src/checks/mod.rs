//! The quality checks. Each is an `Inspector`, and is listed in `CHECKS` in `registry.rs`.

mod cycles;
mod duplicates;
mod entities;
mod literals;
mod obsolete;
mod registry;
mod whitespace;

pub use registry::Check;
