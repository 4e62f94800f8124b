//! Detects a file's character encoding.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{CHUNK, bytes::Bytes, position_after};
use crate::error::Fault;

/// Returns the encoding, and a warning if it is a guess.
///
/// A byte order mark decides. Without one, a file that is valid UTF-8 is read as UTF-8 whatever it
/// declares, because editors change the encoding without updating the declaration.
pub(super) fn detect(
    open: impl Fn() -> io::Result<Bytes>,
) -> Result<(&'static Encoding, Option<String>), Fault> {
    let mut head = Vec::new();
    open()?.take(1024).read_to_end(&mut head)?;
    match head.as_slice() {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, _, 0, ..] => return Ok((UTF_16LE, None)),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, _, ..] => return Ok((UTF_16BE, None)),
        _ => {}
    }
    let Some(invalid) = first_invalid_byte(open()?)? else { return Ok((UTF_8, None)) };
    if let Some(declared) = declared(&head).filter(|encoding| encoding.output_encoding() != UTF_8) {
        return Ok((declared, None));
    }
    let position = position_after(open()?.take(invalid.offset))?;
    if invalid.follows_non_ascii && !head.contains(&0) {
        let cause = match invalid.is_truncated {
            true => "the file is cut off in the middle of a character",
            false => "this byte is not UTF-8, though the text before it is",
        };
        return Err(Fault::Syntax(position, cause.to_owned()));
    }
    let warning = format!(
        "line {} is not UTF-8 and no other encoding is declared, so the file is read as Latin-1 \
         (Windows-1252)",
        position.line
    );
    Ok((WINDOWS_1252, Some(warning)))
}

/// The first byte of a file that is not valid UTF-8.
struct InvalidByte {
    offset: u64,
    follows_non_ascii: bool,
    /// Whether the byte starts a character that is cut off by the end of the file.
    is_truncated: bool,
}

fn first_invalid_byte(mut file: Bytes) -> Result<Option<InvalidByte>, Fault> {
    let mut invalid = InvalidByte { offset: 0, follows_non_ascii: false, is_truncated: false };
    let mut bytes = Vec::with_capacity(CHUNK + 4);
    loop {
        let is_last = (&mut file).take(CHUNK as u64).read_to_end(&mut bytes)? == 0;
        let valid = Encoding::utf8_valid_up_to(&bytes);
        invalid.offset += valid as u64;
        invalid.follows_non_ascii |= !bytes[..valid].is_ascii();
        bytes.drain(..valid);
        // Up to three bytes may be a character that the next chunk completes.
        if is_last || bytes.len() > 3 {
            invalid.is_truncated =
                str::from_utf8(&bytes).is_err_and(|error| error.error_len().is_none());
            return Ok((!bytes.is_empty()).then_some(invalid));
        }
    }
}

/// Returns the encoding that the XML declaration names.
fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
}
