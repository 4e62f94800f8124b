//! Reads an XML file as tags and text. Entities are expanded, and errors get a line and a column.

use std::{
    borrow::Cow,
    io::{self, BufReader, Read},
    ops::Range,
};

use quick_xml::{
    errors::SyntaxError,
    escape::{EscapeError, unescape_with},
    events::{BytesStart, Event},
};
use roost_model::{Cancelled, Progress};

use super::{Prolog, escape::describe};
use crate::{
    error::Fault,
    input::{Input, position_after},
};

pub(crate) struct Tag<'a> {
    /// The name, including its prefix.
    pub name: &'a str,
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
    /// The byte offset of the tag in the text.
    pub offset: u64,
    pub end: u64,
}

/// Why a handler stops the reading.
pub(crate) enum Stop {
    /// The XML is invalid. Without an offset, the error is in the current tag or text.
    Invalid {
        offset: Option<u64>,
        cause: String,
    },
    Failed(Fault),
}

pub(crate) trait Handler {
    fn start(&mut self, tag: &Tag) -> Result<(), Stop>;
    /// Receives text. The text of one element may arrive in several pieces.
    fn text(&mut self, text: &str) -> Result<(), Stop>;
    /// Receives an end tag. `offset` is the position just after the element.
    fn end(&mut self, offset: u64) -> Result<(), Stop>;
}

impl Stop {
    pub fn here(cause: impl Into<String>) -> Self {
        Self::Invalid { offset: None, cause: cause.into() }
    }
}

impl From<Cancelled> for Stop {
    fn from(_: Cancelled) -> Self {
        Self::Failed(Fault::Cancelled)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Failed(error.into())
    }
}

impl From<EscapeError> for Stop {
    fn from(error: EscapeError) -> Self {
        Self::here(describe(&error))
    }
}

pub(crate) fn read(
    input: &Input,
    progress: &Progress,
    handler: &mut impl Handler,
) -> Result<(), Fault> {
    let prolog = Prolog::read(&input.head)?;
    let mut bytes = input.text(progress)?;
    io::copy(&mut (&mut bytes).take(prolog.length as u64), &mut io::sink())?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::with_capacity(1 << 16, bytes));
    reader.config_mut().expand_empty_elements = true;
    let position_of = |offset| position_after(input.text(&Progress::default())?.take(offset));
    let mut buffer = Vec::new();
    let mut depth = 0;
    loop {
        buffer.clear();
        let mut offset = prolog.length as u64 + reader.buffer_position();
        let event = reader.read_event_into(&mut buffer);
        let end = prolog.length as u64 + reader.buffer_position();
        let handled = match event {
            Ok(Event::Start(_)) if depth == 0 && offset > prolog.length as u64 => {
                Err(Stop::here("a second root element starts here"))
            }
            Ok(Event::Start(start)) => {
                depth += 1;
                tag(&start, offset..end, &prolog).and_then(|tag| handler.start(&tag))
            }
            Ok(Event::End(_)) => {
                depth -= 1;
                handler.end(end)
            }
            Ok(Event::Text(raw)) if depth > 0 => {
                let raw = utf_8(&raw);
                offset += (raw.len() - raw.trim_ascii_start().len()) as u64;
                let text = unescape_with(raw, |name| prolog.entity(name));
                text.map_err(Stop::from).and_then(|text| handler.text(&text))
            }
            Ok(Event::CData(text)) => handler.text(utf_8(&text)),
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(Stop::here(format!("the file ends before `</{}>`", prolog.root))),
            Ok(_) => Ok(()),
            Err(quick_xml::Error::Io(_)) if progress.is_cancelled() => Err(Cancelled.into()),
            Err(quick_xml::Error::Io(error)) => Err(io::Error::other(error).into()),
            Err(quick_xml::Error::Syntax(error)) if error != SyntaxError::InvalidBangMarkup => {
                // After a missing quote, the parser reads to the end even of a complete file.
                let last_tag = format!("</{}>", prolog.root);
                let is_whole = memchr::memmem::find(&buffer, last_tag.as_bytes()).is_some();
                let fault = if is_whole { Fault::Syntax } else { Fault::Truncated };
                return Err(fault(position_of(offset)?, error.to_string()));
            }
            Err(error) => Err(Stop::here(error.to_string())),
        };
        match handled {
            Ok(()) => {}
            Err(Stop::Failed(fault)) => return Err(fault),
            Err(Stop::Invalid { offset: earlier, cause }) => {
                return Err(Fault::Syntax(position_of(earlier.unwrap_or(offset))?, cause));
            }
        }
    }
}

/// Converts bytes to text. This cannot fail: the input is UTF-8, and the parser splits it only at
/// ASCII characters.
fn utf_8(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}

fn tag<'a>(start: &'a BytesStart, span: Range<u64>, prolog: &Prolog) -> Result<Tag<'a>, Stop> {
    let name = utf_8(start.name().into_inner());
    let mut attributes = Vec::new();
    for attribute in start.attributes() {
        let malformed = |_| Stop::here(format!("`<{name}>` has a malformed or repeated attribute"));
        let attribute = attribute.map_err(malformed)?;
        let expand = |raw| unescape_with(raw, |name| prolog.entity(name));
        // XML reads a line end or a tab inside a value as a space.
        let value = match attribute.value {
            Cow::Borrowed(raw) if memchr::memchr2(b'\n', b'\t', raw).is_none() => {
                expand(utf_8(raw))?
            }
            raw => {
                let spaced = utf_8(&raw).replace(['\n', '\t'], " ");
                unescape_with(&spaced, |name| prolog.entity(name))?.into_owned().into()
            }
        };
        attributes.push((utf_8(attribute.key.into_inner()), value));
    }
    Ok(Tag { name, attributes, offset: span.start, end: span.end })
}
