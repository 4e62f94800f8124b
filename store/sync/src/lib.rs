//! Keeps a database and its files in step: import, export, saving, reloading and comparing.

pub mod compare;
mod difference;
pub mod export;
pub mod generate;
mod health;
pub mod horned;
pub mod import;
pub mod merge;
pub mod reload;
pub mod replacement;
pub mod save;
pub mod source_file;
