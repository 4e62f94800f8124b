//! Finds where new children go in the root element of an XML file.

use std::ops::Range;

use super::Splices;
use crate::xml::tag_name;

/// Returns where the root's end tag starts, or `None` if the root is an empty-element tag.
pub(crate) fn root_end_tag(splices: &Splices, root: Range<usize>) -> Option<usize> {
    let text = splices.text();
    let mut end = text.len();
    for comment in splices.comments_in(root.end..end).iter().rev() {
        if !text[comment.end..end].trim().is_empty() {
            break;
        }
        end = comment.start;
    }
    text[root.end..end].rfind("</").map(|offset| root.end + offset)
}

/// Turns an empty-element tag into a start tag, and adds its end tag after any inserted children.
pub(crate) fn open_up(splices: &mut Splices, tag: Range<usize>) {
    let text = splices.text();
    splices.replace(text[..tag.end - "/>".len()].trim_end().len()..tag.end, ">");
    splices.insert(tag.end, format!("\n</{}>", &text[tag_name(text, tag.start)]));
}
