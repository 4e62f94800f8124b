//! The object-relational mapping: statements to rows and back.

mod batch;
mod delete;
mod find;
mod insert;
mod load;
mod rows;
mod value;

pub(crate) use batch::{BATCH, by_table, missing};
pub(crate) use delete::{delete, unreferenced};
pub(crate) use find::Finder;
pub(crate) use insert::{Inserter, Preloaded, ShortHash, StoredRows};
pub(crate) use load::{Loader, Record};
pub(crate) use rows::RowBuffer;
pub(crate) use value::moment;
