//! Figures of a collapse of type I.

use super::figure::{Axis, Chart, Figure, Series};
use super::scaling_figures::distance_axis;
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::star::Star;
use crate::quantity::{Clock, Quantity};
use crate::storage::Row;

pub fn of_family(measured: &Measured, star: &Star) -> Vec<Option<Figure>> {
    let (name, label, stated) = (&measured.family.name, &measured.family.label, |of| measured.results.stated(of));
    let history = |column: fn(&Row) -> f64| {
        Series::line("the longest life", 0, star.rows.iter().map(|row| (row.tau, column(row))))
    };
    let time = || Axis::linear("τ");
    let holes = [Series::markers("holes", 0, star.masses.iter().copied())];
    let mut figures = vec![
        lifetimes(name, &[measured]),
        Chart::new(format!("{label}: the smallest holes"), distance_axis(measured), Axis::linear("M_{BH}"), holes)
            .figure(
                format!("{name} mass gap"),
                format!("The masses end at {}, and not at zero.", stated(Quantity::LeastMass)),
            ),
        Chart::new(
            format!("{label}: the star"),
            time(),
            Axis::linear("φ at the centre"),
            [history(|row| row.field_center)],
        )
        .figure(
            format!("{name} star"),
            format!(
                "The field swings with the period {} until the star collapses.",
                stated(Quantity::StarPeriod(Clock::Central))
            ),
        ),
    ];
    if !measured.family.is_spherical() {
        let series = [history(|row| row.shear_center), Series::markers("root mean square", 1, star.shear_sizes())];
        figures.push(Chart::new(format!("{label}: the ℓ = 2 mode"), time(), Axis::linear("shear"), series).figure(
            format!("{name} shear"),
            format!(
                "The shear along the axis at the centre. It is damped at the rate {} in τ.",
                stated(Quantity::StarDamping)
            ),
        ));
    }
    figures
}

/// Of those `members` that are of type I.
pub fn lifetimes(subject: &str, members: &[&Measured]) -> Option<Figure> {
    let mut series = Vec::new();
    for (color, (measured, star)) in
        members.iter().filter_map(|member| Some((member, member.star.as_ref()?))).enumerate()
    {
        let ([points, _], [line, _], label) = (&star.lifetimes, &star.lines, &measured.family.label);
        let sigma = measured.results.stated(Quantity::Lifetime(Clock::Central));
        series.push(Series::markers(format!("{label}: σ = {sigma}"), color, points.iter().copied()));
        if let Ok([intercept, slope]) = line {
            let fit = points.iter().map(|&(distance, _)| (distance, intercept.value + slope.value * distance.ln()));
            series.push(Series::fit(format!("{label}: fit"), fit).listed_as("fitted line"));
        }
    }
    Chart::new(format!("{subject}: the star's lifetime"), distance_axis(members.first()?), Axis::linear("τ"), series)
        .figure(
            format!("{subject} lifetime"),
            "The proper time at the centre when the horizon appears. Its slope is −σ.",
        )
}
