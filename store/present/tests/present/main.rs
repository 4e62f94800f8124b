//! Tests of `roost-present` on real databases.

mod browsing;
mod diagrams;
mod frames;
