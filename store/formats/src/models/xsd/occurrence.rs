//! Reads and writes how often an element or an attribute may occur.

use roost_model::classes::Bounds;

use crate::models::{
    node::{ModelError, Node},
    reading,
};

/// Returns the bounds that `minOccurs` and `maxOccurs` state.
pub(super) fn occurs(node: &Node) -> Result<Bounds, ModelError> {
    let of = |name| node.get(name).unwrap_or("1");
    reading::bounds(node, of("minOccurs"), of("maxOccurs"), &["unbounded"])
}

pub(super) fn product(one: Bounds, other: Bounds) -> Bounds {
    let upper = one.upper.zip(other.upper).map(|(one, other)| one.saturating_mul(other));
    Bounds { lower: one.lower.saturating_mul(other.lower), upper }
}

/// Returns how often the children of `node` can occur. `outer` is how often the content around
/// `node` occurs.
pub(super) fn within(node: &Node, outer: Bounds) -> Result<Bounds, ModelError> {
    let own = product(outer, occurs(node)?);
    let is_choice = node.local() == "choice"
        && node.children.iter().filter(|child| child.local() != "annotation").count() > 1;
    Ok(if is_choice { Bounds { lower: 0, ..own } } else { own })
}

/// Writes `bounds` into `node`, unless its attributes already amount to them.
pub(super) fn put_bounds(node: &mut Node, bounds: Bounds, factor: Bounds) {
    if node.local() == "attribute" {
        _ = (node.take("minOccurs"), node.take("maxOccurs"));
        let usage = match bounds {
            Bounds { upper: Some(0), .. } => Some("prohibited"),
            Bounds { lower: 1.., .. } => Some("required"),
            _ => node.get("use").filter(|usage| *usage == "optional").map(|_| "optional"),
        };
        node.set_or_remove("use", usage);
    } else if !occurs(node).is_ok_and(|stated| product(factor, stated) == bounds) {
        let share = |all: u32, times: u32| {
            all.checked_div(times).filter(|share| share * times == all).unwrap_or(all)
        };
        let upper = bounds.upper.map(|upper| share(upper, factor.upper.unwrap_or(1)));
        let lower = share(bounds.lower, factor.lower).min(upper.unwrap_or(u32::MAX));
        let upper = upper.map_or("unbounded".to_owned(), |upper| upper.to_string());
        for (name, value) in [("minOccurs", lower.to_string()), ("maxOccurs", upper)] {
            node.set_or_remove(name, Some(value).filter(|it| it != "1"));
        }
    }
}
