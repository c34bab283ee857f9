//! Where the rows of a table begin, and which of the lines above them name its columns.

use super::column::Column;
use super::line::{Line, fields, is_meant_as_number, is_number};
use super::units::is_unit;

/// Whether the reader of a kind of table has heard of a column's name.
pub type Knows<'a> = &'a dyn Fn(&Column) -> bool;

/// A line with more words is prose.
const MOST_WORDS: usize = 200;
/// A header stands among this many lines above the rows.
const MOST_LINES: usize = 300;
/// A line in which one of these would name a column is a sentence.
const LINKING_WORDS: [&str; 10] = ["and", "of", "the", "vs", "vs.", "versus", "against", "for", "from", "with"];

pub struct Header {
    pub columns: Vec<Column>,
    /// The number of its last line.
    pub line: usize,
    pub is_comment: bool,
    /// Whether an empty cell counts as a column.
    pub keeps_gaps: bool,
}

/// The index of the first row, if any line holds a number.
pub fn first_row(lines: &[Line], knows: Knows) -> Option<usize> {
    let mask = |line: &Line| Vec::from_iter(line.filled().iter().map(|field| is_meant_as_number(field)));
    let plain = || lines.iter().enumerate().filter(|(_, line)| !line.is_comment);
    let shape = plain().rev().map(|(_, line)| mask(line)).find(|mask| mask.contains(&true))?;
    let words = |mask: &[bool]| mask.iter().filter(|&&is_number| !is_number).count();
    let is_row = |index: usize, line: &Line| {
        let own = mask(line);
        let start = line.filled()[0].split(' ').next().unwrap_or_default().to_owned();
        // As in "12 values near the threshold", or "2024 scan".
        let extra_words = line.text.split([' ', ',', ';', '\t']).filter(|word| word.contains(char::is_alphabetic));
        let is_counted = |count: u32| words(&shape) == 0 && extra_words.count() >= if count > 1900 { 1 } else { 2 };
        let is_title = words(&own) > 0 && start.parse().is_ok_and(is_counted);
        let is_later_number = |at: usize| own.get(at) == Some(&true);
        let follows_words = shape.iter().position(|&is| is).is_some_and(|at| at > 0 && is_later_number(at));
        // As in "For the paper, 2018" above the comments.
        let is_heading = own.len() < shape.len() && lines.get(index + 1).is_some_and(|next| next.is_comment);
        own == shape || (follows_words && !is_heading) || (is_meant_as_number(&start) && !is_title)
    };
    let first = plain().find(|&(index, line)| is_row(index, line))?.0;
    // Whatever stands above a header row is a title, unless it is just like the rows.
    let unlike = plain().skip_while(|&(at, _)| at < first).take_while(|(_, line)| mask(line) != shape);
    let is_header = |line: &Line| !mask(line).contains(&true) && line.fields.iter().any(|f| knows(&Column::new(f)));
    let mut first = unlike.filter(|(_, line)| is_header(line)).last().map_or(first, |(at, _)| at + 1);
    // Some programs begin with the number of rows.
    let rest = plain().filter(|&(at, _)| at > first).count();
    if shape.len() > 1 && lines[first].text.parse() == Ok(rest) && rest > 0 {
        first += 1;
    }
    plain().map(|(at, _)| at).find(|&at| at >= first)
}

