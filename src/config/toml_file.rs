//! TOML files, with syntax errors put in a user's words.

use std::path::Path;

use toml::Table;
use toml::de::DeTable;

use super::number::{foreign_notation, parse_number};
use super::text::read_text;
use crate::error::{Error, Result};

/// The table in a user's TOML file.
pub fn parse_toml(path: &Path) -> Result<Table> {
    parse_text(&read_text(path)?, path)
}

pub(super) fn parse_text(text: &str, source: &Path) -> Result<Table> {
    text.parse().map_err(|error: toml::de::Error| {
        let number = line_at(text, error.span().map_or(0, |span| span.start));
        let line = text.lines().nth(number - 1).unwrap_or_default().trim();
        let cause = common_slip(line).unwrap_or_else(|| format!("is not valid TOML: {}", error.message()));
        Error::BadInput(format!("{}:{number}: `{line}` {cause}", source.display()))
    })
}

/// The line on which a dotted key, or as much of it as exists, is set.
pub(super) fn line_of(text: &str, dotted_key: &str) -> Option<usize> {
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
