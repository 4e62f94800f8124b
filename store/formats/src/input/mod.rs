//! Reads a file as a stream of UTF-8 text with `\n` line ends, whatever its encoding, line ends and
//! compression.

mod bytes;
mod diagnosis;
mod encoding;
mod tokens;

use std::{
    io::{self, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use encoding_rs::{Decoder, Encoding, UTF_8};
use roost_model::{Progress, syntax::Position};

use self::bytes::Bytes;
pub(crate) use self::bytes::{ALWAYS_ACCEPTED_BYTES, MAX_RATIO};
pub use self::bytes::{digest, is_gzipped};
pub(crate) use self::diagnosis::{conflict_at, diagnose, find_conflict, is_truncated_at, line_of};
pub(crate) use self::tokens::with_tokens;
use crate::{ReadError, error::Fault};

const CHUNK: usize = 256 * 1024;

/// A text file that can be read any number of times.
#[derive(Debug)]
pub(crate) struct Input {
    pub path: PathBuf,
    /// The final path of the file, against which relative IRIs are resolved. It differs from `path`
    /// when a temporary file is read.
    pub home: PathBuf,
    /// The size in bytes after decompression.
    pub size: u64,
    pub is_gzipped: bool,
    /// A warning, if the encoding had to be guessed.
    pub warning: Option<String>,
    /// The start of the text.
    pub head: String,
    pub encoding: &'static Encoding,
    /// False for a file with `\n` line ends, in which a carriage return is part of a literal.
    converts_line_ends: bool,
    /// The text to read in place of the file's, between the steps of a patch.
    edited: Option<Arc<[u8]>>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let is_gzipped = is_gzipped(path)?;
        let size = if is_gzipped { bytes::unpacked_size(path)? } else { path.metadata()?.len() };
        let (encoding, warning) = encoding::detect(|| bytes::open(path, is_gzipped))?;
        let mut input = Self {
            path: path.to_owned(),
            home: path.to_owned(),
            size,
            is_gzipped,
            warning,
            head: String::new(),
            encoding,
            converts_line_ends: false,
            edited: None,
        };
        let raw = input.first_chunk()?;
        let has_bare_line_feed = raw.matches('\n').count() > raw.matches("\r\n").count();
        input.converts_line_ends = !has_bare_line_feed || starts_like_xml(&raw);
        input.head = input.first_chunk()?;
        Ok(input)
    }

    /// Returns this input with its content replaced by `text`, which is held in memory.
    pub fn with_text(self, text: &str) -> io::Result<Self> {
        let edited = Some(text.as_bytes().into());
        let mut input = Self { edited, encoding: UTF_8, converts_line_ends: false, ..self };
        input.head = input.first_chunk()?;
        Ok(input)
    }

    /// Returns the file's bytes, decompressed but not decoded.
    pub fn bytes(&self) -> io::Result<Vec<u8>> {
        let mut all = Vec::with_capacity(self.size as usize);
        bytes::open(&self.path, self.is_gzipped)?.read_to_end(&mut all).map(|_| all)
    }

    fn first_chunk(&self) -> io::Result<String> {
        let mut head = String::new();
        self.text(&Progress::default())?.append_chunk(&mut head)?;
        Ok(head)
    }

    /// Opens the text from its start. Reading it advances `progress` by the number of bytes read.
    pub fn text(&self, progress: &Progress) -> io::Result<Text> {
        Ok(Text {
            file: match &self.edited {
                Some(text) => Box::new(io::Cursor::new(text.clone())),
                None => bytes::open(&self.path, self.is_gzipped)?,
            },
            decoder: Some(self.encoding.new_decoder_with_bom_removal()),
            converts_line_ends: self.converts_line_ends,
            after_carriage_return: false,
            progress: progress.clone(),
            unread: io::Cursor::default(),
        })
    }
}

/// Reads the whole text of a small file, whatever its encoding and line ends.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let read = || -> Result<_, Fault> {
        Ok(io::read_to_string(Input::open(path)?.text(&Progress::default())?)?)
    };
    read().map_err(|fault| fault.in_file(path))
}

pub(crate) struct Text {
    file: Bytes,
    /// `None` once the file has ended.
    decoder: Option<Decoder>,
    converts_line_ends: bool,
    after_carriage_return: bool,
    progress: Progress,
    unread: io::Cursor<String>,
}

impl Text {
    /// Appends the next chunk of text to `out`. Returns false if the file has already ended.
    pub fn append_chunk(&mut self, out: &mut String) -> io::Result<bool> {
        let Some(decoder) = &mut self.decoder else { return Ok(false) };
        let mut bytes = Vec::with_capacity(CHUNK);
        let is_last = (&mut self.file).take(CHUNK as u64).read_to_end(&mut bytes)? < CHUNK;
        self.progress.advance(bytes.len() as u64).map_err(io::Error::other)?;
        let mut text = String::with_capacity(3 * bytes.len() + 16);
        let (.., was_malformed) = decoder.decode_to_string(&bytes, &mut text, is_last);
        if was_malformed {
            let cause =
                format!("the file is cut off, or is not valid {}", decoder.encoding().name());
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        if is_last {
            self.decoder = None;
        }
        if !self.converts_line_ends {
            out.push_str(&text);
            return Ok(true);
        }
        let rest = text.strip_prefix('\n').filter(|_| self.after_carriage_return).unwrap_or(&text);
        if rest.contains('\r') {
            out.push_str(&rest.replace("\r\n", "\n").replace('\r', "\n"));
        } else {
            out.push_str(rest);
        }
        self.after_carriage_return = text.ends_with('\r');
        Ok(true)
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.unread.read(buffer)?;
            let mut next = String::new();
            if count > 0 || buffer.is_empty() || !self.append_chunk(&mut next)? {
                return Ok(count);
            }
            self.unread = io::Cursor::new(next);
        }
    }
}

/// Returns whether `text` starts like XML. Turtle may start with `<` too, but an IRI follows there.
pub(crate) fn starts_like_xml(text: &str) -> bool {
    let Some(tag) = text.trim_start().strip_prefix('<') else { return false };
    let inside = tag.split('>').next().unwrap_or_default();
    tag.starts_with(['?', '!'])
        || ["html", "ruleml", "rulebase", "assert"]
            .iter()
            .any(|name| inside.eq_ignore_ascii_case(name))
        || (inside.contains(char::is_whitespace) && inside.contains('='))
}

/// Returns the line and column just after `bytes`, which are UTF-8.
pub(crate) fn position_after(bytes: impl Read) -> io::Result<Position> {
    let mut position = Position { line: 1, column: 1 };
    for byte in io::BufReader::new(bytes).bytes() {
        match byte? {
            b'\n' => position = Position { line: position.line + 1, column: 1 },
            0x80..=0xbf => {}
            _ => position.column += 1,
        }
    }
    Ok(position)
}
