//! Reads the bytes of a file, and decompresses them if the file is gzipped.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use flate2::read::MultiGzDecoder;
use xxhash_rust::xxh3::Xxh3;

use crate::error::Fault;

/// The largest compression ratio that is accepted. Published ontologies stay below 50, and a
/// decompression bomb reaches 1,000.
pub(crate) const MAX_RATIO: u64 = 200;
/// Up to this decompressed size, any ratio is accepted.
pub(crate) const ALWAYS_ACCEPTED_BYTES: u64 = 16 << 20;
const MAX_BYTES: u64 = 32 << 30;

pub(super) type Bytes = Box<dyn Read + Send>;

pub(super) fn open(path: &Path, is_gzipped: bool) -> io::Result<Bytes> {
    let file = File::open(path)?;
    Ok(if is_gzipped { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) })
}

/// Returns a hash of the file as it is on disk. Databases store it, so the algorithm must not
/// change.
pub fn digest(path: &Path) -> io::Result<u128> {
    let mut file = File::open(path)?;
    let mut hasher = Xxh3::new();
    let mut chunk = vec![0; super::CHUNK];
    while let count @ 1.. = file.read(&mut chunk)? {
        hasher.update(&chunk[..count]);
    }
    Ok(hasher.digest128())
}

pub fn is_gzipped(path: &Path) -> io::Result<bool> {
    let mut magic = Vec::new();
    File::open(path)?.take(2).read_to_end(&mut magic)?;
    Ok(magic == [0x1f, 0x8b])
}

/// Returns the decompressed size. The whole file is decompressed and discarded, so that corruption
/// and decompression bombs are found before any parser starts.
pub(super) fn unpacked_size(path: &Path) -> Result<u64, Fault> {
    let limit =
        path.metadata()?.len().saturating_mul(MAX_RATIO).clamp(ALWAYS_ACCEPTED_BYTES, MAX_BYTES);
    match io::copy(&mut open(path, true)?.take(limit + 1), &mut io::sink()) {
        Ok(size) if size <= limit => Ok(size),
        Ok(_) => Err(Fault::Refused(format!(
            "this gzip file unpacks to more than {} MiB, the limit for one of its size; \
             if you trust it, unpack it first",
            limit >> 20
        ))),
        Err(error) => Err(match error.kind() {
            io::ErrorKind::UnexpectedEof => Fault::Refused("this gzip file is cut off".to_owned()),
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                Fault::Refused(format!("this gzip file is damaged: {error}"))
            }
            _ => error.into(),
        }),
    }
}
