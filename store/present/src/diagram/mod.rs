//! A UML class diagram of a part of the ontology, laid out and ready to be drawn.

mod content;
mod drawing;
mod layout;
mod model;
mod reach;
mod svg;

use roost_snapshot::{Result, Snapshot};

pub use self::{
    drawing::{Drawing, Ink, Lettering, Shape},
    model::{ClassBox, Diagram, DiagramOptions, Link, LinkKind, Positions},
};

/// However large the ontology, it has a few dozen classes until it is expanded.
pub fn diagram(snapshot: &Snapshot, options: &DiagramOptions) -> Result<Diagram> {
    let mut diagram = content::of(snapshot, options)?;
    layout::arrange(&mut diagram);
    Ok(diagram)
}
