//! What the user is told about the tables that were read.

use crate::warning::Warning;

#[derive(Clone, Debug, Default)]
pub struct Account {
    pub lines: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Account {
    /// Adds what it does not say yet.
    pub fn absorb(&mut self, other: Self) {
        let lines: Vec<_> = other.lines.into_iter().filter(|line| !self.lines.contains(line)).collect();
        let warnings: Vec<_> = other.warnings.into_iter().filter(|warning| !self.warnings.contains(warning)).collect();
        self.lines.extend(lines);
        self.warnings.extend(warnings);
    }

    pub fn log(&self) {
        self.lines.iter().for_each(|line| log::info!("{line}"));
        self.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    }
}
