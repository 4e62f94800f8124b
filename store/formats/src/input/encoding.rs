//! Tells a file's encoding.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{CHUNK, bytes::Bytes, position_after};
use crate::error::Fault;

/// A byte order mark decides. Otherwise bytes that are valid UTF-8 are UTF-8, whatever the file
/// declares, because editors change the encoding and leave the declaration.
///
/// Also returns a warning if the encoding is a guess.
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
    let Some(flaw) = first_flaw(open()?)? else { return Ok((UTF_8, None)) };
    if let Some(declared) = declared(&head).filter(|it| it.output_encoding() != UTF_8) {
        return Ok((declared, None));
    }
    let position = position_after(open()?.take(flaw.offset))?;
    if flaw.after_other_scripts && !head.contains(&0) {
        let cause = match flaw.is_unfinished {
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

/// The first byte that is not UTF-8.
struct Flaw {
    offset: u64,
    after_other_scripts: bool,
    /// It starts a character that the file ends in.
    is_unfinished: bool,
}

fn first_flaw(mut file: Bytes) -> Result<Option<Flaw>, Fault> {
    let mut flaw = Flaw { offset: 0, after_other_scripts: false, is_unfinished: false };
    let mut bytes = Vec::with_capacity(CHUNK + 4);
    loop {
        let is_last = (&mut file).take(CHUNK as u64).read_to_end(&mut bytes)? == 0;
        let valid = Encoding::utf8_valid_up_to(&bytes);
        flaw.offset += valid as u64;
        flaw.after_other_scripts |= !bytes[..valid].is_ascii();
        bytes.drain(..valid);
        // Up to three bytes may be a character that the next chunk completes.
        if is_last || bytes.len() > 3 {
            flaw.is_unfinished = str::from_utf8(&bytes).is_err_and(|it| it.error_len().is_none());
            return Ok((!bytes.is_empty()).then_some(flaw));
        }
    }
}

/// The encoding named in an XML declaration.
fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
}
