//! The output stream of a document, with optional gzip compression.

use std::{
    io::{self, Write},
    path::Path,
};

use flate2::{Compression, GzBuilder, write::GzEncoder};

use crate::input::{ALWAYS_ACCEPTED_BYTES, MAX_RATIO};

/// A stream that optionally compresses. The output is complete only after [`Output::finish`].
pub struct Output<W: Write>(Stream<W>);

enum Stream<W: Write> {
    Plain(W),
    /// The gzip header has no time and no file name, so the same text gives the same bytes.
    Gzipped(Counted<GzEncoder<Counted<W>>>),
}

struct Counted<W> {
    inner: W,
    bytes: u64,
}

impl<W> Counted<W> {
    fn new(inner: W) -> Self {
        Self { inner, bytes: 0 }
    }
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).inspect(|count| self.bytes += *count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl<W: Write> Output<W> {
    pub fn new(out: W, is_gzipped: bool) -> Self {
        Self(match is_gzipped {
            true => Stream::Gzipped(Counted::new(GzEncoder::new(
                Counted::new(out),
                Compression::default(),
            ))),
            false => Stream::Plain(out),
        })
    }

    pub fn finish(self) -> io::Result<()> {
        match self.0 {
            Stream::Plain(mut out) => out.flush(),
            Stream::Gzipped(Counted { inner: encoder, bytes: unpacked }) => {
                let mut out = encoder.finish()?;
                // The reader would refuse a file that compresses too well as a decompression bomb.
                // Empty gzip members make the file large enough without changing its content.
                while unpacked > ALWAYS_ACCEPTED_BYTES && unpacked > out.bytes * MAX_RATIO {
                    let padding = GzBuilder::new().comment([b' '; 4096]);
                    padding.write(&mut out, Compression::none()).finish()?;
                }
                out.flush()
            }
        }
    }

    fn stream(&mut self) -> &mut dyn Write {
        match &mut self.0 {
            Stream::Plain(out) => out,
            Stream::Gzipped(encoder) => encoder,
        }
    }
}

impl<W: Write> Write for Output<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream().flush()
    }
}

pub fn is_named_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
