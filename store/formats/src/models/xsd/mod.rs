//! XML Schema. A complex type is a class, and its elements and attributes are features.
//!
//! The content model (sequences, choices, wildcards) is kept as a detail, with a slot in
//! the place of each feature.

mod occurrence;
mod read;
mod schema;
mod write;
mod write_content;

pub(super) use self::{read::read, write::write};
use super::node::Node;

pub(super) const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";

const SLOT: &str = "slot";
/// The tag of the feature that stands for a class's simple content.
const VALUE: &str = "value";
const COMPOSITORS: [&str; 3] = ["sequence", "choice", "all"];

/// Returns whether `node` can contain features.
fn is_content(node: &Node) -> bool {
    COMPOSITORS.contains(&node.local()) || is_derivation(node) || node.local().ends_with("Content")
}

fn is_derivation(node: &Node) -> bool {
    matches!(node.local(), "extension" | "restriction")
}

/// Returns the `extension` or `restriction` element of a complex type.
fn derivation(class: &mut Node) -> Option<&mut Node> {
    let content = class.children.iter_mut().find(|child| child.local().ends_with("Content"))?;
    content.children.iter_mut().find(|it| is_derivation(it))
}

fn documentation(node: &Node) -> Option<String> {
    let text = node.child("annotation")?.child("documentation")?.all_text();
    Some(text.trim().to_owned()).filter(|it| !it.is_empty())
}
