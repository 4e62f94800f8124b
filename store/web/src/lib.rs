//! Downloads and caches ontologies, and asks SPARQL endpoints. No other crate speaks HTTP.

mod directory;
mod download;

pub use directory::{
    Directory, ask_endpoint, cached, download_document, file_name, may_download, open_document,
    readable, with_limits,
};
pub use download::without_login;
