//! Measures all the levels of a slice. An outer level is measured again only once it has changed.

use super::audit::Rings;
use super::inspection::{Inspection, inspect};
use super::record::{Horizon, Row};
use super::row::{Share, measure_row};
use crate::evolve::{Levels, Solver};
use crate::matter::Conduct;

/// One measurement of each outer level, with the stamp of the state that it was taken from.
struct Memo<T>(Vec<(u64, T)>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Memo<T> {
    fn of(&mut self, levels: &mut Levels, measure: impl Fn(&mut Solver) -> T) -> impl Iterator<Item = &T> {
        let count = levels.levels().len();
        // Levels come and go at the inner end, so they are kept from the outside in.
        self.0.truncate(count - 1);
        for (place, level) in (1..count).rev().enumerate() {
            let stamp = levels.stamp(level);
            if self.0.get(place).is_none_or(|known| known.0 != stamp) {
                let measured = (stamp, measure(levels.for_readings(level, 1.0)));
                if place < self.0.len() { self.0[place] = measured } else { self.0.push(measured) }
            }
        }
        self.0.iter().rev().map(|(_, value)| value)
    }
}

/// Its methods are collective. A `horizon` must lie within the core.
#[derive(Default)]
pub struct Observer {
    inspections: Memo<Inspection>,
    shares: Memo<Share>,
    rings: Memo<Rings>,
}

impl Observer {
    /// The whole slice, with the core's rates. The core's last readings are then those of this slice.
    pub fn inspect(
        &mut self,
        levels: &mut Levels,
        vicinity: f64,
        horizon: Option<&Horizon>,
        request: u8,
    ) -> Inspection {
        let core = inspect(levels.for_readings(0, vicinity), horizon, request);
        self.outer_inspections(levels).fold(core, |whole, outer| whole.joined(outer))
    }

    pub fn outer_inspections(&mut self, levels: &mut Levels) -> impl Iterator<Item = &Inspection> {
        self.inspections.of(levels, |solver| inspect(solver, None, 0))
    }

    /// Everything in a [`Row`] but its clocks and its count of cells across the smallest structure.
    pub fn row(&mut self, levels: &mut Levels, conduct: &Conduct, horizon: Option<&Horizon>) -> Row {
        let inspection = self.inspect(levels, 1.0, horizon, 0);
        let core = Share::measure(levels.for_readings(0, 1.0), conduct, horizon);
        let outer = self.shares.of(levels, |solver| {
            solver.take_readings();
            Share::measure(solver, conduct, None)
        });
        let shares: Vec<_> = [&core].into_iter().chain(outer).collect();
        measure_row(levels, conduct, &inspection, &shares, horizon)
    }

    /// For a slice that has just been inspected.
    pub(super) fn rings(&mut self, levels: &mut Levels) -> Rings {
        let core = Rings::measure(levels.for_readings(0, 1.0));
        let outer = self.rings.of(levels, |solver| {
            solver.take_readings();
            Rings::measure(solver)
        });
        outer.fold(core, Rings::followed_by)
    }
}
