//! Preserves the metadata of a file: its owner, permissions, ACL and extended attributes.

use std::{
    fs::{self, File},
    io,
    path::Path,
};

/// Creates a file for a version of `original`. An existing `original` may be secret, so at first
/// only the user can read the new file.
pub(super) fn create_for(path: &Path, original: &Path) -> io::Result<File> {
    let mut options = File::options();
    if original.exists() {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options.read(true).write(true).create_new(true).open(path)
}

/// Copies `original` to a new file at `path`, which gives nobody more access than `original` does.
pub(super) fn copy(original: &Path, path: &Path) -> io::Result<()> {
    let mut copy = create_for(path, original)?;
    let filled = File::open(original)
        .and_then(|mut source| io::copy(&mut source, &mut copy))
        .and_then(|_| inherit(&copy, original))
        .and_then(|_| copy.sync_all());
    filled.inspect_err(|_| _ = fs::remove_file(path))
}

/// Whether the file has more than one name.
pub(super) fn has_hard_links(path: &Path) -> io::Result<bool> {
    #[cfg(unix)]
    return Ok(std::os::unix::fs::MetadataExt::nlink(&path.metadata()?) > 1);
    #[cfg(not(unix))]
    return path.metadata().map(|_| false);
}

/// Whether the file at `path` belongs to the user.
/// Fails if the user cannot create files in `folder`.
pub(super) fn is_own(path: &Path, folder: &Path) -> io::Result<bool> {
    let file = path.symlink_metadata()?;
    let own = tempfile::tempfile_in(folder)?.metadata()?;
    #[cfg(unix)]
    return Ok(
        std::os::unix::fs::MetadataExt::uid(&file) == std::os::unix::fs::MetadataExt::uid(&own)
    );
    #[cfg(not(unix))]
    return Ok(file.is_file() && own.is_file());
}

/// Gives `new` the metadata of `original`. Returns false if the system refuses any of it. Then
/// `new` gives no access to anyone else, and the caller overwrites `original` in place instead.
#[cfg(target_os = "linux")]
pub(super) fn inherit(new: &File, original: &Path) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, fchown};

    let old = original.metadata()?;
    let own = new.metadata()?;
    // Only root may give a file away, and only a member of a group may give it to that group.
    let has_owner = (own.uid(), own.gid()) == (old.uid(), old.gid())
        || fchown(new, Some(old.uid()), Some(old.gid())).is_ok();
    // With an ACL, the group bits of the mode are a mask. So the mode is copied only after the ACL.
    Ok(has_owner
        && inherit_attributes(new, original).is_ok()
        && (new.metadata()?.mode() == old.mode() || new.set_permissions(old.permissions()).is_ok()))
}

/// Other systems keep an ACL where Roost cannot copy it, so their files are written in place.
#[cfg(not(target_os = "linux"))]
pub(super) fn inherit(_new: &File, _original: &Path) -> io::Result<bool> {
    Ok(false)
}

/// Copies the extended attributes. On Linux, these include the ACL.
#[cfg(target_os = "linux")]
fn inherit_attributes(new: &File, original: &Path) -> io::Result<()> {
    use xattr::FileExt;

    let names = match xattr::list(original) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => return Ok(()),
        listed => Vec::from_iter(listed?),
    };
    // The folder may have given the new file a default ACL.
    for name in new.list_xattr()?.filter(|name| !names.contains(name)) {
        new.remove_xattr(name)?;
    }
    for name in names {
        let value = xattr::get(original, &name)?.unwrap_or_default();
        if new.get_xattr(&name)?.as_ref() != Some(&value) {
            new.set_xattr(name, &value)?;
        }
    }
    Ok(())
}
