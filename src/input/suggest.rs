//! Guesses at what a misspelt name meant.

/// Jaro-Winkler similarity below which a guess would only confuse.
const LEAST_SIMILARITY: f64 = 0.8;

/// The candidate most like `word`, whatever the case, and how alike they are (1 for equal).
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<(&'a str, f64)> {
    let plain = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
    let word = plain(word);
    let similarity = |candidate: &str| {
        let candidate = plain(candidate);
        let one_slip = word.len() > 2 && strsim::damerau_levenshtein(&word, &candidate) == 1;
        strsim::jaro_winkler(&word, &candidate).max(if one_slip { LEAST_SIMILARITY } else { 0.0 })
    };
    candidates
        .into_iter()
        .map(|candidate| (candidate, similarity(candidate)))
        .filter(|&(_, similarity)| similarity >= LEAST_SIMILARITY)
        .max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The end of a message about an unknown `word`: "; did you mean `x`?", or the choices if none is close.
pub fn did_you_mean(word: &str, candidates: &[&str]) -> String {
    match closest(word, candidates.iter().copied()) {
        Some((guess, _)) => format!("; did you mean `{guess}`?"),
        None => format!("; the choices are {}", candidates.join(", ")),
    }
}
