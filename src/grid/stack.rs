//! The groups of planes that the library treats together.

use std::ops::Range;

use super::{Evolved, Nature, Stack};

impl Stack {
    pub fn count(self) -> usize {
        self.variables().count()
    }

    pub fn has_matter(self) -> bool {
        !self.matter.is_empty()
    }

    /// The planes of the quantities from `first` to `last`.
    pub fn planes(self, first: Evolved, last: Evolved) -> Range<usize> {
        self.variables().filter(|v| v.quantity < first).count()..self.variables().filter(|v| v.quantity <= last).count()
    }

    pub fn scalar_plane(self, quantity: Evolved) -> usize {
        self.planes(quantity, quantity).start
    }

    pub fn explicit_planes(self) -> Range<usize> {
        0..self.implicit_planes().start
    }

    /// Those of them that are not conserved.
    pub fn explicit_wave_planes(self) -> Range<usize> {
        0..self.variables().take_while(|v| v.quantity < Evolved::ABar && v.nature == Nature::Wave).count()
    }

    pub fn restart_count(self) -> usize {
        self.count() + self.implicit_planes().len()
    }

    /// The names of the variables, then of the L2 that one step hands to the next.
    pub fn restart_names(self) -> Vec<&'static str> {
        let implicit = self.variables().skip(self.implicit_planes().start);
        self.variables().map(|variable| variable.name).chain(implicit.map(|variable| variable.carried_name)).collect()
    }
}
