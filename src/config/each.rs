//! The argument of `search --each`: one key, and the values that it is to take.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::keys::{check_known, known_keys, name_of};
use super::setting::Setting;
use crate::input::parse_number;

const MOST_VALUES: usize = 1000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Each {
    /// As the user wrote it, which may be without its section.
    pub label: String,
    pub settings: Vec<Setting>,
}

impl Each {
    pub fn key(&self) -> &str {
        &self.settings[0].key
    }

    /// The subfolder of each value's search.
    pub fn names(&self) -> Vec<String> {
        self.settings.iter().map(|setting| Setting::tag(std::slice::from_ref(setting))).collect()
    }

    /// `None` unless all values are numbers.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.settings.iter().map(|setting| setting.value.parse().ok()).collect()
    }
}

impl FromStr for Each {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (label, list) = text.split_once('=').ok_or("write KEY=V1,V2,..., as in initial_data.shape=1,2,3")?;
        let label = label.trim().to_owned();
        let key = known_keys().into_iter().find(|key| name_of(key) == label).unwrap_or(label.clone());
        check_known(&key)?;
        let values = items(list).into_iter().map(expanded).collect::<Result<Vec<_>, _>>()?.concat();
        if values.len() > MOST_VALUES {
            return Err(format!("{} values are more than the limit of {MOST_VALUES}", values.len()));
        }
        let each = Self { label, settings: values.iter().map(|value| Setting::new(&key, value)).collect() };
        let names = each.names();
        // Some file systems know no case.
        match (0..names.len()).find(|&at| names[..at].iter().any(|earlier| earlier.eq_ignore_ascii_case(&names[at]))) {
            Some(at) => Err(format!("the value {} is given twice", values[at])),
            None => Ok(each),
        }
    }
}

/// Between the commas that are neither in quotes nor in brackets.
fn items(list: &str) -> Vec<&str> {
    let (mut depth, mut is_quoted) = (0, false);
    let is_cut = |letter: char| {
        is_quoted ^= letter == '"';
        depth += i32::from(letter == '[' && !is_quoted) - i32::from(letter == ']' && !is_quoted);
        letter == ',' && depth == 0 && !is_quoted
    };
    list.split(is_cut).map(str::trim).collect()
}

/// The values of `lin:FROM:TO:COUNT` and `log:FROM:TO:COUNT`, to six digits. Anything else is one value.
fn expanded(item: &str) -> Result<Vec<String>, String> {
    let (is_log, rest) = match item.split_once(':') {
        Some((spacing @ ("lin" | "log"), rest)) => (spacing == "log", rest),
        _ if item.is_empty() => return Err("a value is missing".to_owned()),
        _ => {
            let word = item.parse::<toml::Value>().ok().and_then(|value| value.as_str().map(String::from));
            return Ok(vec![word.unwrap_or(item.to_owned())]);
        }
    };
    let rule = || format!("{item}: write lin:FROM:TO:COUNT or log:FROM:TO:COUNT, with 2 to {MOST_VALUES} values");
    let [from, to, count] = *rest.split(':').collect::<Vec<_>>() else { return Err(rule()) };
    let count = count.parse().ok().filter(|count| (2..=MOST_VALUES).contains(count)).ok_or_else(rule)?;
    let (from, to) = (parse_number(from)?, parse_number(to)?);
    if is_log && from * to <= 0.0 {
        return Err(format!("{item}: the ends of a logarithmic list must have one sign"));
    }
    let value = |index: usize| {
        let (done, left, steps) = (index as f64, (count - 1 - index) as f64, (count - 1) as f64);
        let value = if is_log { from * libm::pow(to / from, done / steps) } else { (left * from + done * to) / steps };
        format!("{value:.5e}")
    };
    Ok((0..count).map(value).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Vec<String> {
        text.parse::<Each>().unwrap().settings.into_iter().map(|setting| setting.value).collect()
    }

    #[test]
    fn lists_and_ranges_give_their_values_and_slips_are_named() {
        assert_eq!(values("k=0.20, lin:-1:1:3,log:1e2:1e4:3"), ["0.2", "-1", "0", "1", "100", "1000", "10000"]);
        assert_eq!(values(r#"initial_data.profile=a.txt,"b,c.txt""#), ["a.txt", "b,c.txt"]);
        assert_eq!(values("initial_data.table=[[0,1],[1,0]],[[0,2],[1,0]]").len(), 2);
        for (text, cause) in [
            ("fluid.k", "KEY=V1"),
            ("fluid.kk=1", "did you mean"),
            ("fluid.k=0.2,,0.3", "missing"),
            ("fluid.k=0.2,2e-1", "twice"),
            ("fluid.k=log:0:1:5", "one sign"),
            ("fluid.k=lin:0:1:5000", "2 to 1000"),
        ] {
            assert!(text.parse::<Each>().unwrap_err().contains(cause), "{text}");
        }
    }
}
