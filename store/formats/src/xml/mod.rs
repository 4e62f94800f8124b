//! The XML code that the XML-based formats share, including the parts of XML that quick-xml leaves
//! to its caller.

mod element;
mod escape;
mod events;
mod expansion;
mod prolog;
mod spans;

pub(crate) use element::{Element, read_elements};
pub(crate) use escape::{push_attribute, push_escaped};
pub(crate) use events::{Handler, Stop, Tag, read};
pub(crate) use expansion::check_expansion;
pub(crate) use prolog::{Prolog, root_is_rdf_node};
pub(crate) use spans::{attribute_spans, attribute_value, start_tag, tag_name};

/// Returns whether `c` can start an XML name without a prefix (an NCName).
pub(crate) fn starts_name(c: char) -> bool {
    matches!(c,
        'A'..='Z' | '_' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}'
        | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}'
        | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

pub(crate) fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}
