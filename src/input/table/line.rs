//! The lines of a table, split into fields.

use crate::input::number::{foreign_notation, parse_tabulated};

const COMMENT_MARKS: [&str; 6] = ["#", "%", "!", "//", "```", "(*"];
const BRACKETS: [char; 6] = ['(', ')', '[', ']', '{', '}'];
const LATEX_RULES: [&str; 4] = ["\\hline", "\\toprule", "\\midrule", "\\bottomrule"];
/// In order of precedence. A line that has none is split at its spaces.
const SEPARATORS: [char; 5] = [';', '\t', '|', '&', ','];
/// In lines.
const LONGEST_NOTE: usize = 20;

/// A line that holds anything. Of a comment, what follows its mark.
#[derive(Clone, Debug)]
pub struct Line {
    pub number: usize,
    pub text: String,
    pub is_comment: bool,
    pub separator: char,
    /// Empty cells included, but for those at the end.
    pub fields: Vec<String>,
}

pub fn split(text: &str) -> Vec<Line> {
    let mut lines = Vec::new();
    for (text, number) in records(text) {
        lines.extend(unnested(&text).into_iter().map(|row| Line::unsplit(row, number)));
    }
    // The table's own separator goes first, so that another in a note separates nothing.
    let mut separators = SEPARATORS;
    separators.sort_by_cached_key(|&mark| lines.iter().filter(|line| !line.is_comment && !line.has(mark)).count());
    for line in &mut lines {
        line.separator = separators.into_iter().find(|&mark| line.has(mark)).unwrap_or(' ');
        line.fields = fields(&line.text, line.separator);
    }
    lines.retain(|line| !line.fields.is_empty() && !is_rule(&line.text));
    lines
}

/// The lines with their numbers. A quoted note that goes on over several, as a spreadsheet saves it, makes them one.
fn records(text: &str) -> Vec<(String, usize)> {
    let lines: Vec<_> = text.lines().collect();
    let is_unpaired = |line: &str| line.matches('"').count() % 2 == 1;
    let opens = |line: &str| line.starts_with('"') || SEPARATORS.iter().any(|mark| line.contains(&format!("{mark}\"")));
    let closes = |line: &str| line.ends_with('"') || SEPARATORS.iter().any(|mark| line.contains(&format!("\"{mark}")));
    let (mut records, mut first) = (Vec::new(), 0);
    while let Some(line) = lines.get(first) {
        let mut last = first;
        if is_unpaired(line) && opens(line) && !closes(line) && !Line::unsplit(line, 0).is_comment {
            let next = (first + 1..lines.len()).take(LONGEST_NOTE).find(|&at| is_unpaired(lines[at]));
            last = next.filter(|&at| closes(lines[at]) && !opens(lines[at])).unwrap_or(first);
        }
        records.push((lines[first..=last].join(" "), first + 1));
        first = last + 1;
    }
    records
}

/// The rows in a line of a nested list, as Python, numpy and Mathematica print one. Any other line is its own row.
fn unnested(text: &str) -> Vec<&str> {
    let list = text.trim().trim_start_matches("array");
    let rows = || list.split(BRACKETS).map(|row| row.trim_matches([' ', ','])).filter(|row| !row.is_empty());
    // A single number in brackets counts a column or cites a paper.
    let is_row = |row: &str| row.contains([' ', ',']) && row.split([' ', ',']).all(|x| x.is_empty() || is_number(x));
    if list.starts_with(BRACKETS) && rows().all(is_row) { rows().collect() } else { vec![text] }
}

pub fn fields(text: &str, separator: char) -> Vec<String> {
    let cuts = unenclosed(text).into_iter().filter(|&(_, letter)| letter == separator).map(|(at, _)| at);
    let (mut fields, mut start) = (Vec::new(), 0);
    for end in cuts.chain([text.len()]) {
        let field = text[start..end].trim();
        start = end + 1;
        // Tabs and spaces may both align numbers.
        if separator == '\t' && field.contains(' ') && field.split_whitespace().all(is_number) {
            fields.extend(field.split_whitespace().map(String::from));
        } else if separator != ' ' || !field.is_empty() {
            // A prime at the end is part of a name.
            let marks: &[char] = if field.starts_with('\'') { &['"', '\''] } else { &['"'] };
            fields.push(field.trim_matches(marks).trim().to_owned());
        }
    }
    fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
    fields
}

