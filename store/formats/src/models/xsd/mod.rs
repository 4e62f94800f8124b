//! XML Schema. A complex type is a class, and its elements and attributes are features.
//!
//! The content model (sequences, choices, wildcards) is kept as a detail, with a slot in
//! the place of each feature.

mod read;
mod schema;
mod write;
mod write_content;

use roost_model::classes::Bounds;

pub(super) use self::{read::read, write::write};
use super::{
    node::{ModelError, Node},
    reading,
};

pub(super) const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";

const SLOT: &str = "slot";
/// The tag of the feature that stands for a class's simple content.
const VALUE: &str = "value";
const COMPOSITORS: [&str; 3] = ["sequence", "choice", "all"];

fn occurs(node: &Node) -> Result<Bounds, ModelError> {
    let of = |name| node.get(name).unwrap_or("1");
    reading::bounds(node, of("minOccurs"), of("maxOccurs"), &["unbounded"])
}

fn product(one: Bounds, other: Bounds) -> Bounds {
    let upper = one.upper.zip(other.upper).map(|(one, other)| one.saturating_mul(other));
    Bounds { lower: one.lower.saturating_mul(other.lower), upper }
}

/// Returns how often the children of `node` can occur. `outer` is how often the content around
/// `node` occurs.
fn within(node: &Node, outer: Bounds) -> Result<Bounds, ModelError> {
    let own = product(outer, occurs(node)?);
    let is_choice = node.local() == "choice"
        && node.children.iter().filter(|child| child.local() != "annotation").count() > 1;
    Ok(if is_choice { Bounds { lower: 0, ..own } } else { own })
}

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
