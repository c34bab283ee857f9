//! Figures that show the order of convergence.

use super::figure::{Axis, Chart, Figure, Series};
use crate::analysis::collapse::convergence::Overlay;
use crate::analysis::collapse::ladder::Ladder;
use crate::analysis::collapse::measured::Measured;
use crate::math::estimate::{Estimate, short};
use crate::quantity::Quantity;

pub fn of_run(measured: &Measured) -> Vec<Option<Figure>> {
    let Some(found) = &measured.convergence else { return Vec::new() };
    let figure = |overlay: &Overlay, x: Axis, y: &str, label: &dyn Fn(usize) -> String, caption: &str| {
        let (Overlay { column: (key, name, _), curves, observed_order }, order) = (overlay, found.order);
        let series = curves.iter().enumerate().map(|(grid, (scale, curve))| {
            Series::overlaid(format!("{}, × {}", label(grid), short(*scale)), grid, curve.clone())
        });
        Chart::new(format!("Convergence of the {name}"), x, Axis::log(y), series).figure(
            format!("{} convergence {key}", measured.family.name),
            format!("{caption} The curves would coincide at order {order}. The median order is {observed_order:.1}."),
        )
    };
    let constraints = found.constraints.iter().map(|overlay| {
        let label = |grid: usize| format!("{} cells", found.cells[grid]);
        figure(overlay, Axis::linear("coordinate time t"), "L^{2} norm", &label, "Its violation on each grid.")
    });
    let fields = found.fields.iter().map(|overlay| {
        let label = |grid: usize| format!("{} less {} cells", found.cells[grid], found.cells[grid + 1]);
        let caption = "How far neighbouring grids differ, until any horizon forms.";
        figure(overlay, Axis::linear("proper time τ"), "size of the difference", &label, caption)
    });
    constraints.chain(fields).collect()
}

/// Distances from a limit that is fitted to the same points would lie on a line by construction.
pub fn of_ladder(ladder: &Ladder, all: &[Measured]) -> Option<Figure> {
    let change = |pair: &[usize]| {
        let [coarse, fine] = [0, 1].map(|side| all[pair[side]].results.on_grid(Quantity::Threshold));
        let change = fine?.plus(coarse?.scaled(-1.0)).scaled(fine?.value.recip());
        Some((all[pair[1]].family.config.grid.n_r as f64, Estimate::new(change.value.abs(), change.error)))
    };
    let changes = Vec::from_iter(ladder.rungs.windows(2).filter_map(change));
    let (coarse, fine) = (changes.first()?, changes.last()?);
    let slope = |order: i32| [coarse.0, fine.0].map(|cells| (cells, coarse.1.value * (coarse.0 / cells).powi(order)));
    let series = [
        Series::with_errors("runs", 0, &changes),
        Series::guide("second order", slope(2)),
        Series::line("fourth order", 6, slope(4)),
    ];
    let family = &all[ladder.rungs[0]].family;
    let axes = (Axis::log("radial cells at the start"), Axis::log("relative change of the threshold"));
    Chart::new(format!("{}: convergence", family.label), axes.0, axes.1, series).figure(
        format!("{} convergence", family.name),
        "How far each grid's threshold lies from that of the grid before.",
    )
}
