//! A drawing as an SVG document.

use std::path::Path;

use emath::Pos2;
use quick_xml::escape::escape;
use roost_snapshot::{Result, error::write_failed};
use roost_sync::replacement::Replacement;

use super::drawing::{Drawing, Ink, Lettering, Shape};

fn colour(ink: Ink) -> &'static str {
    match ink {
        Ink::Paper => "#ffffff",
        Ink::Class => "#fbefd3",
        Ink::Enumeration => "#f7e1e5",
        Ink::Line => "#565b63",
        Ink::Inferred => "#b07400",
    }
}

impl Drawing {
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
            colour(Ink::Paper)
        );
        out.extend(self.shapes.iter().map(element));
        out + "</svg>\n"
    }

    /// Replaces the file at `path` only once the new one is whole.
    pub fn write_svg(&self, path: &Path) -> Result<()> {
        let replacement = Replacement::unless_ontology(path)?;
        replacement.write(false, |out| {
            out.write_all(self.to_svg().as_bytes()).map_err(|it| write_failed(path, it))
        })?;
        replacement.commit()
    }
}

fn element(shape: &Shape) -> String {
    let listed = |all: &[Pos2]| {
        Vec::from_iter(all.iter().map(|it| format!("{:.1},{:.1}", it.x, it.y))).join(" ")
    };
    match shape {
        Shape::Line { points, ink } => {
            let dashes = if *ink == Ink::Inferred { r#" stroke-dasharray="5 4""# } else { "" };
            format!(
                "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\"{dashes}/>\n",
                listed(points),
                colour(*ink)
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
        Shape::Text { text, at, is_centred, lettering } => {
            let anchor = if *is_centred { r#" text-anchor="middle""# } else { "" };
            let weight = if *lettering == Lettering::Name { r#" font-weight="600""# } else { "" };
            let (size, text) = (lettering.size(), escape(text));
            let baseline = at.y + 0.35 * size;
            format!(
                "<text x=\"{:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\"{anchor}{weight}>{text}</text>\n",
                at.x
            )
        }
    }
}
