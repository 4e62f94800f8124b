//! A UML class diagram of a part of the ontology, laid out and ready to be drawn.

mod content;
mod drawing;
mod layout;
mod model;
mod selection;
mod svg;

use roost_snapshot::{Result, Snapshot};

pub use self::{
    drawing::{ColourRole, Drawing, Shape, TextRole},
    model::{ClassBox, Diagram, DiagramOptions, Link, LinkKind, Positions},
};

/// Builds and lays out a diagram. However large the ontology is,
/// the diagram starts with at most a few dozen classes.
pub fn diagram(snapshot: &Snapshot, options: &DiagramOptions) -> Result<Diagram> {
    let mut diagram = content::build(snapshot, options)?;
    layout::arrange(&mut diagram);
    Ok(diagram)
}
