//! Downloads and caches ontologies, and queries SPARQL endpoints. No other crate speaks HTTP.

mod directory;
mod download;
mod proxy;
mod url;

pub use directory::{
    Directory, ask_endpoint, cached, download_document, may_download, open_document, readable,
    with_limits,
};
pub use url::{file_name, without_login};