/// The letters outside quotes and brackets, with their offsets.
fn unenclosed(text: &str) -> Vec<(usize, char)> {
    let (mut letters, mut closer, mut last) = (Vec::new(), None, ' ');
    for (at, letter) in text.char_indices() {
        if let Some(wanted) = closer {
            closer = closer.filter(|_| letter != wanted);
        } else {
            let opened = match letter {
                '"' | '\'' if last == ' ' || last == letter || SEPARATORS.contains(&last) => Some(letter),
                '(' => Some(')'),
                '[' => Some(']'),
                '{' => Some('}'),
                _ => None,
            };
            // The length bounds the work on a long line of brackets that never close.
            closer = opened.filter(|&wanted| text[at + 1..].chars().take(1000).any(|later| later == wanted));
            letters.push((at, letter));
        }
        last = letter;
    }
    letters
}

/// A line drawn across the table.
fn is_rule(text: &str) -> bool {
    let is_frame = text.starts_with("\\begin{") || text.starts_with("\\end{");
    is_frame || (text.len() > 2 && text.chars().all(|letter| "-=_*+:| \t".contains(letter)))
}

/// Whether `text` starts with what a spreadsheet writes for a number that it lacks.
fn is_missing_value(text: &str) -> bool {
    let marks = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "n/a", "N/A"];
    text == "NA" || marks.iter().any(|mark| text.starts_with(mark))
}

pub fn is_number(field: &str) -> bool {
    parse_tabulated(field).is_ok()
}

/// Whether `field` is a number, or a slip for one. That must not pass for a word, or its row would be dropped as a title.
pub fn is_meant_as_number(field: &str) -> bool {
    let count = |is: fn(&char) -> bool| field.chars().filter(is).count();
    let (digits, letters) = (count(|c| c.is_numeric()), count(|c| c.is_alphabetic()));
    let has_decimals = field.as_bytes().windows(2).any(|pair| matches!(pair, [b'.' | b',', b'0'..=b'9']));
    let is_date =
        ['-', '/', '.'].into_iter().any(|mark| field.split(mark).filter(|part| !part.is_empty()).count() == 3);
    let is_slip = letters <= 2 && (has_decimals || (digits > letters && !field.starts_with(char::is_alphabetic)));
    let is_label =
        field.contains(['=', ':']) || field.ends_with([')', ']']) || (is_date && digits >= 6 && letters == 0);
    is_number(field) || field.parse::<f64>().is_ok() || is_missing_value(field) || (is_slip && !is_label)
}

impl Line {
    fn unsplit(text: &str, number: usize) -> Self {
        let start = text.trim_start();
        let is_comment = COMMENT_MARKS.iter().any(|mark| start.starts_with(mark)) && !is_missing_value(start);
        let text = if is_comment {
            start.trim_start_matches(['#', '%', '!', '/', '`']).trim_start_matches("(*").trim_end_matches("*)")
        } else {
            let is_remark = |&(at, letter): &(usize, char)| letter == '#' && !is_missing_value(&text[at..]);
            &text[..unenclosed(text).into_iter().find(is_remark).map_or(text.len(), |(at, _)| at)]
        };
        // Markdown and LaTeX frame their rows.
        let text = LATEX_RULES.iter().fold(text, |text, rule| text.trim_end_matches(' ').trim_end_matches(rule));
        let text = text.trim_matches(' ').trim_end_matches("\\\\").trim_start_matches('|').trim_matches(' ');
        Self { number, text: text.to_owned(), is_comment, separator: ' ', fields: Vec::new() }
    }

    fn has(&self, mark: char) -> bool {
        self.text.contains(mark) && unenclosed(self.text.trim_end()).iter().any(|&(_, letter)| letter == mark)
    }

    pub fn filled(&self) -> Vec<String> {
        self.fields.iter().filter(|field| !field.is_empty()).cloned().collect()
    }

    /// Whether blanks separate the fields, so that several in a row may stand for one.
    pub fn is_aligned(&self) -> bool {
        matches!(self.separator, ' ' | '\t')
    }

    /// The complaint, if a comma stands between two whole numbers.
    pub fn decimal_comma(&self) -> Option<String> {
        let words = self.text.split([' ', '\t', ';']);
        let pairs = words.flat_map(|word| word.split(',').zip(word.split(',').skip(1)));
        let is_whole = |left: &str| !left.contains(['.', 'e', 'E', 'd', 'D', '^']);
        let mut whole = pairs.filter(|(left, right)| is_whole(left) && !right.contains('.'));
        let first_digit = |right: &str| right.chars().take(1).collect::<String>();
        let cause = whole.find_map(|(left, right)| foreign_notation(&format!("{left},{}", first_digit(right))))?;
        Some(format!("`{}` {cause}", self.text))
    }
}
