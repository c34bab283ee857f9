//! The size that the zoom follows, and when the grid changes.

use super::progress::Progress;
use crate::diagnostics::{Horizon, Inspection, LEAST_CELLS, Tracker};
use crate::evolve::{AngularZoom, Zoom};
use crate::grid::RadialGrid;
use crate::warning::Warning;

/// A puncture's fields vary over this fraction of its horizon's radius.
const PUNCTURE_SCALE: f64 = 0.5;
/// A hole counts as forming from the critical solution's 2m/R on.
const CRITICAL_COMPACTNESS: f64 = 0.5;
/// The lapse freezes the core of a forming hole, and the horizon will hide it. So the size that counts for it grows to
/// this multiple of its own.
const HOLE_SCALE: f64 = 2.0;
/// The starting grid is made for the data's smallest structure. Once that is gone, and what collapses is over this many
/// times as large, the cells grow with it.
const OUTGROWN: f64 = 4.0;

/// The smallest structure's coordinate size, and how far a hole has formed.
pub(super) fn scale_and_collapse(horizon: Option<&Horizon>, inspection: &Inspection, is_strained: bool) -> (f64, f64) {
    if let Some(horizon) = horizon {
        return (PUNCTURE_SCALE * horizon.radii.iter().copied().fold(f64::MAX, f64::min), 1.0);
    }
    if is_strained {
        return (inspection.scale, 0.0);
    }
    let excess = ((inspection.compactness - CRITICAL_COMPACTNESS) / (1.0 - CRITICAL_COMPACTNESS)).clamp(0.0, 1.0);
    (inspection.scale * (1.0 + (HOLE_SCALE - 1.0) * excess * excess), excess * excess)
}

pub(super) fn note_resolution(progress: &mut Progress, grid: &RadialGrid) {
    let cells_across = progress.scale / grid.first_gap;
    Tracker::note_resolution(&mut progress.findings, cells_across);
    if cells_across < LEAST_CELLS {
        let message = format!(
            "under-resolved at t = {:.5e}: the smallest structure spans too few cells; refine the grid or use grid.zoom",
            progress.t
        );
        progress.audit.note(Warning::new("under_resolved", message), true);
    }
}

pub(super) fn next_grid(
    zoom: &Zoom,
    progress: &mut Progress,
    inspection: &Inspection,
    grid: &RadialGrid,
) -> Option<RadialGrid> {
    let first_scale = *progress.first_scale.get_or_insert(progress.scale);
    let is_collapsing = inspection.unstable_radius.is_some() || progress.findings.horizon.is_some();
    let leeway = if is_collapsing { progress.scale / (OUTGROWN * first_scale) } else { 1.0 };
    let next = zoom.next_grid(grid, progress.scale, leeway)?;
    if next == *zoom.finest() {
        let message = "the zoom has reached its limit (grid.zoom_depth; on a nearly even grid, 40 times grid.n_r) and refines no further";
        progress.audit.note(Warning::new("zoom_limit", message), false);
    }
    Some(next)
}

pub(super) fn next_rays(zoom: &AngularZoom, progress: &mut Progress, inspection: &Inspection) -> Option<usize> {
    let next = zoom.next_rays(progress.n_theta, inspection.angular_roughness)?;
    if next == zoom.most {
        let message = format!(
            "at t = {:.5e} the cells in θ reached {next}, and are as narrow as the radial ones; a smaller grid.stretch \
             would refine both",
            progress.t
        );
        progress.audit.note(Warning::new("ray_limit", message), false);
    }
    Some(next)
}
