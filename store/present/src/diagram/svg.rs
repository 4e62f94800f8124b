//! Writes a drawing as an SVG document.

use std::path::Path;

use emath::Pos2;
use quick_xml::escape::escape;
use roost_snapshot::{Result, error::write_failed};
use roost_sync::replacement::Replacement;

use super::drawing::{ColourRole, Drawing, Shape, TextRole};

fn colour(colour_role: ColourRole) -> &'static str {
    match colour_role {
        ColourRole::Background => "#ffffff",
        ColourRole::Class => "#fbefd3",
        ColourRole::Enumeration => "#f7e1e5",
        ColourRole::Line => "#565b63",
        ColourRole::Inferred => "#b07400",
    }
}

impl Drawing {
    /// Returns the text of the SVG document.
    pub fn to_svg(&self) -> String {
        let extent = self.extent();
        let (x, y, width, height) = (
            extent.left().floor(),
            extent.top().floor(),
            extent.width().ceil(),
            extent.height().ceil(),
        );
        let mut out = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}" font-family="Inter, Helvetica, Arial, sans-serif">
<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{}"/>
"#,
            colour(ColourRole::Background)
        );
        out.extend(self.shapes.iter().map(element));
        out + "</svg>\n"
    }

    /// Writes the SVG document to `path`.
    /// An existing file is replaced only once the new one is complete.
    pub fn write_svg(&self, path: &Path) -> Result<()> {
        let replacement = Replacement::unless_ontology(path)?;
        replacement.write(false, |out| {
            out.write_all(self.to_svg().as_bytes()).map_err(|error| write_failed(path, error))
        })?;
        replacement.commit()
    }
}

fn element(shape: &Shape) -> String {
    let listed = |all: &[Pos2]| {
        Vec::from_iter(all.iter().map(|point| format!("{:.1},{:.1}", point.x, point.y))).join(" ")
    };
    match shape {
        Shape::Line { points, colour_role } => {
            let dashes = if *colour_role == ColourRole::Inferred {
                r#" stroke-dasharray="5 4""#
            } else {
                ""
            };
            format!(
                "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\"{dashes}/>\n",
                listed(points),
                colour(*colour_role)
            )
        }
        Shape::Area { points, fill, outline } => {
            format!(
                "<polygon points=\"{}\" fill=\"{}\" stroke=\"{}\"/>\n",
                listed(points),
                colour(*fill),
                colour(*outline)
            )
        }
        Shape::Text { text, at, is_centred, text_role } => {
            let anchor = if *is_centred { r#" text-anchor="middle""# } else { "" };
            let weight = if *text_role == TextRole::Name { r#" font-weight="600""# } else { "" };
            let size = text_role.size();
            let text = escape(text);
            let baseline = at.y + 0.35 * size;
            format!(
                "<text x=\"{:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\"{anchor}{weight}>{text}</text>\n",
                at.x
            )
        }
    }
}