/// Of the ways to read the lines `above` as one name for each column of the `rows`, the one with the most known names.
pub fn find(above: &[Line], rows: &[Line], knows: Knows) -> Option<Header> {
    let above = &above[above.len().saturating_sub(MOST_LINES)..];
    let width = rows[0].filled().len();
    let is_even = rows.iter().all(|row| row.filled().len() == width);
    let widest = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
    let numbers = rows[0].fields.iter().take_while(|field| is_number(field)).count();
    let is_counted = |first: usize| rows.iter().zip(first..).all(|(row, index)| row.fields[0].parse() == Ok(index));
    let has_row_numbers = width > 1 && rows.len() > 2 && rows[0].separator == ' ' && (is_counted(0) || is_counted(1));

    let mut headers = Vec::new();
    let mut offer = |labels: Vec<String>, line: &Line, keeps_gaps: bool| {
        let columns = labels.iter().map(|label| Column::new(label)).collect();
        headers.push(Header { columns, line: line.number, is_comment: line.is_comment, keeps_gaps });
    };
    for line in above.iter().filter(|line| line.text.split(' ').filter(|word| !word.is_empty()).count() <= MOST_WORDS) {
        let (cells, is_row) = (line.fields.len(), !line.is_comment && line.separator == rows[0].separator);
        if is_row && has_row_numbers && cells + 1 == width {
            offer([vec!["-".to_owned()], line.fields.clone()].concat(), line, false);
        }
        // Cells at the end of a row may be empty, and a note there may have several words.
        let has_note = numbers + 1 == cells && width > cells;
        let is_wide_enough = if line.separator == ' ' { cells == widest } else { cells >= rows[0].fields.len() };
        if is_row && (is_wide_enough || has_note) {
            offer(line.fields.clone(), line, true);
        }
        let starts_with_gap = is_row && line.fields[0].is_empty() && !rows[0].fields[0].is_empty();
        if !starts_with_gap && (!is_row || line.separator == ' ' || (line.is_aligned() && is_even)) {
            for labels in spellings(line, width, knows).into_iter().filter(|labels| labels.len() == width) {
                offer(labels, line, false);
            }
        }
    }
    if let Some((labels, line)) = numbered(above).filter(|(labels, _)| labels.len() == width) {
        offer(labels, line, false);
    }

    let known = |header: &Header| header.columns.iter().filter(|column| knows(column)).count();
    let is_sentence = |header: &Header| header.columns.iter().any(|column| LINKING_WORDS.contains(&&*column.label));
    headers.retain(|header| known(header) > 0 && !is_sentence(header));
    let best = (0..headers.len()).max_by_key(|&at| (known(&headers[at]), !headers[at].is_comment))?;
    let mut header = headers.swap_remove(best);
    headers.iter().for_each(|other| borrow_units(&mut header.columns, &other.columns));
    if let Some(line) = above.iter().find(|line| line.number > header.line) {
        header.take_units(line);
    }
    Some(header)
}

/// A line above the rows that looks like a header, for a table in which none was found.
pub fn unread<'a>(above: &'a [Line], width: usize, knows: Knows) -> Option<&'a Line> {
    above.iter().rev().take(MOST_LINES).find(|line| {
        let labels = line.filled();
        let known = labels.iter().take(MOST_WORDS).filter(|label| knows(&Column::new(label))).count();
        (!line.is_comment && labels.len() == width) || (known >= 2 && 2 * known > labels.len())
    })
}

/// Gives a column that has no unit that of its namesake among the `others`.
pub fn borrow_units(columns: &mut [Column], others: &[Column]) {
    for column in columns.iter_mut().filter(|column| column.unit.is_none()) {
        column.unit = others.iter().find(|other| other.name() == column.name()).and_then(|other| other.unit.clone());
    }
}

impl Header {
    /// From the next `line`, if that is a row of units.
    fn take_units(&mut self, line: &Line) {
        let units = if self.keeps_gaps { line.fields.clone() } else { line.filled() };
        let is_certain = |unit: &String| is_unit(unit) || unit == "K" || unit.starts_with(['[', '(']);
        let is_short = |unit: &String| is_certain(unit) || unit.chars().count() <= 1;
        let is_placed = units.len() == self.columns.len() || (self.keeps_gaps && line.separator != ' ');
        if is_placed && units.iter().any(is_certain) && units.iter().all(is_short) {
            for (column, unit) in self.columns.iter_mut().zip(units) {
                let unit = unit.trim_matches(['[', ']', '(', ')']);
                column.unit = column.unit.take().or(Column::new(&format!("x [{unit}]")).unit);
            }
            self.line = line.number;
        }
    }
}

