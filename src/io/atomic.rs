//! Files that are either whole or absent, whenever the process dies.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::fence::verify_claims_over;
use crate::error::{AtPath, Error, Result};
use crate::parallel::host_name;
use crate::storage::FORMAT_VERSION;

const TEMPORARY_SUFFIX: &str = ".tmp";
pub(super) const VERSION_KEY: &str = "format_version";

/// A hidden name beside `path` that no reader's `*.h5` matches and no other process writes.
pub(super) fn temporary_name(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let writer = xxhash_rust::xxh3::xxh3_64(format!("{} {}", host_name(), std::process::id()).as_bytes());
    path.with_file_name(format!(".{name}.{writer:x}{TEMPORARY_SUFFIX}"))
}

/// Whether this is a [`temporary_name`], or the name of a file that MPI-IO has made beside one.
pub(super) fn is_temporary(name: &str) -> bool {
    let stem = name.strip_prefix('.').and_then(|name| name.rsplit_once(TEMPORARY_SUFFIX));
    let writer = stem.and_then(|(stem, _)| stem.rsplit_once('.'));
    writer.is_some_and(|(_, writer)| writer.len() >= 8 && u64::from_str_radix(writer, 16).is_ok())
}

/// Gives a file that was `written` without fault its real name, once it is on the disk and if the folder is still
/// ours; removes it otherwise.
pub(super) fn publish(written: Result<()>, temporary: &Path, path: &Path) -> Result<()> {
    let sync = || File::options().write(true).open(temporary)?.sync_data();
    rename(written.and_then(|()| sync().at_path(path)), temporary, path)
}

fn rename(written: Result<()>, temporary: &Path, path: &Path) -> Result<()> {
    // A lost claim is the cause of whatever else went wrong.
    let published = verify_claims_over(path).and(written).and_then(|()| fs::rename(temporary, path).at_path(path));
    published.inspect_err(|_| drop(fs::remove_file(temporary)))
}

/// Replaces the file at `path` in one step.
pub fn write_atomic(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let temporary = temporary_name(path);
    let attempt = || publish(fs::write(&temporary, &bytes).at_path(path), &temporary, path);
    // The tasks of an array write beside a folder's claim, whose taker may have swept the temporary file away.
    attempt().or_else(|_| attempt())
}

/// The same without waiting for the disk: the file is whole unless the machine goes down.
pub fn write_lazily(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let temporary = temporary_name(path);
    rename(fs::write(&temporary, bytes).at_path(path), &temporary, path)
}

/// Writes `value` atomically, adding `format_version` if it has none. Numbers that are not finite become null.
pub fn write_json<T: Serialize>(path: &Path, value: &T) -> Result<()> {
    let mut tree = serde_json::to_value(value).at_path(path)?;
    if let Some(object) = tree.as_object_mut().filter(|object| !object.contains_key(VERSION_KEY)) {
        object.shift_insert(0, VERSION_KEY.into(), FORMAT_VERSION.into());
    }
    write_atomic(path, format!("{tree:#}\n"))
}

/// Reads what `write_json` wrote, unless a later release did.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let tree: Value = serde_json::from_slice(&fs::read(path).at_path(path)?).at_path(path)?;
    check_version(tree[VERSION_KEY].as_u64().unwrap_or(0), path)?;
    serde_json::from_value(tree).at_path(path)
}

pub(super) fn check_version(version: u64, path: &Path) -> Result<()> {
    if version <= u64::from(FORMAT_VERSION) {
        return Ok(());
    }
    Err(Error::BadInput(format!(
        "{}: has {VERSION_KEY} {version}, but this release reads up to {FORMAT_VERSION}; use a newer critcollapse",
        path.display()
    )))
}
