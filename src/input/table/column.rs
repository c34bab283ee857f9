//! What the label of a column says: a name, and perhaps a unit and a logarithm.

use super::units::is_unit;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    #[default]
    Linear,
    Log10,
    Ln,
    /// A logarithm whose base is not given.
    Log,
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    /// As it was written; empty if the column has none.
    pub label: String,
    /// The words of the name in Latin letters, without markup. Their case is kept.
    words: Vec<String>,
    pub unit: Option<String>,
    pub scale: Scale,
    /// A column of errors, or one that the user has left out.
    pub is_skipped: bool,
}

const LOGARITHMS: [(&str, Scale); 5] =
    [("log10", Scale::Log10), ("log_10", Scale::Log10), ("lg", Scale::Log10), ("ln", Scale::Ln), ("log", Scale::Log)];
const MARKUP: [&str; 8] = ["\\mathrm", "\\text", "\\rm", "\\,", "\\", "$", "{", "}"];
const SYMBOLS: [(&str, &str); 14] = [
    ("ρ", "rho"),
    ("ζ", "zeta"),
    ("φ", "phi"),
    ("ϕ", "phi"),
    ("η", "eta"),
    ("ε", "epsilon"),
    ("ϵ", "epsilon"),
    ("ω", "omega"),
    ("Ω", "Omega"),
    ("θ", "theta"),
    ("δ", "delta"),
    ("Δ", "Delta"),
    ("∗", "*"),
    ("₁₀", "10"),
];
/// What stands in the brackets of K(r) or g(T), which is no unit.
const ARGUMENTS: [&str; 6] = ["r", "R", "x", "k", "T", "rho"];
const ERROR_MARKS: [&str; 8] = ["err", "uncert", "sigma", "σ", "std", "±", "+/", "deltag"];

impl Column {
    pub fn new(label: &str) -> Self {
        let text = MARKUP.iter().fold(label.to_owned(), |text, markup| text.replace(markup, ""));
        let text = SYMBOLS.iter().fold(text, |text, (symbol, latin)| text.replace(symbol, latin));
        let (scale, text) =
            split_logarithm(text.trim().trim_start_matches("and ").trim_start_matches("the ").trim_end_matches('.'));
        let (name, unit) = split_unit(&text);
        let mut words = Vec::from_iter(name.split_whitespace().map(|word| word.replace(['_', '-', ',', '^'], "")));
        if name.starts_with('-') {
            // −ζ is not ζ.
            words.insert(0, "minus".into());
        }
        let mut column = Self { label: label.to_owned(), words, unit, scale, is_skipped: false };
        let name = column.name().to_lowercase();
        column.is_skipped =
            label == "-" || name.starts_with("dg") || ERROR_MARKS.iter().any(|mark| name.contains(mark));
        column
    }

    /// Without spaces, underscores and hyphens.
    pub fn name(&self) -> String {
        self.words.concat()
    }

    /// Whether it has one of these lower-case names, or only such words, as "temperature T" has.
    pub fn is_any(&self, names: &[&str]) -> bool {
        let is_listed = |word: &String| names.contains(&&*word.to_lowercase());
        !self.is_skipped && (is_listed(&self.name()) || (self.words.len() > 1 && self.words.iter().all(is_listed)))
    }
}

fn split_logarithm(text: &str) -> (Scale, String) {
    let has = |prefix: &str| text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
    let Some((prefix, scale)) = LOGARITHMS.into_iter().find(|(prefix, _)| has(prefix)) else {
        return (Scale::Linear, text.to_owned());
    };
    let argument = text[prefix.len()..].trim_start_matches([' ', '_']);
    let inside = [('(', ')'), ('[', ']')].into_iter().find_map(|(open, close)| {
        let (inside, rest) = argument.strip_prefix(open)?.rsplit_once(close)?;
        Some(format!("{inside}{rest}"))
    });
    (scale, inside.unwrap_or_else(|| argument.to_owned()))
}

fn split_unit(text: &str) -> (&str, Option<String>) {
    let is_kelvin = |name: &str, unit: &str| name.starts_with('T') && unit == "K";
    let bracketed = || text.find(['[', '(']).map(|at| text.split_at(at));
    let appended = || {
        let mut cuts = text.match_indices(['_', '/', ' ']).map(|(at, _)| (&text[..at], text[at + 1..].trim()));
        cuts.find(|(name, unit)| !name.is_empty() && (is_unit(unit) || is_kelvin(name, unit)))
    };
    let Some((name, rest)) = bracketed().or_else(|| text.split_once(" in ")).or_else(appended) else {
        return (text, None);
    };
    let rest = ARGUMENTS.iter().find_map(|argument| rest.strip_prefix(&format!("({argument})"))).unwrap_or(rest).trim();
    // g^(1/2) is not g, and K(r) r^2 is not K.
    if name.ends_with('^') || is_formula(text) {
        return (text, None);
    }
    let unit = rest.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')'])).unwrap_or(rest);
    let unit = unit.trim().trim_start_matches("in ");
    (name.trim_end_matches([' ', '/', '_']), Some(unit.to_owned()).filter(|unit| !["", "-", "1"].contains(&&**unit)))
}

/// Whether a power or a factor of the radius follows a function's argument.
fn is_formula(text: &str) -> bool {
    let after = ARGUMENTS.iter().find_map(|argument| Some(text.split_once(&format!("({argument})"))?.1));
    let factor = after.unwrap_or_default().trim_start_matches([' ', '/']);
    factor.starts_with(['^', '*']) || ["r", "R"].contains(&factor.trim_end_matches(['^', '2', '3']))
}

impl Scale {
    /// From what is written to the quantity itself; `None` if the base is unknown.
    pub fn undo(self) -> Option<fn(f64) -> f64> {
        match self {
            Self::Linear => Some(|value| value),
            Self::Log10 => Some(libm::exp10),
            Self::Ln => Some(libm::exp),
            Self::Log => None,
        }
    }
}