/// The ways to split a line into labels, whole or after a lead such as "columns:".
fn spellings(line: &Line, width: usize, knows: Knows) -> Vec<Vec<String>> {
    let after_lead = line.text.split_once([':', '=']).map(|(_, labels)| labels);
    let mut spellings = Vec::new();
    for text in [Some(&*line.text), after_lead].into_iter().flatten() {
        let filled =
            |text: &str, separator| Vec::from_iter(fields(text, separator).into_iter().filter(|f| !f.is_empty()));
        let words = filled(&text.replace('\t', " "), ' ');
        if line.separator != '\t' && line.separator != ' ' {
            spellings.push(filled(text, line.separator));
            continue;
        }
        let words = with_units(words);
        spellings.push(joined(words.clone(), width, knows));
        // Wide gaps tell the labels from the words within them, unless a title is all that there is.
        spellings
            .extend([filled(&text.replace("  ", "\t"), '\t'), filled(text, '\t')].into_iter().filter(|s| s.len() > 1));
    }
    spellings
}

/// Joins each unit to the word before it.
fn with_units(words: Vec<String>) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for word in words {
        let is_tail = word.starts_with(['[', '(']) || is_unit(&word) || word == "in" || word == "/";
        match labels.last_mut() {
            Some(label) if is_tail || label.ends_with(" in") || label.ends_with(" /") => *label += &format!(" {word}"),
            _ => labels.push(word),
        }
    }
    labels
}

/// Joins words that make a known name, as "energy density" does, while there are more than `width`.
fn joined(mut labels: Vec<String>, width: usize, knows: Knows) -> Vec<String> {
    let mut at = 1;
    while at < labels.len() && labels.len() > width {
        let pair = format!("{} {}", labels[at - 1], labels[at]);
        if knows(&Column::new(&pair)) {
            labels.splice(at - 1..=at, [pair]);
        } else {
            at += 1;
        }
    }
    labels
}

/// Labels that are counted off, one to a line as in "Column 2: g_rho", or along a line as in "1:k 2:P". With the last
/// of their lines.
fn numbered(above: &[Line]) -> Option<(Vec<String>, &Line)> {
    let (mut labels, mut first, mut last) = (Vec::<String>::new(), 1, None);
    for line in above {
        let (mut is_expected, mut is_open) = (true, false);
        for word in line.text.split_whitespace() {
            let plain = word.to_lowercase();
            let after_lead = ["columns", "column", "col.", "col"].iter().find_map(|lead| plain.strip_prefix(lead));
            if after_lead.is_some_and(|rest| rest.is_empty() || rest == ":") {
                is_expected = true;
                continue;
            }
            let start = after_lead.and_then(|rest| word.get(word.len().checked_sub(rest.len())?..)).unwrap_or(word);
            let start = start.trim_start_matches(['(', '[', '#', '$']);
            let rest = start.trim_start_matches(|letter: char| letter.is_ascii_digit());
            let is_marked = rest.starts_with([':', ')', ']', '=']) || (is_expected && ["", "."].contains(&rest));
            let number = start[..start.len() - rest.len()].parse::<usize>().ok().filter(|_| is_marked);
            let label = rest.trim_start_matches([':', ')', ']', '=', '.']).to_owned();
            if let Some(start @ (0 | 1)) = number.filter(|&number| number != first + labels.len() || labels.is_empty())
            {
                (labels, first, is_open, last) = (vec![label], start, true, Some(line));
            } else if number == Some(first + labels.len()) {
                labels.push(label);
                (is_open, last) = (true, Some(line));
            } else if let Some(label) = labels.last_mut().filter(|_| is_open) {
                *label += &format!(" {word}");
            }
            is_expected = false;
        }
    }
    let trimmed = labels.iter().map(|label| label.trim_matches([' ', ',', ';', ':', '-', '=']).to_owned());
    Some((trimmed.collect(), last?))
}
