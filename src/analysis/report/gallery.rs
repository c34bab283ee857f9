//! Which figures a family gets, and which a comparison of several.

use super::figure::Figure;
use super::{
    convergence_figures, critical_figures, echo_figures, map_figures, run_figures, scaling_figures, star_figures,
    wave_figures,
};
use crate::analysis::collapse::measured::Measured;
use crate::io::campaign::Comparison;
use crate::quantity::Observable;

/// The figures of some families, those that show the most first.
pub struct Gallery<'a> {
    pub members: Vec<&'a Measured>,
    pub figures: Vec<Figure>,
}

impl<'a> Gallery<'a> {
    pub fn of_comparison(comparison: &Comparison, all: &'a [Measured]) -> Self {
        let named = |name: &String| all.iter().find(|measured| measured.family.name == *name);
        let (title, members) = (&comparison.title, Vec::from_iter(comparison.families.iter().filter_map(named)));
        if members.is_empty() {
            return Self { members, figures: Vec::new() };
        }
        let laws = [Observable::Density, Observable::Mass, Observable::AngularMomentum];
        let mut figures = Vec::from(laws.map(|observable| scaling_figures::power_laws(title, &members, &[observable])));
        figures.extend([
            star_figures::lifetimes(title, &members),
            critical_figures::universality(title, &members),
            critical_figures::omega_max(title, &members),
            critical_figures::envelopes(title, &members),
        ]);
        figures.extend(run_figures::lapse_at_shared_value(title, &members));
        Self { members, figures: figures.into_iter().flatten().collect() }
    }

    pub fn of_family(measured: &'a Measured, all: &[Measured]) -> Self {
        let critical = if measured.family.echoes() {
            echo_figures::of_family(measured)
        } else {
            critical_figures::of_family(measured, all)
        };
        let figures = match measured.family.runs.len() {
            1 => [
                run_figures::history(measured),
                wave_figures::of_run(measured),
                convergence_figures::of_run(measured),
                critical,
            ]
            .concat(),
            _ => [
                measured.star.as_ref().map_or_else(
                    || scaling_figures::of_family(measured),
                    |star| star_figures::of_family(measured, star),
                ),
                run_figures::bracketing_pair(measured),
                critical,
                map_figures::of_pair(measured),
            ]
            .concat(),
        };
        Self { members: vec![measured], figures: figures.into_iter().flatten().collect() }
    }
}
