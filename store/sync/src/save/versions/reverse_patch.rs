//! Encodes how to get from the bytes that a save wrote back to the bytes that it replaced.
//!
//! A patch is the digest of the old file, a byte that tells whether its result must be gzipped, and
//! a deflated list of steps. Each step copies some of the new bytes, skips some, and inserts some
//! old bytes. The steps start from the unpacked new bytes, so that gzip does not hide what is alike.

use std::{
    borrow::Cow,
    io,
    io::{Read, Write},
    ops::Range,
};

use flate2::{
    Compression,
    read::{DeflateDecoder, MultiGzDecoder},
    write::DeflateEncoder,
};
use imara_diff::{Algorithm, Diff, InternedInput};
use roost_formats::Output;
use xxhash_rust::xxh3::xxh3_128;

/// Returns the patch that leads from `new` to `old`. Both are files as they are on disk.
pub(super) fn between(new: &[u8], old: &[u8]) -> io::Result<Vec<u8>> {
    let old_text = unpacked(old.into())?;
    // Another program's gzip cannot be made again, and has to be kept as it is.
    let is_repacked = is_gzip(old) && packed(&old_text)? == old;
    let target = if is_repacked { &old_text } else { old };
    let mut header = xxh3_128(old).to_be_bytes().to_vec();
    header.push(is_repacked.into());

    let mut steps = DeflateEncoder::new(header, Compression::fast());
    let mut position = 0;
    for (skipped, inserted) in differences(&unpacked(new.into())?, target) {
        for length in [skipped.start - position, skipped.len(), inserted.len()] {
            steps.write_all(&(length as u64).to_le_bytes())?;
        }
        steps.write_all(&target[inserted])?;
        position = skipped.end;
    }
    steps.finish()
}

/// Applies `patches` in turn to the file `newest`. Returns `None` unless the result is the very
/// file that the last of them was made for.
pub(super) fn rebuild(newest: Vec<u8>, patches: &[impl AsRef<[u8]>]) -> Option<Vec<u8>> {
    let mut bytes = newest;
    let mut digest = 0;
    let mut is_repacked = false;
    for patch in patches {
        let (flag, steps) = patch.as_ref().get(size_of::<u128>()..)?.split_first()?;
        (digest, is_repacked) = (old_digest(patch.as_ref())?, *flag != 0);
        bytes = apply(&unpacked(bytes.into()).ok()?, steps)?;
    }
    let bytes = if is_repacked { packed(&bytes).ok()? } else { bytes };
    (xxh3_128(&bytes) == digest).then_some(bytes)
}

/// Returns the digest of the file that `patch` leads to.
pub(super) fn old_digest(patch: &[u8]) -> Option<u128> {
    patch.first_chunk().copied().map(u128::from_be_bytes)
}

fn apply(mut new: &[u8], deflated_steps: &[u8]) -> Option<Vec<u8>> {
    let mut steps = Vec::new();
    DeflateDecoder::new(deflated_steps).read_to_end(&mut steps).ok()?;
    let mut steps = steps.as_slice();
    let mut old = Vec::with_capacity(new.len());
    while !steps.is_empty() {
        let mut length = || {
            let bytes = steps.split_off(..size_of::<u64>())?.try_into().ok()?;
            usize::try_from(u64::from_le_bytes(bytes)).ok()
        };
        let (copied, skipped, inserted) = (length()?, length()?, length()?);
        old.extend_from_slice(new.split_off(..copied)?);
        new.split_off(..skipped)?;
        old.extend_from_slice(steps.split_off(..inserted)?);
    }
    old.extend_from_slice(new);
    Some(old)
}

/// Returns each range of `new` that differs, with the range of `old` that takes its place.
fn differences(new: &[u8], old: &[u8]) -> Vec<(Range<usize>, Range<usize>)> {
    let start = new.iter().zip(old).take_while(|(left, right)| left == right).count();
    let new = &new[start..];
    let old = &old[start..];
    let from_the_end = new.iter().rev().zip(old.iter().rev());
    let common_end = from_the_end.take_while(|(left, right)| left == right).count();
    let new = &new[..new.len() - common_end];
    let old = &old[..old.len() - common_end];

    let lines = InternedInput::new(new, old);
    let [new_offsets, old_offsets] = [&lines.before, &lines.after].map(|tokens| {
        let mut offsets = vec![start];
        for token in tokens {
            offsets.push(offsets[offsets.len() - 1] + lines.interner[*token].len());
        }
        offsets
    });
    let in_bytes = |offsets: &[usize], lines: Range<u32>| {
        offsets[lines.start as usize]..offsets[lines.end as usize]
    };
    Diff::compute(Algorithm::Myers, &lines)
        .hunks()
        .map(|hunk| (in_bytes(&new_offsets, hunk.before), in_bytes(&old_offsets, hunk.after)))
        .collect()
}

fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

fn unpacked(bytes: Cow<[u8]>) -> io::Result<Cow<[u8]>> {
    if !is_gzip(&bytes) {
        return Ok(bytes);
    }
    let mut text = Vec::new();
    MultiGzDecoder::new(&*bytes).read_to_end(&mut text)?;
    Ok(text.into())
}

fn packed(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut out = Output::new(&mut bytes, true);
    out.write_all(text)?;
    out.finish()?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_of_patches_leads_back_to_any_bytes() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..200 {
            let versions = Vec::from_iter((0..4).map(|_| {
                let text =
                    Vec::from_iter((0..random.usize(..40)).map(|_| b"ab\n\r\0"[random.usize(..5)]));
                let mut file = if random.bool() { packed(&text).unwrap() } else { text };
                // Other programs put a time into the header of a gzip file.
                if is_gzip(&file) {
                    file[4] = random.u8(..2);
                }
                file
            }));
            let patch = |pair: &[Vec<u8>]| between(&pair[0], &pair[1]).unwrap();
            let patches = Vec::from_iter(versions.windows(2).map(patch));
            for count in 1..versions.len() {
                let rebuilt = rebuild(versions[0].clone(), &patches[..count]);
                assert_eq!(rebuilt.as_ref(), Some(&versions[count]));
            }
        }
    }

    #[test]
    fn a_patch_holds_only_what_differs_and_fits_no_other_file() {
        let old = String::from_iter((0..20_000u64).map(|line| format!("{}\n", line * line)));
        let new = old.replace("\n9\n", "\nnine\n").replace("\n399000625\n", "\n");
        for pack in [|text: &[u8]| text.to_vec(), |text: &[u8]| packed(text).unwrap()] {
            let patch = between(&pack(new.as_bytes()), &pack(old.as_bytes())).unwrap();
            assert!(patch.len() < 100, "{} bytes", patch.len());
            assert_eq!(rebuild(pack(new.replace('7', "8").as_bytes()), &[&patch]), None);
            assert_eq!(rebuild(pack(b"short"), &[&patch]), None);
        }
    }
}
