//! Numbers as people type them.

/// What word processors and typeset papers put for a minus.
const MINUS_SIGNS: [char; 5] = ['−', '–', '—', '‐', '‑'];

/// A finite decimal number or a fraction such as `1/3`; otherwise why it is neither.
pub fn parse_number(text: &str) -> Result<f64, String> {
    let decimal = |part: &str| part.trim().replace(MINUS_SIGNS, "-").parse::<f64>().ok();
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

/// The same, or a number as Fortran and Mathematica write it into a table: `1.0D-3`, `6.6-112`, `2.*^-6`, ``1.5`20.``.
pub fn parse_tabulated(text: &str) -> Result<f64, String> {
    let respelt = mathematica(text).or_else(|| fortran(text)).and_then(|plain| plain.parse::<f64>().ok());
    match respelt {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(format!("`{text}` is not a finite number")),
        None => parse_number(text),
    }
}

fn mathematica(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once("*^").or_else(|| text.split_once("*10^")).unwrap_or((text, "0"));
    let (digits, precision) = mantissa.split_once('`').unwrap_or((mantissa, ""));
    let is_precision = precision.chars().all(|letter| letter.is_ascii_digit() || ".`".contains(letter));
    (digits != text && is_precision).then(|| format!("{digits}e{exponent}"))
}

fn fortran(text: &str) -> Option<String> {
    if let Some((mantissa, exponent)) = text.split_once(['d', 'D', 'q', 'Q']) {
        return Some(format!("{mantissa}e{exponent}"));
    }
    // The letter is dropped only to make room for a third digit, so a range such as 0.1-2 is no number.
    let (mantissa, exponent) = text.split_at_checked(text.len().checked_sub(4)?)?;
    let is_exponent = matches!(exponent.as_bytes(), [b'+' | b'-', b'1'..=b'9', b'0'..=b'9', b'0'..=b'9']);
    (is_exponent && mantissa.contains('.') && !mantissa.contains(['e', 'E'])).then(|| format!("{mantissa}e{exponent}"))
}

/// Names the notation, if `text` has a number in one that could be misread.
pub fn foreign_notation(text: &str) -> Option<&'static str> {
    let has = |pattern: fn(&[u8]) -> bool| text.as_bytes().windows(3).any(pattern);
    if has(|three| matches!(three, [b'0'..=b'9' | b'.', b'd' | b'D', b'0'..=b'9' | b'+' | b'-'])) {
        Some("has a Fortran exponent; write it with e, as in 1e-3")
    } else if has(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9'])) {
        Some("seems to have a decimal comma; write a decimal point, and no separator of thousands")
    } else {
        None
    }
}
