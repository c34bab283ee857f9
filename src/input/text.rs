//! Text files in the encodings that editors and spreadsheets save.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

/// Largest input file, in MiB.
const SIZE_LIMIT_MIB: u64 = 4;

/// What stands for bytes that are no Unicode. Which code page they are in cannot be told from the file.
pub const UNREADABLE: char = char::REPLACEMENT_CHARACTER;
pub const LEGACY_TEXT: &str =
    "this line is not UTF-8; it seems to be in a legacy code page such as Windows-1252. Save the file as UTF-8";

/// The text of a user's file, with `\n` line ends and no byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let refuse = |cause: String| Error::BadInput(format!("{}: {cause}", path.display()));
    let limit = SIZE_LIMIT_MIB << 20;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(|cause| refuse(cause.to_string()))?;
    if bytes.len() as u64 > limit {
        return Err(refuse(format!("larger than {SIZE_LIMIT_MIB} MiB, the limit for an input file")));
    }
    let text = decode(&bytes);
    let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n");
    if text.contains(|c: char| c.is_ascii_control() && !c.is_ascii_whitespace()) {
        return Err(refuse("not a text file; save it as plain text (UTF-8 or UTF-16)".into()));
    }
    Ok(text.replace('\u{feff}', "").replace('\u{a0}', " "))
}

/// Bytes of a legacy code page become [`UNREADABLE`]: harmless in a comment, and refused in whatever is used.
fn decode(bytes: &[u8]) -> String {
    let read_as = |encoding: &'static Encoding| encoding.decode(bytes).0.into_owned();
    // The library has no UTF-32.
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let chars = bytes.as_chunks().0.iter().map(|&quad| char::from_u32(unit(quad)));
        chars.map(|c| c.unwrap_or(UNREADABLE)).collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        // A byte-order mark beats these guesses.
        [_, 0, ..] => read_as(UTF_16LE),
        [0, _, ..] => read_as(UTF_16BE),
        _ => read_as(UTF_8),
    }
}
