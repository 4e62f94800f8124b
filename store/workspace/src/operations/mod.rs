//! Every operation, with its result. The JSON of the results is promised to scripts.

pub mod browse;
pub mod changes;
pub mod compare;
pub mod database;
pub mod edit;
pub mod explain;
pub mod export;
pub mod files;
pub mod history;
pub mod quality;
pub mod query;
pub mod reason;
pub mod sql;
pub mod tree;
