//! Holds a file's text, and converts it back to the file's own encoding and line ends.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use roost_model::Progress;

use super::{
    Unpatchable,
    splices::{Splice, spliced},
};
use crate::{Format, error::Fault, input::Input};

pub(super) struct Source {
    /// The text with the file's byte order mark and line ends.
    raw: String,
    /// The text as the readers see it, if that differs from `raw`.
    normalised: Option<String>,
    encoding: &'static Encoding,
}

impl Source {
    pub fn read(input: &Input) -> Result<Self, Fault> {
        let (bytes, encoding) = (input.bytes()?, input.encoding);
        let raw = match encoding == UTF_8 {
            true => String::from_utf8(bytes).map_err(std::io::Error::other)?,
            false => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        };
        let mut normalised = None;
        if raw.starts_with('\u{feff}') || raw.contains('\r') {
            input.text(&Progress::default())?.read_to_string(normalised.insert(String::new()))?;
        }
        Ok(Self { raw, normalised, encoding })
    }

    pub fn text(&self) -> &str {
        self.normalised.as_deref().unwrap_or(&self.raw)
    }

    pub fn spliced(&self, mut splices: Vec<Splice>, format: Format) -> Self {
        splices.iter_mut().for_each(|(_, new)| self.escape(new, format));
        let text = spliced(self.text(), 0..self.text().len(), &splices);
        if self.normalised.is_none() {
            return Self { raw: text, normalised: None, encoding: self.encoding };
        }
        let line_end = match self.raw.find(['\r', '\n']).map(|at| &self.raw[at..]) {
            Some(rest) if self.text().contains('\r') || rest.starts_with('\n') => "\n",
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(_) => "\r",
            None => "\n",
        };
        let mut cursor =
            Cursor { text: 0, raw: self.raw.len() - self.raw.trim_start_matches('\u{feff}').len() };
        for (span, new) in &mut splices {
            *span =
                self.raw_offset(&mut cursor, span.start)..self.raw_offset(&mut cursor, span.end);
            *new = new.replace('\n', line_end);
        }
        let raw = spliced(&self.raw, 0..self.raw.len(), &splices);
        Self { raw, normalised: Some(text), encoding: self.encoding }
    }

    /// Escapes the characters that the file's encoding lacks. Turtle and its relatives can spell
    /// any character in ASCII.
    fn escape(&self, text: &mut String, format: Format) {
        if format.is_rdf() && format != Format::RdfXml && self.encoding.encode(text).2 {
            let spelled = |c: char| match self.encoding.encode(&c.to_string()).2 {
                true => format!("\\U{:08X}", u32::from(c)),
                false => c.to_string(),
            };
            *text = text.chars().map(spelled).collect();
        }
    }

    fn raw_offset(&self, cursor: &mut Cursor, offset: usize) -> usize {
        let Some(text) = &self.normalised else { return offset };
        for byte in text.as_bytes()[cursor.text..offset].iter() {
            let is_pair = *byte == b'\n' && self.raw.as_bytes()[cursor.raw..].starts_with(b"\r\n");
            cursor.raw += 1 + usize::from(is_pair);
        }
        cursor.text = offset;
        cursor.raw
    }

    pub fn into_bytes(self, format: Format) -> Result<Vec<u8>, Unpatchable> {
        let text = self.raw;
        if self.encoding == UTF_8 {
            return Ok(text.into_bytes());
        }
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return Ok(text.encode_utf16().flat_map(bytes).collect());
        }
        // What the encoding lacks becomes a character reference, which only XML understands.
        match self.encoding.encode(&text) {
            (_, _, true) if !format.codec().is_xml() => {
                Err(Unpatchable("the file's encoding lacks a character that was typed"))
            }
            (bytes, ..) => Ok(bytes.into_owned()),
        }
    }
}

/// One offset, in both the normalised and the raw text.
struct Cursor {
    text: usize,
    raw: usize,
}
