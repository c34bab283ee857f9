//! TOML files, with syntax errors put in a user's words.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use toml::Table;
use toml::de::{DeTable, DeValue};

use super::number::{foreign_notation, parse_number};
use super::text::{LEGACY_TEXT, UNREADABLE, read_text};
use crate::error::{Error, Result};

/// A user's TOML text, read once because it may come from a pipe.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TomlFile {
    /// Names it in messages; other files that it names lie beside it.
    pub path: PathBuf,
    pub text: String,
}

impl TomlFile {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: path.to_owned(), text: read_text(path)? })
    }

    pub fn parse(&self) -> Result<Table> {
        parse_text(&self.text, &self.path)
    }
}

pub fn parse_text(text: &str, source: &Path) -> Result<Table> {
    let refuse = |number: usize, cause: &str| Error::BadInput(format!("{}:{number}: {cause}", source.display()));
    let document = DeTable::parse(text).map(|table| DeValue::Table(table.into_inner()));
    if let Some(offset) = document.ok().and_then(|document| unreadable_at(&document, 0..0, text)) {
        return Err(refuse(line_at(text, offset), LEGACY_TEXT));
    }
    text.parse().map_err(|error: toml::de::Error| {
        let number = line_at(text, error.span().map_or(0, |span| span.start));
        let line = text.lines().nth(number - 1).unwrap_or_default().trim();
        if line.split('#').next().is_some_and(|code| code.contains(UNREADABLE)) {
            return refuse(number, LEGACY_TEXT);
        }
        let cause = common_slip(line).unwrap_or_else(|| format!("is not valid TOML: {}", error.message()));
        refuse(number, &format!("`{line}` {cause}"))
    })
}

/// Where a key or a string in `value`, which covers `span` of `text`, has a letter that could not be decoded.
fn unreadable_at(value: &DeValue, span: Range<usize>, text: &str) -> Option<usize> {
    let within = |span: Range<usize>| Some(span.start + text.get(span)?.find(UNREADABLE)?);
    match value {
        DeValue::String(_) => within(span),
        DeValue::Array(items) => items.iter().find_map(|item| unreadable_at(item.get_ref(), item.span(), text)),
        DeValue::Table(table) => table
            .iter()
            .find_map(|(key, item)| within(key.span()).or_else(|| unreadable_at(item.get_ref(), item.span(), text))),
        _ => None,
    }
}

/// The line on which a dotted key, or as much of it as exists, is set.
pub fn line_of(text: &str, dotted_key: &str) -> Option<usize> {
    let document = DeTable::parse(text).ok()?;
    let mut table = Some(document.get_ref());
    let mut offset = None;
    for part in dotted_key.split('.') {
        let Some((key, value)) = table.and_then(|table| table.iter().find(|(key, _)| key.get_ref() == part)) else {
            break;
        };
        offset = Some(key.span().start);
        table = value.get_ref().as_table();
    }
    offset.map(|offset| line_at(text, offset))
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// What is wrong with a line, if it is a habit from another language or program.
fn common_slip(line: &str) -> Option<String> {
    let code = line.split('#').next()?;
    if code.starts_with([';', '%', '!', '/']) {
        return Some("is not valid TOML: a comment starts with #".into());
    }
    let Some((_, value)) = code.split_once('=') else {
        return (!code.starts_with('[')).then(|| "is not valid TOML: write key = value".into());
    };
    let value = value.trim();
    if value.parse::<toml::Value>().is_ok() || value.starts_with(['[', '{', '"', '\'']) {
        return None;
    }
    let truth = value.trim_matches('.').to_lowercase();
    Some(if let Some(cause) = foreign_notation(value) {
        cause.into()
    } else if value.contains(['“', '”', '‘', '’']) {
        "has typographic quotes; write plain ones (\")".into()
    } else if let Ok(number) = parse_number(value) {
        let spelling = if value.contains('/') { format!("\"{value}\", in quotes") } else { number.to_string() };
        format!("is not valid TOML: write {spelling}")
    } else if truth == "true" || truth == "false" {
        format!("is not valid TOML: write {truth}")
    } else {
        "is not valid TOML: a value is a number, true, false or \"text in quotes\"".into()
    })
}
