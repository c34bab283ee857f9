//! Numbers as people type them.

/// A finite decimal number or a fraction such as `1/3`; otherwise why it is neither.
pub fn parse_number(text: &str) -> Result<f64, String> {
    let decimal = |part: &str| part.trim().replace('−', "-").parse::<f64>().ok();
    let value = match text.split_once('/') {
        Some((above, below)) => decimal(above).zip(decimal(below)).map(|(above, below)| above / below),
        None => decimal(text),
    };
    match (value, foreign_notation(text)) {
        (Some(value), _) if value.is_finite() => Ok(value),
        (Some(_), _) => Err(format!("`{text}` is not a finite number")),
        (None, Some(cause)) => Err(format!("`{text}` {cause}")),
        (None, None) => Err(format!("`{text}` is not a number")),
    }
}

/// Names the notation, if `text` has a number in one that could be misread.
pub(super) fn foreign_notation(text: &str) -> Option<&'static str> {
    let has = |pattern: fn(&[u8]) -> bool| text.as_bytes().windows(3).any(pattern);
    if has(|three| matches!(three, [b'0'..=b'9' | b'.', b'd' | b'D', b'0'..=b'9' | b'+' | b'-'])) {
        Some("has a Fortran exponent; write it with e, as in 1e-3")
    } else if has(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9'])) {
        Some("seems to have a decimal comma; write a decimal point, and no separator of thousands")
    } else {
        None
    }
}
