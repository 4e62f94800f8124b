//! What a front end shows, as plain data: pages, trees, search results, completions and diagrams.

pub mod completion;
pub mod diagram;
pub mod frame;
pub mod links;
pub mod members;
pub mod page;
pub mod search;
pub mod section;
pub mod stats;
pub mod tree;
