//! Data values, the value spaces of datatypes, and SWRL's built-ins.

mod builtin;
mod pattern;
mod range;
mod value;

pub(crate) use builtin::Builtin;
pub(crate) use range::{is_in, is_known};
pub use value::Value;
pub(crate) use value::ValueSpace;
