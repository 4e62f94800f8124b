//! Escapes text for XML, and describes errors in escaped text.

use quick_xml::escape::EscapeError;

use crate::WriteError;

/// Appends escaped text for an element, or for a double-quoted attribute if `in_attribute` is set.
pub(crate) fn push_escaped(
    out: &mut String,
    text: &str,
    in_attribute: bool,
) -> Result<(), WriteError> {
    // U+FFFE and U+FFFF start with 0xEF.
    let is_special = |byte| matches!(byte, ..b' ' | b'&' | b'<' | b'>' | b'"' | 0xef);
    if !text.bytes().fold(false, |any, byte| any | is_special(byte)) {
        out.push_str(text);
        return Ok(());
    }
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\r' => out.push_str("&#13;"),
            '"' if in_attribute => out.push_str("&quot;"),
            '\n' if in_attribute => out.push_str("&#10;"),
            '\t' if in_attribute => out.push_str("&#9;"),
            '\n' | '\t' => out.push(character),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => {
                return Err(WriteError::Character {
                    character,
                    text: text.chars().take(60).collect(),
                });
            }
            _ => out.push(character),
        }
    }
    Ok(())
}

pub(crate) fn push_attribute(out: &mut String, name: &str, value: &str) -> Result<(), WriteError> {
    out.extend([" ", name, "=\""]);
    push_escaped(out, value, true)?;
    out.push('"');
    Ok(())
}

/// Returns the message for an entity or character reference that cannot be expanded.
pub(super) fn describe(error: &EscapeError) -> String {
    match error {
        EscapeError::UnrecognizedEntity(_, name) if !name.contains(char::is_whitespace) => {
            format!("the entity `&{name};` is not declared")
        }
        EscapeError::InvalidCharRef(cause) => {
            format!("this is not a valid character reference: {cause}")
        }
        _ => "a bare `&` must be written `&amp;`".to_owned(),
    }
}
